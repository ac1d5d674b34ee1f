"""Where two units' curves cross."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.chunks import run_by_unit
from ccdea_core.analysis.ranks import tolerances
from ccdea_core.analysis.scoring import score
from ccdea_core.analysis.setting import Setting
from ccdea_core.arrays import Floats, Ints
from ccdea_core.errors import ModelError

_MOST_UNITS = 200
_ACCURACY = 1e-6


def crossings(
    setting: Setting, points: pd.DataFrame, beta: Floats, beyond: Floats, along: str
) -> pd.DataFrame:
    """The reversals among the setting's rows, given β* and `beyond` (β_out) as point by unit."""
    if len(setting) > _MOST_UNITS:
        raise ModelError(
            f"Reversals are listed for at most {_MOST_UNITS} units at a time, not "
            f"{len(setting):,}. Choose the units to follow.",
            "units",
        )
    other = "alpha" if along == "c" else "c"
    lines = [
        line.sort_values(along, ascending=along == "c").index.to_numpy()
        for _, line in points.groupby(other, sort=False)
    ]
    c, alpha = points["c"].to_numpy(), points["alpha"].to_numpy()
    curves = _Curves(setting, along)
    heights = curves.on_grid(c, alpha, beta, beyond, lines)
    before, after, ahead, behind = np.hstack(
        [_brackets(heights, beta, line, curves) for line in lines]
    )
    moving, fixed = (c, alpha) if along == "c" else (alpha, c)
    where = curves.cross(ahead, behind, moving[before], moving[after], fixed[before])
    # At a jump the scores pass without meeting, so the one that stays put is reported.
    level = curves.at(behind, where, fixed[before])
    found = pd.DataFrame(
        {along: where, other: fixed[before], "overtaker": ahead, "overtaken": behind, "beta": level}
    )
    tied_at_zero = setting.in_reference[ahead] & setting.in_reference[behind]
    tied_at_zero &= level <= tolerances(level, curves.worth[behind])
    kept: pd.DataFrame = found.loc[~tied_at_zero, ["alpha", "c", "overtaker", "overtaken", "beta"]]
    return kept.sort_values(["alpha", "c"], ascending=[False, True], ignore_index=True)


class _Curves:
    """β*, continued below 0 by super-efficiency, so that a crossing just above 0 is not missed."""

    def __init__(self, setting: Setting, along: str) -> None:
        self.setting, self.along = setting, along
        self.worth = setting.programs().worth
        # One finite depth for all units that nobody matches.
        self.floor = -10 * float(np.max(self.worth[np.isfinite(self.worth)], initial=0))

    def at(self, rows: Ints, moving: Floats, fixed: Floats) -> Floats:
        if len(rows) == 0:
            return np.zeros(0)
        c, alpha = (moving, fixed) if self.along == "c" else (fixed, moving)
        setting = replace(self.setting.take(rows), c=c, alpha=alpha)
        return np.concatenate(run_by_unit(self._solve, setting, None, None))

    def on_grid(
        self, c: Floats, alpha: Floats, beta: Floats, beyond: Floats, lines: list[Ints]
    ) -> Floats:
        """The sweep's values, with those that it skipped solved where a crossing may hide."""
        heights = self._continued(beta, beyond)
        arrival = np.zeros(beta.shape, dtype=bool)
        for line in lines:
            arrival[line[1:]] = (beta[line[1:]] == 0) & (beta[line[:-1]] > 0)
        points, rows = np.nonzero(arrival & np.isnan(beyond))
        moving, fixed = (c, alpha) if self.along == "c" else (alpha, c)
        heights[points, rows] = self.at(rows, moving[points], fixed[points])
        return heights

    def cross(self, ahead: Ints, behind: Ints, start: Floats, end: Floats, fixed: Floats) -> Floats:
        # scipy.optimize is slow to import, and only this needs it.
        from scipy.optimize.elementwise import find_root

        def difference(moving: Floats, which: Floats) -> Floats:
            pairs = which.astype(np.intp)
            rows = np.concatenate([ahead[pairs], behind[pairs]])
            both = self.at(rows, np.tile(moving, 2), np.tile(fixed[pairs], 2)).reshape(2, -1)
            return np.asarray(both[0] - both[1])

        if len(ahead) == 0:
            return np.zeros(0)
        bracket = np.minimum(start, end), np.maximum(start, end)
        pairs = np.arange(len(ahead), dtype=float)
        root = find_root(
            difference, bracket, args=(pairs,), tolerances={"xrtol": _ACCURACY}, maxiter=40
        )
        return np.asarray(np.where(np.isnan(root.x), np.mean(root.bracket, axis=0), root.x))

    def _solve(self, setting: Setting) -> Floats:
        scores, _ = score(setting, slacks=False)
        return self._continued(scores.beta, scores.super_beta)

    def _continued(self, beta: Floats, beyond: Floats) -> Floats:
        return np.where(beta == 0, np.maximum(np.fmin(beyond, 0), self.floor), beta)


def _brackets(heights: Floats, beta: Floats, line: Ints, curves: _Curves) -> Ints:
    """Rows of: the point before, the point after, who moves ahead, who falls behind."""
    first, second = np.triu_indices(beta.shape[1], 1)
    last_order, last_point = np.zeros(len(first)), np.zeros(len(first), dtype=np.intp)
    found = [np.zeros((4, 0), dtype=np.intp)]
    for point in line:
        tolerance = tolerances(heights[point], curves.worth)
        difference = heights[point, first] - heights[point, second]
        clear = np.abs(difference) > np.minimum(tolerance[first], tolerance[second])
        order = np.where(clear, np.sign(difference), 0)
        swapped = np.flatnonzero(order * last_order < 0)
        pair = np.array([first[swapped], second[swapped]])
        pair = np.where(order[swapped] < 0, pair, pair[::-1])
        # Once either is at 0 they can only tie, unless one is outside the reference set.
        before = last_point[swapped]
        apart = (beta[before, pair] != 0).all(axis=0)
        apart |= ~curves.setting.in_reference[pair].all(axis=0)
        found.append(np.vstack([before, np.full(len(before), point), pair])[:, apart])
        last_order, last_point = (
            np.where(clear, order, last_order),
            np.where(clear, point, last_point),
        )
    return np.hstack(found)
