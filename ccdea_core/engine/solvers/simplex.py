"""The programs without their noise, by the revised simplex method on a whole batch at once.

That answers those that have no noise. For the others, the units that come nearest to being peers
here are the first guess at their peers.
"""

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.answers import Proposal
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.shortlist import Pricing
from ccdea_core.engine.solvers.scaled_rows import ScaledRows

# What a basis holds besides units. The slack of row r is _SLACK − r.
_STEP, _SHORTFALL, _SLACK = -1, -2, -3
_SHORTFALL_COST = 16.0
_NO_GAIN = 1e-11
_LEAST_PIVOT = 1e-9
_PIVOTS_A_ROW = 25


@np.errstate(all="ignore")
def solve_without_noise(programs: Programs) -> Proposal:
    """A vertex for each directional program, over all units; or a proof that there is none."""
    rows = ScaledRows(programs)
    bases = _Bases(rows)
    members = np.empty(rows.constants.shape, dtype=np.intp)
    values, duals = np.empty(members.shape), np.empty(members.shape)
    for pivots_left in range(_PIVOTS_A_ROW * len(members), -1, -1):
        moving = bases.improve() & (pivots_left > 0)
        # Finished programs idle along until it pays to copy the rest.
        if moving.sum() <= 0.7 * len(moving):
            done = bases.places[~moving]
            members[:, done], values[:, done] = bases.members[:, ~moving], bases.values[:, ~moving]
            duals[:, done] = bases.duals[:, ~moving]
            if not moving.any():
                break
            bases.keep(np.flatnonzero(moving))

    units = programs.units[:, None]
    columns = np.where(members.T >= 0, members.T, units)
    weights = np.where(members.T >= 0, values.T, 0) / programs.sizes(columns)
    if programs.self_peer:
        own = (weights * (columns == units)).sum(axis=1, keepdims=True)
        columns, weights = (
            np.hstack([units, columns]),
            np.hstack([own, weights * (columns != units)]),
        )
    multipliers, scale_dual = rows.unscaled(duals)
    return Proposal(
        columns=columns,
        weights=weights,
        steps=(values * (members == _STEP)).sum(axis=0)[:, None],
        multipliers=multipliers,
        scale_dual=scale_dual,
        infeasible=((members == _SHORTFALL) & (values > _LEAST_PIVOT)).any(axis=0),
        quick=True,
    )


class _Bases:
    """Each program's basis with its inverse, the programs along the last axis.

    An artificial variable, the shortfall, makes the first basis feasible and is driven out by its
    cost. Where it stays, the objective is set aside, and the duals then prove infeasibility.
    """

    def __init__(self, rows: ScaledRows) -> None:
        self.rows = rows
        height, count = rows.constants.shape
        self.places = np.arange(count)
        self.step_gain, self.open = np.ones(count), np.ones(count, dtype=bool)
        self.pricing = Pricing(rows.programs.technology)
        self.members = np.repeat(_SLACK - np.arange(height)[:, None], count, axis=1)
        self.values, self.duals = rows.constants.copy(), np.zeros((height, count))
        self.inverse = np.repeat(np.eye(height)[:, :, None], count, axis=2)
        # Uneven room in the other rows keeps the first pivots from tying.
        first = (self.values - 1e9 * rows.equal[:, None]).argmin(axis=0)
        room = np.linspace(0.01, 0.02, height)[:, None] * (np.arange(height)[:, None] != first)
        column = np.where(rows.equal[:, None], self.values, np.minimum(self.values, 0) - room)
        self._pivot(np.full(count, _SHORTFALL), column, first, column[first, self.places] < 0)

    def keep(self, which: Ints) -> None:
        """Go on with these programs only."""
        for name in ("places", "open", "step_gain", "members", "values", "duals", "inverse"):
            setattr(self, name, getattr(self, name).take(which, axis=-1))
        self.rows = ScaledRows(self.rows.programs.take(which))

    def improve(self) -> Mask:
        """Make one pivot in each program. Returns those that may not be at their optimum."""
        is_step, is_short = self.members == _STEP, self.members == _SHORTFALL
        costs = is_step * self.step_gain - is_short * _SHORTFALL_COST
        self.duals = np.einsum("ib,ijb->jb", costs, self.inverse)
        entering, column, gain = self._entering()
        # The step is free: it enters first, either way, and never leaves.
        without_step = ~is_step.any(axis=0)
        way = np.ones(len(gain))
        if without_step.any():
            step_gain = self.step_gain - (self.duals * self.rows.stride).sum(axis=0)
            enters = without_step & (np.abs(step_gain) > _NO_GAIN)
            entering[enters], gain[enters] = _STEP, 1
            column = np.where(enters, self.rows.stride, column)
            way[enters & (step_gain < 0)] = -1
        change = np.einsum("ijb,jb->ib", self.inverse, column)
        fall = change * way
        for row in np.flatnonzero(self.rows.equal):
            # An equality's slack must stay at 0, so it blocks a move either way.
            fall[row] = np.where(self.members[row] == _SLACK - row, np.abs(fall[row]), fall[row])
        # Of rows that block at once, the largest pivot is chosen.
        urgency = fall * ((fall > _LEAST_PIVOT) & ~is_step) / (np.maximum(self.values, 0) + 1e-13)
        moving = (gain > _NO_GAIN) & (urgency.max(axis=0) > 0)
        self._pivot(entering, change, urgency.argmax(axis=0), moving)
        stuck = ~moving & is_short.any(axis=0)
        reweighed = np.where(stuck, 0.0, np.maximum(self.step_gain, ~is_short.any(axis=0)))
        moving |= reweighed != self.step_gain
        self.step_gain, self.open = reweighed, moving
        return np.asarray(moving)

    def _entering(self) -> tuple[Ints, Floats, Floats]:
        """The unit or slack that gains most, its column, and its gain."""
        rows = self.rows
        best = self.pricing.best(rows.programs, *rows.unscaled(self.duals), self.open)
        column = np.empty(self.duals.shape)
        rows.columns(best[None], -1 / rows.programs.sizes(best[:, None]).T, column[:, None])
        gain = np.where(best >= 0, -(self.duals * column).sum(axis=0), 0)
        spare = -self.duals * ~rows.equal[:, None]
        slack_gain = spare.max(axis=0)
        slacks = np.flatnonzero(slack_gain > gain)
        row = spare[:, slacks].argmax(axis=0)
        column[:, slacks] = 0
        column[row, slacks], best[slacks] = 1, _SLACK - row
        return best, column, np.maximum(gain, slack_gain)

    def _pivot(self, entering: Ints, change: Floats, leaving: Ints, moving: Mask) -> None:
        everyone = np.arange(len(entering))
        factor = np.where(moving, 1 / change[leaving, everyone], 0)
        change[leaving, everyone] -= 1
        change *= factor
        self.values -= change * self.values[leaving, everyone]
        self.inverse -= change[:, None] * np.ascontiguousarray(self.inverse[leaving, :, everyone].T)
        self.members[leaving[moving], everyone[moving]] = entering[moving]
