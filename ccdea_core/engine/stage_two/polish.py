"""Newton steps that bring λ to full accuracy.

Where a binding constraint is curved, an objective that is right to 1e-9 leaves λ, and so the
slacks, right to about 1e-4 only. With the peers and the binding constraints known, the optimum
solves a smooth system of equations.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from ccdea_core.arrays import Floats, Mask
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.constraints import evaluate, violation
from ccdea_core.engine.programs import Programs

_STEPS = 3
# Keeps the system regular where the optimum or its multipliers are not unique.
_DAMPING = 1e-9
_EXACT = 1e-11
# The error left after a step is about the square of the step.
_SMALL_MOVE = 1e-6
# A step's work grows with the cube of this.
_MOST_PEERS = 100
_MOST_ENTRIES = 1_000_000


@np.errstate(all="ignore")
def polished(programs: Programs, answers: Answers) -> Answers:
    """The same optima, more exactly. An answer that Newton's method does not improve is kept."""
    # The simplex method's vertices are exact already.
    vertex = answers.quick & ~programs.kappa.any(axis=1)
    peers = (answers.weights > 0).sum(axis=1)
    inexact = np.flatnonzero(~vertex & (peers <= _MOST_PEERS))
    if len(inexact) == 0:
        return answers
    weights, steps, trades = answers.weights.copy(), answers.steps.copy(), copy(answers.trades)
    # A batch is as wide as its most peers, so a large one is split by their number.
    batches = 1 + len(inexact) * peers[inexact].max() ** 2 // _MOST_ENTRIES
    for rows in np.array_split(inexact[np.argsort(peers[inexact], kind="stable")], batches):
        # Peers come first, so the further columns can be left aside.
        few, width = answers.take(rows), peers[rows].max() + 1
        few = replace(few, columns=few.columns[:, :width], weights=few.weights[:, :width])
        few = _newton(programs.take(rows), few)
        weights[rows, :width], steps[rows] = few.weights, few.steps
        if trades is not None:
            trades[rows] = few.trades
    return replace(answers, weights=weights, steps=steps, trades=trades)


def _newton(programs: Programs, answers: Answers) -> Answers:
    system = _Optimality(programs, answers)
    try:
        for _ in range(_STEPS):
            system.step()
            if not (system.last_move > _SMALL_MOVE).any():
                break
    except np.linalg.LinAlgError:
        return answers
    solved = system.is_solved()[:, None]
    weights = np.where(solved, system.weights, answers.weights)
    steps = np.where(solved, system.steps, answers.steps)
    # The quick method can leave a tiny λ on a unit that is no peer. Newton's method makes it
    # negative, and is then tried again without that unit.
    false_peers = (system.weights < 0) & answers.quick[:, None]
    retry, trades, true_trades = false_peers.any(axis=1), None, None
    if answers.trades is not None and system.trades is not None:
        trades = np.where(solved, system.trades, answers.trades)
        true_trades = answers.trades * ~(system.trades < 0)
        retry |= (true_trades != answers.trades).any(axis=1)
    if len(rows := np.flatnonzero(retry)):
        fewer = replace(answers, weights=answers.weights * ~false_peers, trades=true_trades)
        fewer = fewer.take(rows)
        again = _newton(programs.take(rows), fewer)
        moved = (again.weights != fewer.weights).any(axis=1)
        weights[rows[moved]], steps[rows[moved]] = again.weights[moved], again.steps[moved]
        if trades is not None and again.trades is not None:
            trades[rows[moved]] = again.trades[moved]
    return replace(answers, weights=weights, steps=steps, trades=trades)


class _Optimality:
    """The optimality conditions in (scaled λ, t, π), with everything inactive held where it is."""

    def __init__(self, programs: Programs, answers: Answers) -> None:
        self.programs, self.answers = programs, answers
        self.per_weight = (answers.weights > 0) / programs.sizes(answers.columns)
        moving = (np.abs(answers.steps) > 10 * ZERO) | (programs.step_sign == 0)
        self.weights, self.steps = answers.weights, answers.steps * moving
        self.members = np.hstack([answers.columns, programs.units[:, None]])
        self.free = np.hstack([answers.weights > 0, moving])
        self.trades = answers.trades
        if self.trades is not None:
            self.free = np.hstack([self.free, self.trades > 0])
        self.active = np.column_stack([answers.binding & ~programs.trivial, answers.scale_binding])
        self.multipliers = answers.multipliers * programs.scale * self.active[:, :-1]
        total, (low, high) = answers.weights.sum(axis=1), programs.bounds
        self.total = np.where(total - low < high - total, low, high)
        self.last_move = np.full(len(programs), np.inf)

    def step(self) -> None:
        programs, width = self.programs, self.free.shape[1]
        constraints = evaluate(
            programs, self.answers.columns, self.weights, self.steps, self.trades
        )
        slopes, curvature = self._derivatives(constraints.sigma)
        slopes = np.where(self.active[:, :, None] & self.free[:, None, :], slopes, 0)
        curvature = np.where(self.free[:, :, None] & self.free[:, None, :], curvature, 0)
        damping = np.hstack(
            [np.full(self.free.shape, _DAMPING), np.where(self.active, _DAMPING**1.5, 1)]
        )
        matrix = damping[:, None] * np.eye(damping.shape[1])
        matrix[:, :width, :width] += curvature
        matrix[:, :width, width:], matrix[:, width:, :width] = -slopes.transpose(0, 2, 1), slopes
        missing = np.column_stack(
            [-constraints.slack / programs.scale, self.total - self.weights.sum(axis=1)]
        )
        slots = self.weights.shape[1]
        steps, gain = slice(slots, slots + self.steps.shape[1]), np.zeros(self.free.shape)
        gain[:, steps] = programs.gain * self.free[:, steps]
        sides = np.hstack([gain, np.where(self.active, missing, 0)])
        broken = ~np.isfinite(matrix.sum(axis=(1, 2)) + sides.sum(axis=1))
        matrix[broken], sides[broken] = np.eye(sides.shape[1]), np.nan
        solution = np.linalg.solve(matrix, sides[:, :, None])[:, :, 0]
        self.weights = self.weights + solution[:, :slots] * self.per_weight
        self.steps = self.steps + solution[:, steps]
        if self.trades is not None:
            self.trades = self.trades + solution[:, steps.stop : width]
        self.multipliers = np.maximum(solution[:, width:-1], 0)
        self.last_move = np.abs(solution[:, :width]).max(axis=1)

    def is_solved(self) -> Mask:
        """Feasible, and as good as the answer that was proved optimal."""
        programs, before = self.programs, self.answers.value
        constraints = evaluate(
            programs, self.answers.columns, self.weights, self.steps, self.trades
        )
        value = (programs.gain * self.steps).sum(axis=1)
        return np.asarray(
            (self.last_move <= _SMALL_MOVE)
            & (violation(programs, self.weights, constraints) <= _EXACT)
            & ((self.weights > 0) == (self.answers.weights > 0)).all(axis=1)
            & (self.trades is None or (self.trades >= 0).all(axis=1))
            & (programs.step_sign * self.steps >= 0).all(axis=1)
            & (np.abs(value - before) <= ZERO * np.maximum(1, np.abs(before)))
        )

    def _derivatives(self, sigma: Floats) -> tuple[Floats, Floats]:
        """Each scaled constraint's gradient, then Σλ's; and minus the Lagrangian's Hessian."""
        programs, technology = self.programs, self.programs.technology
        (count, slots), variables = self.weights.shape, len(technology.signs)
        width = self.free.shape[1]
        # The evaluated unit is the last member. Only a directional β moves its entry of u_k.
        to_u = np.empty((count, slots + 1, variables))
        to_u[:, :-1], to_u[:, -1] = self.per_weight[:, :, None], -technology.signs * programs.d
        by_u = technology.signed[self.members]
        curvature = np.zeros((count, width, width))
        for k in np.flatnonzero(programs.noisy).tolist():
            own_entry = -(1 + technology.signs[k] * programs.d[:, k] * self.steps[:, 0])
            covariance = self._covariance(k)
            per_sigma = np.where(sigma[:, k] > 0, 1 / sigma[:, k], 0)[:, None]
            u = np.column_stack([self.weights, own_entry])
            of_sigma = (covariance @ u[:, :, None])[:, :, 0] * per_sigma
            by_u[:, :, k] -= programs.kappa[:, k, None] * of_sigma
            hessian = covariance - of_sigma[:, :, None] * of_sigma[:, None, :]
            price = (self.multipliers * programs.kappa / programs.scale)[:, k, None] * per_sigma
            curvature[:, : slots + 1, : slots + 1] += (
                (price * to_u[:, :, k])[:, :, None] * hessian * to_u[:, None, :, k]
            )
        by_member = (by_u * to_u).transpose(0, 2, 1)
        which_step = np.eye(variables) if programs.step_sign else np.ones((variables, 1))
        slopes = np.zeros((count, variables + 1, width))
        slopes[:, :-1, :slots] = by_member[:, :, :-1]
        steps = slice(slots, slots + self.steps.shape[1])
        slopes[:, :-1, steps] = (by_member[:, :, -1] - programs.g)[:, :, None] * which_step
        if programs.trade_offs is not None:
            slopes[:, :-1, steps.stop :] = programs.trade_offs.transpose(0, 2, 1)
        slopes[:, :-1] /= programs.scale[:, :, None]
        slopes[:, -1, :slots] = self.per_weight
        return slopes, curvature

    def _covariance(self, k: int) -> Floats:
        technology, members = self.programs.technology, self.members
        same = members[:, :, None] == members[:, None, :]
        covariance: Floats = same * technology.own[members, k][:, :, None] ** 2
        if k in technology.shared:
            loadings = technology.shared[k][members]
            covariance += loadings @ loadings.transpose(0, 2, 1)
        return covariance
