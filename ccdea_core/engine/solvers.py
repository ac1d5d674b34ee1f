"""The choice of solver."""

from functools import cache
from importlib.util import find_spec

from ccdea_core.errors import ModelError

FIRST_SOLVER = "clarabel"


@cache
def second_solver() -> str:
    """ECOS, or CVXPY's own SCS where ECOS has no wheel."""
    return "ecos" if find_spec("ecos") else "scs"


def resolve_solver(name: str | None) -> str:
    """The solver that will really be used."""
    wanted = FIRST_SOLVER if name is None else str(name).lower()
    if wanted not in (FIRST_SOLVER, "ecos", second_solver()):
        raise ModelError(f"The solver must be clarabel or ecos, not {name}.", "solver")
    return FIRST_SOLVER if wanted == FIRST_SOLVER else second_solver()
