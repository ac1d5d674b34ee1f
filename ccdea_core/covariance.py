"""One variable's covariance between units, kept in factored form."""

from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.errors import ModelError

# Rounding a printed matrix to three or four digits can change a correlation by this much.
_ROUNDING = 1e-3
_NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class Covariance:
    """The matrix Σ = diag(own²) + shared · sharedᵀ: independent noise plus common factors.

    `own` has a standard deviation for each unit, and `shared` a column of loadings for each factor.
    Independent noise therefore needs no n × n matrix.
    """

    own: Floats
    shared: Floats

    @classmethod
    def independent(cls, deviations: Floats) -> "Covariance":
        """Noise with no covariance between units."""
        return cls(deviations, np.zeros((len(deviations), 0)))

    def __add__(self, other: "Covariance") -> "Covariance":
        shared = np.concatenate([self.shared, other.shared], axis=1)
        return Covariance(np.hypot(self.own, other.own), shared)

    def among(self, rows: Ints | list[int]) -> "Covariance":
        """The covariance of some units, in the order given."""
        return Covariance(self.own[rows], self.shared[rows])

    @property
    def deviations(self) -> Floats:
        """Each unit's standard deviation."""
        return np.asarray(np.sqrt(self.own**2 + (self.shared**2).sum(axis=1)))


def factor_matrix(matrix: Floats, names: list[str], variable: str) -> tuple[Covariance, list[str]]:
    """Factor a user's matrix, singular or not, with a note if rounding had to be repaired."""
    subject = f"The covariance matrix of {variable}"
    variances = np.diag(matrix)
    if (variances < 0).any():
        unit = names[int(np.argmin(variances))]
        raise ModelError(
            f"{subject} is not positive semidefinite: the variance of {unit} is negative.", "noise"
        )
    deviations = np.sqrt(variances)
    impossible = (deviations == 0) & (matrix.any(axis=0) | matrix.any(axis=1))
    if impossible.any():
        raise ModelError(
            f"{subject} is not positive semidefinite: {names[int(np.argmax(impossible))]} has no "
            "variance, yet a covariance with another unit.",
            "noise",
        )
    if np.count_nonzero(matrix) == np.count_nonzero(variances):
        return Covariance.independent(deviations), []
    # Convert to correlations, so that one tolerance suits large and small units alike.
    divisor = np.where(deviations > 0, deviations, 1.0)
    correlation = matrix / divisor[:, None] / divisor
    asymmetry = np.abs(correlation - correlation.T)
    if asymmetry.max() > _ROUNDING:
        i, j = np.unravel_index(np.argmax(asymmetry), asymmetry.shape)
        raise ModelError(
            f"{subject} is not symmetric: it has {matrix[i, j]:g} for {names[i]} with {names[j]}, "
            f"but {matrix[j, i]:g} the other way round.",
            "noise",
        )
    factor, least = _factor_correlation((correlation + correlation.T) / 2, subject)
    length = np.linalg.norm(factor, axis=1)
    shared = factor * (deviations / np.where(length > 0, length, 1.0))[:, None]
    notes = []
    if asymmetry.max() > 1e-9 or least < -1e-9:
        notes.append(
            f"{subject} was not exactly symmetric and positive semidefinite, by no more than "
            "rounding explains. It was repaired, keeping every variance."
        )
    return Covariance(np.zeros(len(matrix)), shared), notes


def _factor_correlation(correlation: Floats, subject: str) -> tuple[Floats, float]:
    eigenvalues, vectors = np.linalg.eigh(correlation)
    # Independent errors of size ε move the eigenvalues by about ε·√n.
    if eigenvalues[0] < -_ROUNDING * np.sqrt(len(correlation)):
        raise ModelError(
            f"{subject} is not positive semidefinite: some mix of the units would have a negative "
            f"variance (its correlation matrix has the eigenvalue {eigenvalues[0]:.3g}).",
            "noise",
        )
    kept = eigenvalues > _NEGLIGIBLE * eigenvalues[-1]
    return vectors[:, kept] * np.sqrt(eigenvalues[kept]), float(eigenvalues[0])
