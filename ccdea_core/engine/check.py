"""The check that every solver's answer must pass.

It uses the unscaled data and nothing that the solver says of itself. The point must meet every
constraint, and the multipliers must prove, by weak duality over *all* units, that no point does
better. The same prices say which absent units would improve a working set.
"""

from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.answers import ZERO, Answers, Proposal
from ccdea_core.engine.programs import Programs

# Reduced gains within this of 0 may belong to a peer in some optimum.
TIE = 1e-6
# A λ that moves no constraint by this share is an interior-point solver's way of saying 0.
_DUST = 1e-6
# How many near-peers an answer remembers, to start the next solve.
_RUNNERS_UP = 4


@dataclass(frozen=True, eq=False)
class Constraints:
    """Each constraint at a point: its slack, its deviation at c = 1, and the size of its terms."""

    slack: Floats
    sigma: Floats
    magnitude: Floats


@dataclass(frozen=True, eq=False)
class Verdict:
    """The answers, and for each unit outside the working set what it would gain (else −inf)."""

    answers: Answers
    outside_gains: Floats


def evaluate(programs: Programs, columns: Ints, weights: Floats, steps: Floats) -> Constraints:
    """The constraints of the one formulation, computed as they are written."""
    technology = programs.technology
    members = np.hstack([columns, programs.units[:, None]])
    u = np.empty((*members.shape, len(technology.signs)))
    u[:, :-1] = weights[:, :, None]
    u[:, -1] = -(1 + technology.signs * programs.d * steps)
    terms = technology.signed[members] * u
    if programs.self_peer:
        u[:, -1] += u[:, 0]
        u[:, 0] = 0
    variance = ((technology.own[members] * u) ** 2).sum(axis=1)
    for k, shared in technology.shared.items():
        variance[:, k] += ((u[:, None, :, k] @ shared[members]) ** 2).sum(axis=(1, 2))
    sigma = np.sqrt(variance)
    slack = terms.sum(axis=1) - programs.g * steps - programs.kappa * sigma
    return Constraints(slack, sigma, np.maximum(programs.scale, np.abs(terms).sum(axis=1) / 2))


def violation(programs: Programs, weights: Floats, constraints: Constraints) -> Floats:
    """By what share of its terms the worst constraint fails."""
    total = weights.sum(axis=1)
    low, high = programs.bounds
    worst = (-constraints.slack / constraints.magnitude).max(axis=1)
    return np.maximum(np.maximum(worst, 0), np.maximum(low - total, total / high - 1))


@np.errstate(all="ignore")
def check(programs: Programs, proposal: Proposal) -> Verdict:
    """Accept what is feasible and proved optimal, or proved infeasible."""
    columns, infeasible = proposal.columns, proposal.infeasible
    rows, filled = np.arange(len(programs))[:, None], programs.filled(columns)
    weights = np.where(infeasible[:, None], 0, np.maximum(proposal.weights, 0))
    steps = np.where(
        infeasible[:, None] | (programs.step_sign * proposal.steps < 0), 0, proposal.steps
    )
    constraints = evaluate(programs, columns, weights, steps)
    value = (programs.gain * steps).sum(axis=1)
    prices = _Prices(programs, proposal)

    # A proof of infeasibility has no scale of its own, so its bound is set to −1.
    unit = np.where(infeasible, -prices.bound, np.maximum(1, np.abs(value)))
    sizes = programs.sizes()
    gains = prices.gains
    gains /= sizes
    gains /= unit[:, None]
    inside_gains = np.where(filled, gains[rows, columns], -np.inf)
    np.putmask(gains, ~programs.candidates(), -np.inf)
    gains[rows, columns] = -np.inf
    best_outside = gains.max(axis=1)
    scaled_weights = weights * sizes[rows, columns]

    excess = np.maximum(np.maximum(best_outside, inside_gains.max(axis=1)), 0)
    mispriced = _mispricing(programs, prices.of_steps, infeasible) * np.maximum(1, np.abs(steps))
    error = excess * np.maximum(1, scaled_weights.sum(axis=1)) + mispriced.sum(axis=1) / unit
    bought = (prices.multipliers * np.maximum(-constraints.slack, 0)).sum(axis=1)
    gap = (np.abs(prices.bound - value) + bought) / unit
    error = np.where(
        infeasible, error, np.maximum(error + gap, violation(programs, weights, constraints))
    )
    error = np.where((unit > 0) & np.isfinite(error), error, np.inf)

    # At an interior-point optimum, of each slack and its multiplier one is far the smaller.
    relative_slack = constraints.slack / constraints.magnitude
    pressure = prices.multipliers * constraints.magnitude / unit[:, None]
    total, (low, high) = weights.sum(axis=1), programs.bounds
    room = np.where(prices.of_scale > 0, total - low, high - total)
    is_peer = (scaled_weights > -inside_gains) | (
        _influence(programs, columns, weights, constraints) > _DUST
    )
    order = _peers_first(programs, is_peer, inside_gains)
    answers = Answers(
        value=np.where(error <= ZERO, np.where(infeasible, -np.inf, value), np.nan),
        error=error,
        steps=steps,
        columns=columns[rows, order],
        weights=np.where(is_peer, weights, 0)[rows, order],
        slack=constraints.slack,
        sigma=constraints.sigma,
        multipliers=prices.multipliers,
        binding=(pressure > relative_slack) | programs.void(),
        scale_binding=(np.abs(prices.of_scale) / unit > room) | (low == high),
        tied=best_outside > -TIE,
    )
    return Verdict(answers, gains)


class _Prices:
    """What the multipliers prove: of_steps · t ≤ bound + gains · λ for every feasible point."""

    def __init__(self, programs: Programs, proposal: Proposal) -> None:
        technology, units, columns = programs.technology, programs.units, proposal.columns
        rows = np.arange(len(programs))
        self.multipliers = np.maximum(proposal.multipliers, 0) * ~programs.void()
        low, high = programs.bounds
        self.of_scale = np.maximum(proposal.scale_dual, 0 if high == np.inf else -np.inf)
        own, shared = self._inside_dual_cones(programs, proposal)

        self.gains = self.multipliers @ technology.signed.T
        unit_price = (
            self.multipliers * technology.signed[units] + technology.own[units] * own[:, -1]
        )
        self.gains[rows[:, None], columns] += (technology.own[columns] * own[:, :-1]).sum(axis=2)
        for k, duals in shared.items():
            self.gains += duals @ technology.shared[k].T
            unit_price[:, k] += (duals * technology.shared[k][units]).sum(axis=1)
        self.gains[rows, units] = unit_price.sum(axis=1)
        if programs.bounds != (0, np.inf):
            self.gains += self.of_scale[:, None]
        self.bound = -unit_price.sum(axis=1) - self.of_scale * np.where(
            self.of_scale < 0, high, low
        )
        per_variable = technology.signs * programs.d * unit_price + self.multipliers * programs.g
        self.of_steps = per_variable if programs.step_sign else per_variable.sum(axis=1)[:, None]

    def _inside_dual_cones(
        self, programs: Programs, proposal: Proposal
    ) -> tuple[Floats, dict[int, Floats]]:
        own = proposal.own_duals.copy()
        own[:, :-1][proposal.columns == programs.units[:, None]] = 0
        squares = (own**2).sum(axis=1)
        for k, duals in proposal.shared_duals.items():
            squares[:, k] += (duals**2).sum(axis=1)
        length, allowed = np.sqrt(squares), self.multipliers * programs.kappa
        shrink = np.where(length > allowed, allowed / length, 1.0)
        shared = {k: duals * shrink[:, k, None] for k, duals in proposal.shared_duals.items()}
        return own * shrink[:, None, :], shared


def _mispricing(programs: Programs, prices: Floats, infeasible: Mask) -> Floats:
    shortfall = programs.gain * ~infeasible[:, None] - prices
    if programs.step_sign == 0:
        return np.asarray(np.abs(shortfall))
    return np.asarray(np.maximum(programs.step_sign * shortfall, 0))


def _influence(
    programs: Programs, columns: Ints, weights: Floats, constraints: Constraints
) -> Floats:
    technology = programs.technology
    reach = np.abs(technology.signed[columns])
    reach += technology.deviations[columns] * programs.kappa[:, None, :]
    shares = (reach / constraints.magnitude[:, None, :]).max(axis=2)
    return np.asarray(weights * np.maximum(shares, programs.bounds != (0, np.inf)))


def _peers_first(programs: Programs, is_peer: Mask, gains: Floats) -> Ints:
    merit = np.where(is_peer, 1.0, np.minimum(gains, 0))
    if programs.self_peer:
        merit[:, 0] = 2
    width = int(is_peer.sum(axis=1).max()) + _RUNNERS_UP
    return np.argsort(-merit, axis=1, kind="stable")[:, :width]
