"""The means of the constraints as scaled rows, for the quick method."""

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.technology import rows_of


class ScaledRows:
    """constants + Σ_j column_j · scaled λ_j − step_column · t ≥ 0, for the variables, then for Σλ.

    Programs lie along the last axis, where NumPy is quickest on many small arrays.

    Attributes
    ----------
    equal
        The rows that hold as equalities.
    of_total
        The coefficient of Σλ in each of its rows.
    """

    def __init__(self, programs: Programs) -> None:
        self.programs, technology = programs, programs.technology
        low, high = programs.bounds
        sides = [(1.0, low)] if low == high else [(1.0, low), (-1.0, high)]
        sides = [(sign / max(bound, 1), bound) for sign, bound in sides if 0 < bound < np.inf]
        self.variables = len(technology.signs)
        self.of_total = np.array([factor for factor, _ in sides])
        self.equal = np.array([*technology.equal, *(low == high for _ in sides)])
        self.per_scale = np.ascontiguousarray(1 / programs.scale.T)
        own = rows_of(technology.signed, programs.units)
        if technology.equal.any():
            # The simplex method starts at λ = 0, and needs an equality to be negative there.
            self.per_scale[(technology.equal & (own < 0)).T] *= -1
        self.constants, self.step_column = np.zeros((2, len(self.equal), len(programs)))
        self.constants[: self.variables] = programs.trivial.T - own.T * self.per_scale
        for row, (factor, bound) in enumerate(sides, self.variables):
            self.constants[row] = -factor * bound
        step = programs.d * technology.signs * own + programs.g
        self.step_column[: self.variables] = step.T * self.per_scale

    def columns(self, units: Ints, per_weight: Floats, out: Floats) -> None:
        """Fill `out`, row by slot by program, with the columns of these units (slot by program)."""
        means = out[: self.variables]
        np.multiply(self.programs.technology.signed.T.take(units, axis=1), per_weight, out=means)
        means *= self.per_scale[:, None]
        out[self.variables :] = self.of_total[:, None, None] * per_weight

    def unscaled(self, duals: Floats) -> tuple[Floats, Floats]:
        """The multipliers, program by variable, and the multiplier of Σλ, from the rows' duals."""
        multipliers = duals[: self.variables] * self.per_scale
        return multipliers.T, self.of_total @ duals[self.variables :]

    def scaled(self, multipliers: Floats, scale_dual: Floats) -> Floats:
        """The reverse. An inequality's dual may come out negative, where it does not bind."""
        return np.vstack([multipliers.T / self.per_scale, scale_dual / self.of_total[:, None]])
