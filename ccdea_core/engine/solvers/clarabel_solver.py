"""Clarabel, called directly."""

from functools import partial
from typing import Any, NamedTuple

import clarabel
import numpy as np

from ccdea_core.engine.answers import Point, Proposal
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.charnes_cooper import solve_ratio
from ccdea_core.engine.solvers.cone_form import ConeForm
from ccdea_core.engine.solvers.cones import ConePrograms, ConeSolution, Kind

# Every other status leaves the last iterate, which the caller's check accepts or rejects.
_INFEASIBLE = (clarabel.SolverStatus.PrimalInfeasible, clarabel.SolverStatus.AlmostPrimalInfeasible)


class _SparseColumns(NamedTuple):
    """What Clarabel reads of a SciPy matrix. Building a real one costs as much as a solve."""

    shape: tuple[int, int]
    indptr: list[int]
    indices: list[int]
    data: list[float]
    has_canonical_format: bool = True


def propose(programs: Programs, start: Point, *, careful: bool) -> Proposal:
    """Clarabel's answer to each program on the start's columns."""
    form = ConeForm(programs, start.columns, flatten=True)
    return form.proposal(solve_ratio(programs, form.cones, partial(solve_cones, careful=careful)))


def solve_cones(programs: ConePrograms, *, careful: bool) -> ConeSolution:
    """Solve each program. `careful` adds Clarabel's own scaling and asks for more digits."""
    starts, rows, values = programs.compressed()
    width, height = programs.width, programs.height
    no_quadratic = _SparseColumns((width, width), [0] * (width + 1), [], [])
    pattern = _SparseColumns((height, width), starts.tolist(), rows.tolist(), [])
    cones = [_cone(kind, size) for kind, size in programs.cones]
    settings = _settings(careful, any(kind == "second-order" for kind, _ in programs.cones))
    # Several equalities may contradict each other. To prove that, Clarabel needs more damping.
    equalities = sum(size for kind, size in programs.cones if kind == "zero")
    settings.static_regularization_constant = 1e-8 if equalities > 1 else 1e-10
    solver = None
    points, duals, infeasible = [], [], []
    # Clarabel minimises q·x such that b − A·x lies in the cones.
    for q, a, b in zip(-programs.objective, -values, programs.constants, strict=True):
        # An update keeps the first program's scaling, so it is used only without scaling.
        if solver is None or careful:
            matrix = pattern._replace(data=a.tolist())
            solver = clarabel.DefaultSolver(
                no_quadratic, q.tolist(), matrix, b.tolist(), cones, settings
            )
        else:
            solver.update(q=q.tolist(), A=a.tolist(), b=b.tolist())
        point, dual, status = _run(solver)
        if status is None:
            solver, point, dual = None, [np.nan] * width, [np.nan] * height
        points.append(point)
        duals.append(dual)
        infeasible.append(status is not None and status in _INFEASIBLE)
    return ConeSolution(np.array(points), np.array(duals), np.array(infeasible))


def _run(solver: Any) -> tuple[list[float], list[float], Any]:
    try:
        solution = solver.solve()
    except BaseException as error:
        # A panic in Rust is no Exception and cannot be imported. Only this unit may fail.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        return [], [], None
    return solution.x, solution.z, solution.status


def _cone(kind: Kind, size: int) -> Any:
    if kind == "exponential":
        return clarabel.ExponentialConeT()
    return {
        "zero": clarabel.ZeroConeT,
        "nonnegative": clarabel.NonnegativeConeT,
        "second-order": clarabel.SecondOrderConeT,
    }[kind](size)


def _settings(careful: bool, curved: bool) -> Any:
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.max_threads = 1
    settings.direct_solve_method = "qdldl"
    settings.presolve_enable = False
    settings.chordal_decomposition_enable = False
    settings.equilibrate_enable = careful
    # Linear programs do well without refinement; of cone programs, one in four would fail.
    settings.iterative_refinement_enable = careful or curved
    if not careful:
        settings.iterative_refinement_reltol = settings.iterative_refinement_abstol = 1e-10
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11 if careful else 1e-9
    settings.tol_infeas_abs = settings.tol_infeas_rel = 1e-12 if careful else 1e-9
    return settings
