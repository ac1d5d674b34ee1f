"""Where two units' curves cross."""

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
    problem: Problem, points: pd.DataFrame, beta: Floats, beyond: Floats, along: str
) -> pd.DataFrame:
    """The reversals among the problem's rows, given β* and `beyond` (β_out) as point by unit."""
    if len(problem) > _MOST_UNITS:
        raise ModelError(
            f"Reversals are listed for at most {_MOST_UNITS} units at a time, not "
            f"{len(problem):,}. Choose the units to follow.",
            "units",
        )
    other, found = "alpha" if along == "c" else "c", []
    for _, part in points.groupby(other):
        ordered = part.sort_values(along, ascending=along == "c")
        rows, curves = ordered.index.to_numpy(), _Curves(problem, along, part[other].iloc[0])
        line = curves.completed(_Line(ordered[along].to_numpy(), beta[rows], beyond[rows]))
        found.append(curves.reversals(line).assign(**{other: curves.fixed}))
    table = pd.concat(found)[["alpha", "c", "overtaker", "overtaken", "beta"]]
    return table.sort_values(["alpha", "c"], ascending=[False, True], ignore_index=True)


@dataclass(frozen=True)
class _Line:
    """Values of c or α in order of growing caution, with β* and β_out as point by unit."""

    places: Floats
    beta: Floats
    beyond: Floats


class _Curves:
    """The units' scores along c or α.

    Two reference units tie once both are at β* = 0, which would hide a crossing just before. So
    their curves are continued below 0 by super-efficiency.
    """

    def __init__(self, problem: Problem, along: str, fixed: float) -> None:
        self.problem, self.along, self.fixed = problem, along, fixed
        self.score_scale = problem.programs().score_scale
        # One finite depth for all units that nobody matches.
        self.floor = -10 * float(np.max(self.score_scale[np.isfinite(self.score_scale)], initial=0))

    def completed(self, line: _Line) -> _Line:
        """The line with β_out wherever a unit arrives at 0, and points between joint jumps."""
        points, rows = np.nonzero(_arrivals(line) & np.isnan(line.beyond[1:]))
        line.beyond[points + 1, rows] = self._at(rows, line.places[points + 1])[1]
        for _ in range(_HALVINGS):
            jumps = _arrivals(line) & np.isneginf(line.beyond[1:])
            gaps = np.flatnonzero(jumps.sum(axis=1) > 1)
            middles = (line.places[gaps] + line.places[gaps + 1]) / 2
            beta, beyond = line.beta[gaps], line.beyond[gaps]
            points, rows = np.nonzero((beta > 0) | ~self.problem.in_reference)
            beta[points, rows], beyond[points, rows] = self._at(rows, middles[points])
            line = _Line(
                np.insert(line.places, gaps + 1, middles),
                np.insert(line.beta, gaps + 1, beta, axis=0),
                np.insert(line.beyond, gaps + 1, beyond, axis=0),
            )
        return line

    def reversals(self, line: _Line) -> pd.DataFrame:
        before, after, ahead, behind = self._brackets(line)
        where, exact = self._cross(ahead, behind, line.places[before], line.places[after])
        # At a jump the scores pass without meeting, so the one that stays put is reported.
        level = np.where(exact, self._at(behind, where)[0], np.nan)
        tied = self._both_members(ahead, behind) & (
            level <= tolerances(level, self.score_scale[behind])
        )
        found = {self.along: where, "overtaker": ahead, "overtaken": behind, "beta": level}
        return pd.DataFrame({name: column[~tied] for name, column in found.items()})

    def _brackets(self, line: _Line) -> Ints:
        """Rows of: the point before, the point after, who moves ahead, who falls behind."""
        pairs = np.array(np.triu_indices(len(self.problem), 1))
        members = self._both_members(*pairs)
        last_order, last_point = np.zeros(pairs.shape[1]), np.zeros(pairs.shape[1], dtype=np.intp)
        found = []
        for point, (beta, beyond) in enumerate(zip(line.beta, line.beyond, strict=True)):
            heights = self._heights(beta[pairs], beyond[pairs], members)
            difference = heights[0] - heights[1]
            clear = np.abs(difference) > tolerances(heights, self.score_scale[pairs]).min(axis=0)
            order = np.where(clear, np.sign(difference), 0)
            # Once one of two reference units is at 0, they can only tie.
            apart = (line.beta[last_point, pairs] != 0).all(axis=0) | ~members
            swapped = np.flatnonzero((order * last_order < 0) & apart)
            who = np.where(order[swapped] < 0, pairs[:, swapped], pairs[::-1, swapped])
            found.append(np.vstack([last_point[swapped], np.full(len(swapped), point), who]))
            last_order[clear], last_point[clear] = order[clear], point
        return np.hstack(found)

    def _cross(self, ahead: Ints, behind: Ints, start: Floats, end: Floats) -> tuple[Floats, Mask]:
        if len(ahead) == 0:
            return start, start > 0
        # scipy.optimize is slow to import, and only this needs it.
        from scipy.optimize.elementwise import find_root

        def difference(places: Floats, which: Floats) -> Floats:
            pairs = np.array([ahead, behind])[:, which.astype(np.intp)]
            beta, beyond = self._at(pairs.ravel(), np.tile(places, 2)).reshape(2, 2, -1)
            heights = self._heights(beta, beyond, self._both_members(*pairs))
            return np.asarray(heights[0] - heights[1])

        bracket = np.minimum(start, end), np.maximum(start, end)
        which = np.arange(len(ahead), dtype=float)
        root = find_root(difference, bracket, args=(which,), tolerances={"xrtol": _ACCURACY})
        middle = np.mean(root.bracket, axis=0)
        narrow = np.ptp(root.bracket, axis=0) <= 100 * _ACCURACY * middle
        return np.where(root.success, root.x, middle), root.success | narrow

    def _both_members(self, first: Ints, second: Ints) -> Mask:
        return self.problem.in_reference[first] & self.problem.in_reference[second]

    def _heights(self, beta: Floats, beyond: Floats, continued: Mask) -> Floats:
        return np.where(continued & (beta == 0), np.maximum(np.fmin(beyond, 0), self.floor), beta)

    def _at(self, rows: Ints, places: Floats) -> Floats:
        """A row of β* and a row of β_out, for each unit at its place."""
        if len(rows) == 0:
            return np.zeros((2, 0))
        fixed = np.full(len(rows), self.fixed)
        c, alpha = (places, fixed) if self.along == "c" else (fixed, places)
        problem = replace(self.problem.take(rows), c=c, alpha=alpha)
        return np.hstack(run_by_unit(_both_scores, problem, None, None))


def _both_scores(problem: Problem) -> Floats:
    scores, _ = score(problem, slacks=False)
    return np.array([scores.beta, scores.super_beta])


def _arrivals(line: _Line) -> Mask:
    """Interval by unit: β* is above 0 at its start and 0 at its end."""
    return np.asarray((line.beta[:-1] > 0) & (line.beta[1:] == 0))
