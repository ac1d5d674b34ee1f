"""Scores over a grid of noise levels and risks."""

import math
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.chunks import Progress, batch_size, chunks, run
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

# A stretch's first point costs as much as three others. Long stretches hold up progress.
_SHORTEST, _LONGEST = 4, 26
_BLANK: dict[str, Any] = {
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
    levels = _axis(model.c if c is None else c, checked_level, "c")
    risks = _axis(model.alpha if alpha is None else alpha, checked_risk, "alpha")
    _check_size(len(levels) * len(risks), len(problem))
    check_level(problem, data, levels.max())
    grid = _Grid.of(levels, risks, joint=model.joint is not None)
    solved = _solve_grid(problem, grid, slacks, separate_ties, executor, progress)

    order = np.argsort(problem.rows)
    solved = {name: values[:, order] for name, values in solved.items()}
    score_scale = problem.programs().score_scale[order]
    ranks = np.array(
        [
            rank(beta, score_scale, beyond if separate_ties else None)
            for beta, beyond in zip(solved["beta"], solved["super_beta"], strict=True)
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
class _Grid:
    """The distinct points to solve, the first without noise, and which answers each asked point.

    Within a path, each point is at least as cautious as the one before.
    """

    c: Floats
    alpha: Floats
    asked: Ints
    paths: list[Ints]

    @classmethod
    def of(cls, levels: Floats, risks: Floats, *, joint: bool) -> "_Grid":
        c = np.append(0.0, np.tile(levels, len(risks)))
        alpha = np.append(risks[0], np.repeat(risks, len(levels)))
        # With individual constraints, α and c act only through their product z·c.
        family = np.where(c > 0, alpha, risks.min()) * joint
        # Products that differ only by rounding, as those of `Sweep.at_risk` do, count as one.
        digits, power = np.frexp(c if joint else safety_factor(alpha) * c)
        keys = np.column_stack([family, np.ldexp(digits.round(13), power)])
        _, first, asked = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        breaks = np.flatnonzero(np.diff(family[first])) + 1
        paths = np.split(np.arange(len(first)), breaks)
        return cls(c[first], alpha[first], asked.ravel()[1:], paths)


def _solve_grid(
    problem: Problem,
    grid: _Grid,
    slacks: bool,
    separate_ties: bool,
    executor: Executor | None,
    progress: Progress | None,
) -> dict[str, Any]:
    """Each column as an array, point by unit."""
    batch, by_rows = batch_size(problem), chunks(problem)
    # A few units fill a batch only if several stretches of the grid advance side by side.
    abreast = max(1, round(batch / len(by_rows[0]))) if problem.is_quick else 1
    groups = [group for path in grid.paths for group in _stretches(path, abreast)]
    blocks = [(points, rows) for points in groups for rows in by_rows]
    tasks = [
        (problem.take(rows), grid.c[points], grid.alpha[points], points >= 0, slacks, separate_ties)
        for points, rows in blocks
    ]
    sizes = [int((points >= 0).sum()) * len(rows) for points, rows in blocks]
    solved = _blank(len(grid.c), len(problem))
    parts = run(_follow, tasks, sizes, executor, progress)
    for (points, rows), part in zip(blocks, parts, strict=True):
        for name, values in part.items():
            solved[name][np.ix_(points[points >= 0], rows)] = values
    if not separate_ties:
        # Where a stretch began must not show: a unit is not solved again once it is efficient.
        for path in grid.paths:
            settled = (solved["status"][path[:-1]] == StatusCode.EFFICIENT) & problem.in_reference
            solved["super_beta"][path[1:]] = np.where(
                settled, np.nan, solved["super_beta"][path[1:]]
            )
    return solved


def _stretches(path: Ints, abreast: int) -> list[Ints]:
    """The path in groups of stretches that a task follows together, padded with −1."""
    groups = []
    for part in np.array_split(path, math.ceil(len(path) / (abreast * _LONGEST))):
        length = max(math.ceil(len(part) / abreast), min(_SHORTEST, len(part) // _SHORTEST))
        padded = np.append(part, np.full(-len(part) % length, -1))
        groups.append(padded.reshape(-1, length))
    return groups


def _follow(
    problem: Problem, c: Floats, alpha: Floats, real: Mask, slacks: bool, separate_ties: bool
) -> dict[str, Any]:
    """Score a chunk along stretches of a path, starting each point from the last one's answers.

    `c`, `alpha` and `real` are stretch by point. Returns arrays of real point by unit.
    """
    solved = _blank(*c.shape, len(problem))
    lanes, rows = np.divmod(np.arange(len(c) * len(problem)), len(problem))
    start = None
    for point in range(c.shape[1]):
        here = replace(problem.take(rows), c=c[lanes, point], alpha=alpha[lanes, point])
        scores, start = score(here, slacks=slacks, below_zero=separate_ties, start=start)
        scores.explain_super_beta()
        if here.joint and not separate_ties:
            scores.super_beta[scores.beta == 0] = np.nan
        for name in ("beta", "status", "super_beta", "reason"):
            solved[name][lanes, point, rows] = getattr(scores, name)
        solved["slack_sum"][lanes, point, rows] = (scores.slack * here.weights).sum(axis=1)
        settled = (scores.status == StatusCode.EFFICIENT) & here.in_reference
        if separate_ties:
            settled &= np.isneginf(scores.super_beta)
            solved["super_beta"][lanes[settled], point:, rows[settled]] = -np.inf
        going_on = ~settled & real[lanes, point + 1 :].any(axis=1)
        if not going_on.any():
            break
        lanes, rows, start = lanes[going_on], rows[going_on], start.take(going_on)
    return {name: values[real] for name, values in solved.items()}


def _blank(*shape: int) -> dict[str, Any]:
    return {name: np.full(shape, value) for name, value in _BLANK.items()}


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
