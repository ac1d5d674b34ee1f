"""The constraints at a point, from the unscaled data."""

from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs


@dataclass(frozen=True, eq=False)
class Constraints:
    """Each constraint at a point: its slack, its deviation at c = 1, and the size of its terms."""

    slack: Floats
    sigma: Floats
    magnitude: Floats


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
    return np.asarray(np.max([worst, np.zeros_like(worst), low - total, total / high - 1], axis=0))
