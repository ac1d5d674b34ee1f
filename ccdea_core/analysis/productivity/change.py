"""The change in each unit's productivity, as catching up times the frontier's shift."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccdea_core.analysis.productivity import index, notes, ranges
from ccdea_core.analysis.productivity.index import EARLIER, LATER, OWN, POOLED, Comparison
from ccdea_core.analysis.productivity.result import Change
from ccdea_core.analysis.productivity.stack import Stack
from ccdea_core.analysis.scoring.chunks import Progress
from ccdea_core.analysis.scoring.problem import Names, build_problem
from ccdea_core.analysis.scoring.several import Tally, score_table
from ccdea_core.arrays import Floats, Mask
from ccdea_core.dataset import Dataset
from ccdea_core.direction import radial_rate
from ccdea_core.errors import DataError
from ccdea_core.model import Model
from ccdea_core.options import FRONTIER
from ccdea_core.status import Status

# About so many scores of a copy take the time of one with noise.
_DRAWS_A_SOLVE = 20


@dataclass(frozen=True, eq=False)
class _Scored:
    """One kind of score, period by unit."""

    beta: Floats
    status: NDArray[np.object_]
    reason: NDArray[np.object_]


def change(
    data: Dataset,
    model: Model,
    *,
    frontier: str = FRONTIER.default,
    draws: int = 0,
    seed: int = 0,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Change:
    """Find each unit's productivity index from one period to the next, and its two parts.

    Parameters
    ----------
    data : Dataset
        From `prepare`, with a column in the role ``"period"``. Units may miss periods.
    model : Model
        It holds in every period, and the periods' noise is independent.
    frontier : {"pooled", "adjacent"}
        Measure against every unit in every period, or against the two periods' own frontiers
        (Malmquist), which can be infeasible.
    draws, seed : int
        Give each index a range, from this many redrawn copies of the data. 0 gives none.
    units, reference, solver, progress, executor
        As for `solve`. The names hold in every period.

    Examples
    --------
    >>> from ccdea_core import Model, change, guess_roles, prepare, read_table
    >>> frame = read_table(b"Farm,Year,x,y\\nA,2023,1,4\\nA,2024,1,5\\nB,2023,1,2\\nB,2024,1,4")
    >>> farms = prepare(frame, guess_roles(frame).roles).data
    >>> change(farms, Model()).table.drop(columns="reason").round(3)
      unit period  index  catch_up  frontier_shift
    0    A   2024   1.25       1.0            1.25
    1    B   2024   2.00       1.6            1.25
    """
    frontier = FRONTIER.checked(frontier)
    stack = Stack.of(data, model, units, reference, solver)
    pairs = index.paired(stack)
    if not pairs.any():
        raise DataError(
            "No evaluated unit has data in two periods that follow each other, so there is no "
            "change to measure. Check that a unit has the same name in every period."
        )
    rate = radial_rate(model.direction, data, np.flatnonzero(stack.evaluated).tolist())
    work = list(index.comparisons(stack, frontier))
    if draws != 0:
        ranges.check(stack, draws, seed)
    solves = sum(int(each.evaluated.sum()) for each in work)
    redraws = draws * solves // _DRAWS_A_SOLVE
    tally = Tally(progress, solves * (1 + (model.c > 0)) + redraws)

    def scores_in(stack: Stack) -> tuple[dict[str, _Scored], Floats, Floats]:
        scored = {
            kind: _score(stack, [w for w in work if w.kind == kind], solver, executor, tally)
            for kind in index.kinds(frontier)
        }
        return scored, *index.index_and_catch_up({k: s.beta for k, s in scored.items()}, rate)

    scored, whole, catch_up = scores_in(stack)
    plain = scores_in(replace(stack, model=replace(model, c=0.0)))[1] if model.c > 0 else whole
    changes = {"index": whole, "catch_up": catch_up, "frontier_shift": whole - catch_up}
    drawn = None
    if draws:
        report = tally.piece(redraws)
        drawn = ranges.redraw(stack, frontier, rate, (draws, seed), solver, executor, report)
    tables = _tables(data, stack, changes, drawn, bool(rate))
    tables["table"]["reason"] = _reasons(stack, scored, pairs & np.isnan(whole + catch_up)).T[
        pairs.T
    ]
    tables["scores"] = _scores(data, stack, scored)
    remarks = (
        *notes.about_the_model(data, model, bool(rate)),
        *notes.about_the_margin(whole[pairs], plain[pairs], bool(rate)),
        *notes.about_the_panel(data, stack),
        *notes.about_the_gaps(tables["table"], frontier),
        *(drawn.notes if drawn else ()),
    )
    peers = None if reference is None else tuple(np.array(data.units, object)[stack.reference])
    asked = frontier, draws, seed
    return Change(data, model, peers, stack.solver, remarks, *asked, bool(rate), tables)


def _score(
    stack: Stack,
    work: list[Comparison],
    solver: str | None,
    executor: Executor | None,
    tally: Tally,
) -> _Scored:
    shape = stack.seen.shape
    scored = _Scored(
        np.full(shape, np.nan),
        np.full(shape, Status.INFEASIBLE.value, dtype=object),
        np.full(shape, "The period has no reference unit.", dtype=object),
    )
    for _, evaluated, reference in work:
        data, model = stack.part(evaluated | reference)
        problem = build_problem(data, model, stack.names(evaluated), stack.names(reference), solver)
        for name, column in score_table(problem, data, executor, tally).items():
            getattr(scored, str(name))[evaluated] = column.to_numpy()
    return scored


def _tables(
    data: Dataset,
    stack: Stack,
    changes: Mapping[str, Floats],
    drawn: ranges.Redrawn | None,
    ratios: bool,
) -> dict[str, pd.DataFrame]:
    pairs, later = index.paired(stack), stack.periods[1:]
    counted = pairs & ~np.isnan(changes["frontier_shift"])

    def shown(levels: Floats) -> Floats:
        return np.exp(levels) if ratios else levels + 0.0

    def figures(pick: Callable[[Floats], Floats]) -> dict[str, Floats]:
        columns = {name: shown(pick(levels)) for name, levels in changes.items()}
        return columns | (drawn.columns(pick, shown) if drawn else {})

    def means(axis: int, count: str, names: "pd.Index[str]") -> pd.DataFrame:
        columns = figures(lambda levels: index.mean_over(levels, counted, axis))
        return pd.DataFrame({count: counted.sum(axis=axis), **columns}, index=names)

    each = figures(lambda levels: levels.swapaxes(-1, -2)[..., pairs.T])
    measured: Mask = np.asarray(pairs.any(axis=0))
    return {
        "table": _labels(data, later, pairs).assign(**each),
        "by_unit": means(-2, "periods", pd.Index(data.units, name="unit")).loc[measured],
        "by_period": means(-1, "units", pd.Index(later, name="period")),
    }


def _labels(data: Dataset, periods: tuple[str, ...], cells: Mask) -> pd.DataFrame:
    """The unit and period of each marked cell, unit after unit."""
    rows = [(data.units[j], periods[t]) for j, t in np.argwhere(cells.T).tolist()]
    return pd.DataFrame(rows, columns=["unit", "period"])


def _scores(data: Dataset, stack: Stack, scored: Mapping[str, _Scored]) -> pd.DataFrame:
    cells, own = stack.seen & stack.evaluated, scored[OWN]
    pooled = {"beta_pooled": scored[POOLED].beta} if POOLED in scored else {}
    columns = {"beta": own.beta, "status": own.status, **pooled, "reason": own.reason}
    figures = {name: array.T[cells.T] for name, array in columns.items()}
    return _labels(data, stack.periods, cells).assign(**figures)


def _reasons(stack: Stack, scored: Mapping[str, _Scored], lost: Mask) -> NDArray[np.object_]:
    reasons = np.full(lost.shape, "", dtype=object)
    for t, j in np.argwhere(lost).tolist():
        # Each score that goes into the index: its kind, the unit's period and the frontier's.
        needed: list[tuple[str, int, int | None]]
        needed = [(OWN, t, t), (OWN, t + 1, t + 1), (EARLIER, t + 1, t), (LATER, t, t + 1)]
        needed += [(POOLED, t, None), (POOLED, t + 1, None)]
        reasons[t, j] = "Its step would take away all of its outputs or inputs: there is no ratio."
        for kind, own, other in needed:
            if kind in scored and np.isnan(scored[kind].beta[own, j]):
                period, reason = stack.periods[own], scored[kind].reason[own, j]
                against = "all periods" if other is None else stack.periods[other]
                reasons[t, j] = f"Its {period} against {against} has no score. {reason}"
                if kind in (EARLIER, LATER) and scored[kind].status[own, j] == Status.INFEASIBLE:
                    reasons[t, j] = (
                        f"Infeasible: {notes.NO_MATCH} {against} matches its {period}. "
                        "Use the pooled frontier."
                    )
                break
    return reasons
