"""What a solver's multipliers prove, by weak duality."""

import numpy as np

from ccdea_core.arrays import Floats, Mask
from ccdea_core.engine.answers import Proposal
from ccdea_core.engine.programs import Programs


class DualBound:
    """Every feasible point has of_steps · t ≤ bound + Σ_j gain_j · λ_j.

    That holds for any multipliers inside the dual cones, so they are first put there. They are
    optimal when of_steps is the objective, no gain is positive, and the bound is reached.
    """

    def __init__(self, programs: Programs, proposal: Proposal) -> None:
        self._programs, self._columns = programs, proposal.columns
        technology, units = programs.technology, programs.units
        low, high = programs.bounds
        self.multipliers = np.maximum(proposal.multipliers, 0) * ~programs.void()
        self.of_scale = np.maximum(proposal.scale_dual, 0 if high == np.inf else -np.inf)
        self._own, self._shared = self._inside_dual_cones(proposal)

        own = self.multipliers * technology.signed[units] + technology.own[units] * self._own[:, -1]
        for k, duals in self._shared.items():
            own[:, k] += (duals * technology.shared[k][units]).sum(axis=1)
        self._of_unit = own.sum(axis=1)
        self.bound = -self._of_unit - self.of_scale * np.where(self.of_scale < 0, high, low)
        per_variable = technology.signs * programs.d * own + self.multipliers * programs.g
        self.of_steps = per_variable if programs.step_sign else per_variable.sum(axis=1)[:, None]

    def inside_gains(self) -> Floats:
        """The gain of each unit of the working set, per unit of λ."""
        technology, columns = self._programs.technology, self._columns
        terms = technology.signed[columns] * self.multipliers[:, None, :]
        gains = (terms + technology.own[columns] * self._own[:, :-1]).sum(axis=2)
        for k, duals in self._shared.items():
            gains += (technology.shared[k][columns] @ duals[:, :, None])[:, :, 0]
        if self._programs.self_peer:
            gains[:, 0] = self._of_unit
        return np.asarray(gains + self.of_scale[:, None])

    def outside_gains(self, block: slice) -> Floats:
        """The gain of every other unit, per unit of scaled λ, for some of the programs."""
        technology, columns = self._programs.technology, self._columns[block]
        gains = self.multipliers[block] @ technology.by_variable
        for k, duals in self._shared.items():
            gains += duals[block] @ technology.shared[k].T
        if self._programs.bounds != (0, np.inf):
            gains += self.of_scale[block, None]
        gains /= self._programs.all_sizes(block)
        gains[np.arange(len(columns))[:, None], columns] = -np.inf
        return np.asarray(gains)

    def mispricing(self, infeasible: Mask) -> Floats:
        """How far each step's price is from its objective, or from 0 to prove infeasibility."""
        shortfall = self._programs.gain * ~infeasible[:, None] - self.of_steps
        if self._programs.step_sign == 0:
            return np.asarray(np.abs(shortfall))
        return np.asarray(np.maximum(self._programs.step_sign * shortfall, 0))

    def _inside_dual_cones(self, proposal: Proposal) -> tuple[Floats, dict[int, Floats]]:
        own = proposal.own_duals.copy()
        own[:, :-1][proposal.columns == self._programs.units[:, None]] = 0
        squares = (own**2).sum(axis=1)
        for k, duals in proposal.shared_duals.items():
            squares[:, k] += (duals**2).sum(axis=1)
        length, allowed = np.sqrt(squares), self.multipliers * self._programs.kappa
        shrink = np.where(length > allowed, allowed / length, 1.0)
        shared = {k: duals * shrink[:, k, None] for k, duals in proposal.shared_duals.items()}
        return own * shrink[:, None, :], shared
