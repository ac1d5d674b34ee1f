"""The regression behind a noise estimate: its response, its regressors, and the model's noise."""

from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.covariance import Covariance
from ccdea_core.dataset import Dataset, signs, unreported
from ccdea_core.errors import DataError, ModelError, listing

# A variable can enter the response if at least this share of the units has a value above 0.
_LEAST_POSITIVE = 0.75
# Differences of logarithms below this are rounding error.
ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Design:
    """Which variables are explained, and by which others.

    The response is the mean logarithm of the `explained` variables, which are noisy outputs or,
    if no output is noisy, noisy inputs. Its sign makes inefficiency lower it.

    Attributes
    ----------
    explained, opposite
        By variable: whether it is in the response, and whether it is on the other side.
    shares
        Unit by variable: the model's deviation at c = 1, as a share of the value.
    """

    explained: Mask
    opposite: Mask
    sign: float
    shares: Floats

    @classmethod
    def of(cls, data: Dataset, covariances: list[Covariance]) -> "Design":
        """Choose the response for noise with these covariances, or raise an error."""
        values = data.values[~unreported(data)]
        noisy = np.array([covariance.deviations.any() for covariance in covariances])
        has_logarithm = (values >= 0).all(axis=0)
        has_logarithm &= (values > 0).sum(axis=0) >= _LEAST_POSITIVE * max(len(values), 1)
        if not (noisy & has_logarithm).any():
            raise DataError(
                "The noise is estimated from the logarithms of the noisy variables, but "
                f"{listing(np.array(data.variables)[noisy])} cannot be used: it takes a variable "
                f"with no negative value, and above 0 for at least {_LEAST_POSITIVE:.0%} of the "
                "units. State the noise yourself, or make another variable noisy."
            )
        pairs = zip(covariances, data.values.T, strict=True)
        shares = np.column_stack([_shares(covariance, column) for covariance, column in pairs])
        usable = has_logarithm & (shares > 0).any(axis=0)
        if not usable.any():
            raise ModelError(
                "This noise moves all units alike, so their scatter says nothing about its level. "
                "Use a correlation below 1.",
                "noise",
            )
        sign = float(signs(data)[usable].max())
        return cls(usable & (signs(data) == sign), signs(data) != sign, sign, shares)

    def has_response(self, values: Floats) -> Mask:
        """Which rows have no missing value, and are above 0 in every explained variable."""
        complete = np.isfinite(values).all(axis=-1)
        return np.asarray(complete & (values[..., self.explained] > 0).all(axis=-1))

    def regression(self, values: Floats) -> tuple[Floats, Floats]:
        """The response and the centred regressors of some rows.

        The regressors are the other variables in order, then the explained ones' log ratios.
        """
        logs = np.log(values[:, self.explained])
        others = [_logarithm(column) for column in values[:, ~self.explained].T]
        regressors = np.column_stack([*others, logs[:, 1:] - logs[:, :1]])
        return self.sign * logs.mean(axis=1), regressors - regressors.mean(axis=0)

    def deviations(self, units: Ints, coefficients: Floats) -> Floats:
        """The standard deviation that the model's noise gives these units' residuals at c = 1.

        Noise in the inputs, if the response is of outputs, or the reverse, reaches the residual
        through the scale elasticity. That is divided evenly among those variables, because their
        separate `coefficients` are estimated imprecisely.
        """
        opposite = coefficients[: np.count_nonzero(~self.explained)][self.opposite[~self.explained]]
        elasticity = np.clip(self.sign * opposite.sum(), 0, 1)
        weights = self.explained / self.explained.sum()
        weights = weights + elasticity * self.opposite / self.opposite.sum()
        return np.asarray(np.linalg.norm(self.shares[units] * weights, axis=1))


def evenly_spaced(rows: Ints, most: int) -> Ints:
    """All the rows, or `most` of them at even steps."""
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(np.intp)]


def orthonormal(columns: Floats) -> Floats:
    """An orthonormal basis of the columns, without those that are constant or collinear."""
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(basis[:, sizes > ROUNDING * np.sqrt(len(columns))])


def _shares(covariance: Covariance, column: Floats) -> Floats:
    """Standard deviations as shares of the values, without any shock common to all units."""
    positive = column > 0
    if not positive.any() or (column < 0).any():
        return np.zeros(len(column))
    shared = covariance.shared[positive] / column[positive, None]
    apart = np.linalg.norm(shared - shared.mean(axis=0), axis=1)
    apart[apart <= ROUNDING * np.linalg.norm(shared, axis=1)] = 0
    shares = np.zeros(len(column))
    shares[positive] = np.hypot(covariance.own[positive] / column[positive], apart)
    return shares


def _logarithm(column: Floats) -> Floats:
    """The logarithm, or for a column with zeros or negative values the inverse hyperbolic sine."""
    if (column > 0).all():
        return np.log(column)
    sizes = np.abs(column[column != 0])
    # It is close to the logarithm for values above a tenth of the median size.
    return np.arcsinh(10 * column / np.median(sizes)) if len(sizes) else column
