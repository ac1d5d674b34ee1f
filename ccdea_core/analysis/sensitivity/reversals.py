"""Rank reversals: the c or α at which two units' scores cross."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring.chunks import run_by_unit
from ccdea_core.analysis.scoring.problem import Problem
from ccdea_core.analysis.scoring.ranks import tolerances
from ccdea_core.analysis.scoring.score import score
from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.errors import ModelError

_MOST_UNITS = 200
_ACCURACY = 1e-6
# How often an interval is halved to tell which of two units jumps to 0 first.
_HALVINGS = 6


def crossings(
    problem: Problem, points: pd.DataFrame, beta: Floats, super_beta: Floats, along: str
) -> pd.DataFrame:
    """The reversals among the problem's rows, given their scores as arrays of point by unit."""
    if len(problem) > _MOST_UNITS:
        raise ModelError(
            f"Reversals are listed for at most {_MOST_UNITS} units at a time, not "
            f"{len(problem):,}. Choose the units to follow.",
            "units",
        )
    other, found = "alpha" if along == "c" else "c", []
    for _, part in points.groupby(other):
        ordered = part.sort_values(along, ascending=along == "c")
        rows, curves = ordered.index.to_numpy(), _ScoreCurves(problem, along, part[other].iloc[0])
        line = curves.completed(
            _AxisScores(ordered[along].to_numpy(), beta[rows], super_beta[rows])
        )
        found.append(curves.reversals(line).assign(**{other: curves.fixed}))
    table = pd.concat(found)[["alpha", "c", "overtaker", "overtaken", "beta"]]
    return table.sort_values(["alpha", "c"], ascending=[False, True], ignore_index=True)


@dataclass(frozen=True)
class _AxisScores:
    """Values of c or α in order of growing safety margins, and the scores as point by unit."""

    positions: Floats
    beta: Floats
    super_beta: Floats


class _ScoreCurves:
    """The units' scores along c or α.

    Two reference units tie once both are at β* = 0, which would hide a crossing just before. So
    their curves are continued below 0 by super-efficiency.
    """

    def __init__(self, problem: Problem, along: str, fixed: float) -> None:
        self.problem, self.along, self.fixed = problem, along, fixed
        self.score_scale = problem.programs().score_scale
        # Stands in for a super-efficiency of −inf, since the root finder needs finite values.
        self.floor = -10 * float(np.max(self.score_scale[np.isfinite(self.score_scale)], initial=0))

    def completed(self, line: _AxisScores) -> _AxisScores:
        """Fill in super-efficiency where a unit reaches 0, and bisect where several units jump.

        A unit jumps if its super-efficiency is infeasible (−inf) as soon as its β* is 0.
        """
        points, rows = np.nonzero(_reaches_zero(line) & np.isnan(line.super_beta[1:]))
        line.super_beta[points + 1, rows] = self._scores_at(rows, line.positions[points + 1])[1]
        for _ in range(_HALVINGS):
            jumps = _reaches_zero(line) & np.isneginf(line.super_beta[1:])
            gaps = np.flatnonzero(jumps.sum(axis=1) > 1)
            middles = (line.positions[gaps] + line.positions[gaps + 1]) / 2
            beta, super_beta = line.beta[gaps], line.super_beta[gaps]
            points, rows = np.nonzero((beta > 0) | ~self.problem.in_reference)
            beta[points, rows], super_beta[points, rows] = self._scores_at(rows, middles[points])
            line = _AxisScores(
                np.insert(line.positions, gaps + 1, middles),
                np.insert(line.beta, gaps + 1, beta, axis=0),
                np.insert(line.super_beta, gaps + 1, super_beta, axis=0),
            )
        return line

    def reversals(self, line: _AxisScores) -> pd.DataFrame:
        """A row for each pair of units that change places, other than by tying at 0."""
        before, after, ahead, behind = self._brackets(line)
        where, exact = self._find_crossings(
            ahead, behind, line.positions[before], line.positions[after]
        )
        # If a score jumps, the two swap without being equal. Report the overtaken unit's score.
        level = np.where(exact, self._scores_at(behind, where)[0], np.nan)
        tied = self._both_in_reference(ahead, behind) & (
            level <= tolerances(level, self.score_scale[behind])
        )
        found = {self.along: where, "overtaker": ahead, "overtaken": behind, "beta": level}
        return pd.DataFrame({name: column[~tied] for name, column in found.items()})

    def _brackets(self, line: _AxisScores) -> Ints:
        """Four rows: the grid points before and after each reversal, overtaker and overtaken."""
        pairs = np.array(np.triu_indices(len(self.problem), 1))
        members = self._both_in_reference(*pairs)
        last_order, last_point = np.zeros(pairs.shape[1]), np.zeros(pairs.shape[1], dtype=np.intp)
        found = []
        for point, (beta, super_beta) in enumerate(zip(line.beta, line.super_beta, strict=True)):
            extended = self._extended_scores(beta[pairs], super_beta[pairs], members)
            difference = extended[0] - extended[1]
            differ = np.abs(difference) > tolerances(extended, self.score_scale[pairs]).min(axis=0)
            order = np.where(differ, np.sign(difference), 0)
            # Once one of two reference units is at 0, they can only tie.
            apart = (line.beta[last_point, pairs] != 0).all(axis=0) | ~members
            swapped = np.flatnonzero((order * last_order < 0) & apart)
            who = np.where(order[swapped] < 0, pairs[:, swapped], pairs[::-1, swapped])
            found.append(np.vstack([last_point[swapped], np.full(len(swapped), point), who]))
            last_order[differ], last_point[differ] = order[differ], point
        return np.hstack(found)

    def _find_crossings(
        self, ahead: Ints, behind: Ints, start: Floats, end: Floats
    ) -> tuple[Floats, Mask]:
        """Where each pair's scores cross, and whether that was found to full accuracy."""
        if len(ahead) == 0:
            return start, start > 0
        # scipy.optimize is slow to import, and only this needs it.
        from scipy.optimize.elementwise import find_root

        def difference(positions: Floats, which: Floats) -> Floats:
            pairs = np.array([ahead, behind])[:, which.astype(np.intp)]
            beta, super_beta = self._scores_at(pairs.ravel(), np.tile(positions, 2)).reshape(
                2, 2, -1
            )
            extended = self._extended_scores(beta, super_beta, self._both_in_reference(*pairs))
            return np.asarray(extended[0] - extended[1])

        bracket = np.minimum(start, end), np.maximum(start, end)
        which = np.arange(len(ahead), dtype=float)
        root = find_root(difference, bracket, args=(which,), tolerances={"xrtol": _ACCURACY})
        middle = np.mean(root.bracket, axis=0)
        narrow = np.ptp(root.bracket, axis=0) <= 100 * _ACCURACY * middle
        return np.where(root.success, root.x, middle), root.success | narrow

    def _both_in_reference(self, first: Ints, second: Ints) -> Mask:
        return self.problem.in_reference[first] & self.problem.in_reference[second]

    def _extended_scores(self, beta: Floats, super_beta: Floats, continued: Mask) -> Floats:
        """β*, continued below 0 by super-efficiency where `continued` is true."""
        return np.where(
            continued & (beta == 0), np.maximum(np.fmin(super_beta, 0), self.floor), beta
        )

    def _scores_at(self, rows: Ints, positions: Floats) -> Floats:
        """A row of β* and a row of super-efficiency, for each unit at its own c or α."""
        if len(rows) == 0:
            return np.zeros((2, 0))
        fixed = np.full(len(rows), self.fixed)
        c, alpha = (positions, fixed) if self.along == "c" else (fixed, positions)
        problem = replace(self.problem.take(rows), c=c, alpha=alpha)
        return np.hstack(run_by_unit(_both_scores, problem, None, None))


def _both_scores(problem: Problem) -> Floats:
    scores, _ = score(problem, slacks=False)
    return np.array([scores.beta, scores.super_beta])


def _reaches_zero(line: _AxisScores) -> Mask:
    """Interval by unit: β* is above 0 at its start and 0 at its end."""
    return np.asarray((line.beta[:-1] > 0) & (line.beta[1:] == 0))
