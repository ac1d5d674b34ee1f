"""What a result's ``status`` column can say, and an assessment's ``verdict``."""

from enum import StrEnum


class Status(StrEnum):
    """A unit's status. The words are part of the public interface, and must not change."""

    EFFICIENT = "efficient"
    WEAKLY_EFFICIENT = "weakly efficient"
    INEFFICIENT = "inefficient"
    SUPER_EFFICIENT = "super-efficient"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    FAILED = "failed"


UNSCORED = (Status.INFEASIBLE, Status.UNBOUNDED, Status.FAILED)

# The first sentence of a note that the application shows beside the ranks.
SUPER_EFFICIENCY_NOTE = "Ranks by super-efficiency reward large noise."


class Verdict(StrEnum):
    """The outcome of testing a unit's gap to the frontier against noise."""

    FRONTIER = "on the frontier"
    WITHIN_NOISE = "within noise"
    BEHIND = "behind"
    NONE = "no verdict"
