"""The choice of solver."""

from importlib.util import find_spec

from ccdea_core.errors import ModelError
from ccdea_core.options import SOLVER

# Unless a solver is named, the quick method is tried first, and Clarabel where that fails.
QUICK, CLARABEL = "quick", SOLVER.default


def second_solver() -> str | None:
    """ECOS; or CVXPY's own SCS where ECOS has no wheel; or None where CVXPY has none."""
    if not find_spec("cvxpy"):
        return None
    return "ecos" if find_spec("ecos") else "scs"


def resolve_solver(name: str | None) -> str:
    """The solver that will really be used."""
    if name is None:
        return QUICK
    wanted = str(name).lower()
    if wanted == CLARABEL:
        return wanted
    second = second_solver()
    if wanted not in (*SOLVER.values, second):
        raise SOLVER.refusal(name)
    if second is None:
        raise ModelError(
            "There is no second opinion here: CVXPY is not installed. Each score is still checked.",
            SOLVER.name,
        )
    return second
