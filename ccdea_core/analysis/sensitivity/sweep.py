"""Scores over a grid of noise levels and risks."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.chunks import Progress, batch_size, chunks, is_cancelled, run
from ccdea_core.analysis.scoring.problem import Names, Problem, build_problem, check_level
from ccdea_core.analysis.scoring.ranks import rank, whole_numbers
from ccdea_core.analysis.scoring.score import score
from ccdea_core.analysis.scoring.scores import STATUS_WORDS, StatusCode
from ccdea_core.analysis.sensitivity.sweep_result import Sweep
from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.dataset import Dataset
from ccdea_core.engine.normal import safety_factor
from ccdea_core.errors import ModelError
from ccdea_core.limits import LIMITS
from ccdea_core.model import Model, checked_level, checked_risk
from ccdea_core.names import as_names

# A segment is a run of grid points, each warm-started from the answers at the one before. Its first
# point costs as much as three others, so it should not be short. A long one delays the progress
# reports.
_SHORTEST_SEGMENT, _LONGEST_SEGMENT = 4, 26
_EFFICIENT_DEFAULTS: dict[str, Any] = {
    "beta": 0.0,
    "status": np.int8(StatusCode.EFFICIENT),
    "super_beta": np.nan,
    "slack_sum": 0.0,
    "reason": np.array("", dtype=object),
}


def sweep(
    data: Dataset,
    model: Model,
    c: float | Iterable[float] | None = None,
    alpha: float | Iterable[float] | None = None,
    *,
    units: Names = None,
    reference: Names = None,
    slacks: bool = False,
    separate_ties: bool = False,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Sweep:
    """Score the units at every combination of c and α.

    Parameters
    ----------
    data : Dataset
    model : Model
    c, alpha : list of float, optional
        By default, the model's own value.
    slacks : bool
        Solve stage two as well, and add ``slack_sum`` to the table.
    separate_ties : bool
        Rank the units at β* = 0 by super-efficiency. Without it a unit is not solved again once
        it is efficient, since more noise cannot change that, and ``super_beta`` is then NaN.
    units, reference, solver, progress, executor
        As in `solve`.

    Returns
    -------
    Sweep

    Notes
    -----
    Each point is the program of `solve`, whose constraint for a variable is ::

        mean margin ≥ z · c · its standard deviation at c = 1,   z = Φ⁻¹(1 − α)

    So β* never rises with c or falls with α. Under individual constraints it depends only on the
    product z · c, and points with the same product are solved once.

    References
    ----------
    Bolós, V. J., Benítez, R. and Coll-Serrano, V. (2024). Chance constrained directional models in
    stochastic data envelopment analysis. *Operations Research Perspectives* 12, 100307.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, sweep
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> table = sweep(data, Model(), c=[0, 0.5, 3]).table
    >>> table.loc[table["unit"] == "B", "beta"].round(3).tolist()
    [1.0, 0.679, 0.0]
    """
    problem = build_problem(data, model, units, reference, solver)
    if slacks:
        problem = problem.for_slacks()
    levels = _axis(model.c if c is None else c, checked_level, "c")
    risks = _axis(model.alpha if alpha is None else alpha, checked_risk, "alpha")
    _check_size(len(levels) * len(risks), len(problem))
    check_level(problem, data, levels.max())
    grid = _SweepGrid.of(levels, risks, joint=model.joint is not None)
    solved = _solve_grid(problem, grid, slacks, separate_ties, executor, progress)

    order = np.argsort(problem.rows)
    solved = {name: values[:, order] for name, values in solved.items()}
    score_scale = problem.programs().score_scale[order]
    ranks = np.array(
        [
            rank(beta, score_scale, super_beta if separate_ties else None)
            for beta, super_beta in zip(solved["beta"], solved["super_beta"], strict=True)
        ]
    )
    cells = {name: values[grid.asked].ravel() for name, values in solved.items()}
    table = {
        "unit": np.tile(np.array(problem.index(data), dtype=object), len(grid.asked)),
        "alpha": np.repeat(risks, len(levels) * len(problem)),
        "c": np.tile(np.repeat(levels, len(problem)), len(risks)),
        "beta": cells["beta"],
        "rank": whole_numbers(ranks[grid.asked].ravel()),
        "status": STATUS_WORDS[cells["status"]],
        "super_beta": cells["super_beta"],
        **({"slack_sum": cells["slack_sum"]} if slacks else {}),
        "reason": cells["reason"],
    }
    notes = tables.notes(data, model, bool(levels.any()))
    return Sweep(data, model, notes, pd.DataFrame(table), ranks[0], problem.take(order))


@dataclass(frozen=True)
class _SweepGrid:
    """The distinct points to solve, of which the first has no noise.

    `asked` maps each point that the user asked for to its position among the distinct points. Each
    of the `paths` lists such positions in the order of growing safety margins.
    """

    c: Floats
    alpha: Floats
    asked: Ints
    paths: list[Ints]

    @classmethod
    def of(cls, levels: Floats, risks: Floats, *, joint: bool) -> "_SweepGrid":
        c = np.append(0.0, np.tile(levels, len(risks)))
        alpha = np.append(risks[0], np.repeat(risks, len(levels)))
        # With individual constraints, α and c act only through their product z·c.
        family = np.where(c > 0, alpha, risks.min()) if joint else np.zeros_like(c)
        # Products that differ only by rounding, as those of `Sweep.at_risk` do, count as one.
        digits, power = np.frexp(c if joint else safety_factor(alpha) * c)
        keys = np.column_stack([family, np.ldexp(digits.round(13), power)])
        _, first, asked = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        breaks = np.flatnonzero(np.diff(family[first])) + 1
        paths = np.split(np.arange(len(first)), breaks)
        return cls(c[first], alpha[first], asked.ravel()[1:], paths)


def _solve_grid(
    problem: Problem,
    grid: _SweepGrid,
    slacks: bool,
    separate_ties: bool,
    executor: Executor | None,
    progress: Progress | None,
) -> dict[str, Any]:
    """Solve every grid point, and return each column of the table as an array, point by unit."""
    batch, by_rows = batch_size(problem), chunks(problem)
    # With few units, several segments of the grid are solved together to fill a batch.
    per_task = max(1, round(batch / len(by_rows[0]))) if problem.is_quick else 1
    groups = [group for path in grid.paths for group in _segments(path, per_task)]
    blocks = [(points, rows) for points in groups for rows in by_rows]
    tasks = [
        (problem.take(rows), grid.c[points], grid.alpha[points], points >= 0, slacks, separate_ties)
        for points, rows in blocks
    ]
    sizes = [int((points >= 0).sum()) * len(rows) for points, rows in blocks]
    solved = _default_columns(len(grid.c), len(problem))
    parts = run(_solve_segments, tasks, sizes, executor, progress)
    for (points, rows), part in zip(blocks, parts, strict=True):
        for name, values in part.items():
            solved[name][np.ix_(points[points >= 0], rows)] = values
    if not separate_ties:
        # An efficient unit is solved again only at the start of a segment. Blank those values, so
        # that the table does not depend on where the segments begin.
        for path in grid.paths:
            stays_efficient = (
                solved["status"][path[:-1]] == StatusCode.EFFICIENT
            ) & problem.in_reference
            solved["super_beta"][path[1:]] = np.where(
                stays_efficient, np.nan, solved["super_beta"][path[1:]]
            )
    return solved


def _segments(path: Ints, per_task: int) -> list[Ints]:
    """Cut a path into segments. Each task gets an array of segment by point, padded with −1."""
    groups = []
    for part in np.array_split(path, math.ceil(len(path) / (per_task * _LONGEST_SEGMENT))):
        length = max(
            math.ceil(len(part) / per_task), min(_SHORTEST_SEGMENT, len(part) // _SHORTEST_SEGMENT)
        )
        padded = np.append(part, np.full(-len(part) % length, -1))
        groups.append(padded.reshape(-1, length))
    return groups


def _solve_segments(
    problem: Problem, c: Floats, alpha: Floats, is_point: Mask, slacks: bool, separate_ties: bool
) -> dict[str, Any]:
    """Score a chunk along segments of a path, starting each point from the previous answers.

    `c`, `alpha` and `is_point` are segment by point, and `is_point` is false for the padding.
    Returns arrays of point by unit, without the padding.
    """
    solved = _default_columns(*c.shape, len(problem))
    segments, rows = np.divmod(np.arange(len(c) * len(problem)), len(problem))
    start = None
    for point in range(c.shape[1]):
        here = replace(problem.take(rows), c=c[segments, point], alpha=alpha[segments, point])
        scores, start = score(here, slacks=slacks, below_zero=separate_ties, start=start)
        scores.explain_super_beta()
        if here.joint and not separate_ties:
            scores.super_beta[scores.beta == 0] = np.nan
        for name in ("beta", "status", "super_beta", "reason"):
            solved[name][segments, point, rows] = getattr(scores, name)
        solved["slack_sum"][segments, point, rows] = (scores.slack * here.weights).sum(axis=1)
        stays_efficient = (scores.status == StatusCode.EFFICIENT) & here.in_reference
        if separate_ties:
            stays_efficient &= np.isneginf(scores.super_beta)
            solved["super_beta"][segments[stays_efficient], point:, rows[stays_efficient]] = -np.inf
        unfinished = ~stays_efficient & is_point[segments, point + 1 :].any(axis=1)
        if not unfinished.any() or is_cancelled():
            break
        segments, rows, start = segments[unfinished], rows[unfinished], start.take(unfinished)
    return {name: values[is_point] for name, values in solved.items()}


def _default_columns(*shape: int) -> dict[str, Any]:
    return {name: np.full(shape, value) for name, value in _EFFICIENT_DEFAULTS.items()}


def _axis(values: object, checked: Callable[[object], float], field: str) -> Floats:
    given = as_names(values)
    if not given:
        raise ModelError(f"A sweep needs at least one value of {field}.", field)
    _check_size(len(given), 1)
    return np.array(list(dict.fromkeys(map(checked, given))))


def _check_size(points: int, units: int) -> None:
    if points > LIMITS.sweep_points or points * units > LIMITS.sweep_scores:
        raise ModelError(
            f"The sweep is too large, with {points:,} combinations of c and α. The limits are "
            f"{LIMITS.sweep_points:,} combinations, and {LIMITS.sweep_scores:,} scores over all "
            "units. Use fewer values.",
            "sweep",
        )
