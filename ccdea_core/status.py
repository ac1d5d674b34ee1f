"""What a result's ``status`` column can say, and an assessment's ``verdict``."""

from enum import StrEnum


class Status(StrEnum):
    """A unit's status. The words are released, and kept for good."""

    EFFICIENT = "efficient"
    WEAKLY_EFFICIENT = "weakly efficient"
    INEFFICIENT = "inefficient"
    SUPER_EFFICIENT = "super-efficient"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


UNSCORED = (Status.INFEASIBLE, Status.UNBOUNDED, Status.FAILED)

# The note that begins so belongs beside the ranks.
REWARDED = "Ranks by super-efficiency reward large noise."


class Verdict(StrEnum):
    """What the test of a unit's gap says."""

    FRONTIER = "on the frontier"
    WITHIN_NOISE = "within noise"
    BEHIND = "behind"
    NONE = "no verdict"
