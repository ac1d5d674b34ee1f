"""Noisy programs on a working set, by a primal-dual interior-point method on a whole batch.

A margin κ·σ is smooth while σ > 0, as it is when the unit is left out and has noise of its own. So
the cones are taken as smooth constraints, and Mehrotra's predictor-corrector steps are applied to
the optimality conditions. The Hessian is diagonal but for a row a noisy variable and factor, so a
step costs one small system, however many units are in the working set.
"""

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.answers import Point, Proposal
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.margins import Margins
from ccdea_core.engine.solvers.scaled_rows import ScaledRows
from ccdea_core.engine.solvers.small_systems import factorised

_MOST_STEPS = 25
_CONVERGED = 1e-10
# Multipliers that grow without bound tend to a proof of infeasibility.
_DIVERGED = 1e10


@np.errstate(all="ignore")
def solve_smooth(programs: Programs, start: Point) -> Proposal:
    """The optimum of each directional program on the start's columns, or a proof of none."""
    rows, columns = ScaledRows(programs), start.columns
    per_weight = (programs.filled(columns) / programs.sizes(columns)).T.copy()
    width = len(per_weight)
    margins = Margins(programs, columns, per_weight)
    iterate = _Iterate(rows, margins.take(np.arange(len(programs))), start, per_weight)
    primal, dual = np.empty((2, *iterate.primal.shape))
    steps = np.empty(len(programs))
    for steps_left in range(_MOST_STEPS, -1, -1):
        going_on = (iterate.error() > _CONVERGED) & (iterate.size < _DIVERGED) & (steps_left > 0)
        done = np.flatnonzero(iterate.open & ~going_on)
        if len(done):
            places = iterate.places[done]
            primal[:, places], dual[:, places] = iterate.primal[:, done], iterate.dual[:, done]
            steps[places] = iterate.step[done]
            iterate.open[done] = False
            if not iterate.open.any():
                break
            # Finished programs idle along until it pays to copy the rest.
            if iterate.open.mean() < 0.75:
                iterate.keep(np.flatnonzero(iterate.open))
        iterate.advance()

    multipliers, scale_dual = rows.unscaled(dual[width:])
    own_duals, shared_duals = margins.duals(np.vstack([primal[:width], steps]), multipliers)
    return Proposal(
        columns=columns,
        weights=(primal[:width] * per_weight).T,
        steps=steps[:, None],
        multipliers=multipliers,
        scale_dual=scale_dual,
        infeasible=np.abs(dual[width:]).max(axis=0) >= _DIVERGED / 1e4,
        own_duals=own_duals,
        shared_duals=shared_duals,
        quick=True,
    )


class _Iterate:
    """A point of each program, the programs along the last axis.

    Attributes
    ----------
    primal, dual
        The scaled λ and then each row's slack; and the multiplier of each. An equality's slack
        stays 0.
    means
        Row by variable: the scaled λ, and last the step.
    """

    def __init__(
        self, rows: ScaledRows, margins: Margins, start: Point, per_weight: Floats
    ) -> None:
        self.width, count = width, _ = per_weight.shape
        height = len(rows.equal)
        self.margins, self.constants = margins, rows.constants
        self.equal = width + np.flatnonzero(rows.equal)
        self.places, self.open = np.arange(count), np.ones(count, dtype=bool)
        self.means = np.empty((height, width + 1, count))
        rows.columns(start.columns.T, per_weight, self.means[:, :width])
        self.means[:, width] = -rows.stride
        # An empty slot costs something, so that its λ settles at 0.
        self.objective = np.vstack([(per_weight > 0) - 1.0, np.ones(count)])
        self.primal, self.dual = np.zeros((2, width + height, count))
        self.primal[:width] = np.where(per_weight > 0, start.weights.T / per_weight, 0)
        self.dual[width:] = rows.scaled(start.multipliers, start.scale_dual)
        self.step = start.steps[:, 0].copy()
        self._move_inside()

    def _move_inside(self) -> None:
        """Leave the boundary by about as much as the start misses being optimal."""
        width, free = self.width, self.dual[self.equal]
        self.error()
        self.primal[width:], self.dual[:width] = self.slack, -self.gains[:width]
        missed = self.gains[:width].max(axis=0, initial=0) - self.slack.min(axis=0, initial=0)
        product = np.clip(0.03 * missed**1.5, 1e-7, 1)
        difference = np.maximum(self.primal, 0) - np.maximum(self.dual, 0)
        root = np.sqrt(difference**2 + 4 * product)
        self.primal, self.dual = (root + difference) / 2, (root - difference) / 2
        self.primal[self.equal], self.dual[self.equal] = 0, free

    def keep(self, which: Ints) -> None:
        """Go on with these programs only."""
        for name, array in vars(self).items():
            if isinstance(array, np.ndarray) and name != "equal":
                setattr(self, name, array.take(which, axis=-1))
        self.margins = self.margins.take(which)

    def error(self) -> Floats:
        """Linearise at the point, and say how far it is from optimal."""
        width, noisy, height = self.width, self.margins.noisy, len(self.means)
        point = np.vstack([self.primal[:width], self.step])
        self.sigma, slopes = self.margins.at(point)
        self.slack = np.einsum("iwb,wb->ib", self.means, point) + self.constants
        self.slack[noisy] -= self.sigma
        self.system = np.concatenate([self.means, self.margins.factor_rows, slopes])
        self.system[noisy] -= slopes
        self.gains = np.einsum("iwb,ib->wb", self.system[:height], self.dual[width:])
        self.gains += self.objective
        self.gap = np.einsum("wb,wb->b", self.primal, self.dual)
        self.size = np.abs(self.dual[width:]).max(axis=0)
        mispriced = self.gains.copy()
        mispriced[:width] += self.dual[:width]
        missed = np.abs(self.slack - self.primal[width:]).max(axis=0)
        total = self.gap + np.abs(mispriced).max(axis=0) + missed * np.maximum(self.size, 1)
        return np.asarray(total / np.maximum(np.abs(self.step), 1))

    def advance(self) -> None:
        """One predictor-corrector step from the last linearisation."""
        width, height, primal, dual = self.width, len(self.means), self.primal, self.dual
        mean_gap = self.gap / (len(primal) - len(self.equal))
        pressure = dual[width:][self.margins.noisy] / self.sigma
        curvature = np.einsum("kwb,kb->wb", self.margins.variances, pressure)
        curvature[:width] += dual[:width] / primal[:width]
        # The step is free. This gives it the weight of a λ far from its bound.
        curvature[width] += mean_gap / (1 + self.step**2)
        per_primal, per_dual, ease = 1 / primal, 1 / dual, 1 / curvature
        per_primal[self.equal] = per_dual[self.equal] = 0
        diagonal = [
            primal[width:] * per_dual[width:],
            np.repeat(1 / pressure, self.margins.factors, axis=0),
            -1 / pressure,
        ]
        solve = factorised(self.system, ease, np.concatenate(diagonal))

        def direction(target: Floats | None) -> tuple[Floats, Floats, Floats]:
            """The move that brings each primal · dual to `target`, to first order."""
            pull, missing = self.gains.copy(), -self.slack
            if target is not None:
                pull[:width] += target[:width] * per_primal[:width]
                missing += target[width:] * per_dual[width:]
            sides = -np.einsum("iwb,wb->ib", self.system, pull * ease)
            sides[:height] += missing
            of_rows = solve(sides)
            move = (pull + np.einsum("iwb,ib->wb", self.system, of_rows)) * ease
            of_primal, of_dual = np.empty((2, *primal.shape))
            of_primal[:width], of_dual[width:] = move[:width], of_rows[:height]
            of_dual[:width] = -dual[:width] * (1 + move[:width] * per_primal[:width])
            of_primal[width:] = -primal[width:] * (1 + of_rows[:height] * per_dual[width:])
            if target is not None:
                of_dual[:width] += target[:width] * per_primal[:width]
                of_primal[width:] += target[width:] * per_dual[width:]
            return of_primal, of_dual, move[width]

        of_primal, of_dual, _ = direction(None)
        length = 1 / np.maximum(
            -np.minimum(of_primal * per_primal, of_dual * per_dual).min(axis=0), 1
        )
        products = of_primal * of_dual
        left = np.maximum(1 - length + length**2 * products.sum(axis=0) / self.gap, 0)
        of_primal, of_dual, of_step = direction(left**3 * mean_gap - products)
        share = 1 - np.clip(left, 1e-6, 3e-3)
        to_primal = share / np.maximum(-(of_primal * per_primal).min(axis=0), share)
        to_dual = share / np.maximum(-(of_dual * per_dual).min(axis=0), share)
        self.primal = primal + to_primal * of_primal
        self.dual = dual + to_dual * of_dual
        self.step = self.step + to_primal * of_step
