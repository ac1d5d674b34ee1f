"""The risk α of joint chance constraints, as a budget that the noisy variables share."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from ccdea_core.arrays import Floats, Ints

# No variable gets less than this share of the risk; less would not change β.
LEAST_SHARE = 1e-8


@dataclass(frozen=True)
class Budget:
    """The risk α as a sum to share out: −Σ log(1 − α_k) if independent, else Σ α_k."""

    alpha: Floats
    independent: bool

    def of(self, rows: Ints) -> "Budget":
        """The budget of some programs."""
        return Budget(self.alpha[rows], self.independent)

    @property
    def total(self) -> Floats:
        """A column with each program's budget."""
        return (-np.log1p(-self.alpha) if self.independent else self.alpha)[:, None]

    def quantiles(self, shares: Floats) -> Floats:
        """The z_k that spend the budget in these proportions."""
        shares = np.maximum(shares / shares.sum(axis=1, keepdims=True), LEAST_SHARE)
        return self._quantiles(self.total * shares / shares.sum(axis=1, keepdims=True))

    def quantiles_and_slopes(self, shares: Floats) -> tuple[Floats, Floats]:
        """The z_k that costs each of these shares, and its derivative in the share."""
        z = self._quantiles(self.total * shares)
        return z, -1 / (self.decay(z) * shares)

    def _quantiles(self, spent: Floats) -> Floats:
        return np.asarray(-ndtri(-np.expm1(-spent) if self.independent else spent))

    def shares(self, z: Floats) -> Floats:
        """The share of the budget that each z_k costs."""
        return np.asarray((-log_ndtr(z) if self.independent else ndtr(-z)) / self.total)

    def decay(self, z: Floats) -> Floats:
        """Minus the derivative of that share's logarithm in z_k."""
        log_density = -(z**2) / 2 - np.log(2 * np.pi) / 2 - self.independent * log_ndtr(z)
        return np.asarray(np.exp(log_density) / (self.shares(z) * self.total))
