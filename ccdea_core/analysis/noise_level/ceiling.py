"""A ceiling on the noise of one table, from a normal-exponential stochastic frontier."""

from itertools import combinations

import numpy as np
from scipy.optimize import brentq, minimize, minimize_scalar
from scipy.special import log_ndtr

from ccdea_core.analysis.noise_level.design import ROUNDING, orthonormal
from ccdea_core.arrays import Floats
from ccdea_core.errors import DataError

_UNITS_PER_COEFFICIENT = 4
_MOST_COEFFICIENTS = 100
LEAST_DEGREES_OF_FREEDOM = 8
# Half the 90% point of chi-squared with one degree of freedom, for a one-sided 95% limit.
_LIKELIHOOD_DROP = 1.353
# The search over σ goes down in these steps, until the likelihood has fallen this far.
_STEP, _LEAST_SIGMA, _FAR_BELOW = 0.8, 0.03, 8.0
# Bounds on ln(mean inefficiency / σ). At the lower one the error is normal for all purposes.
_RATIO_BOUNDS = (-3.0, 6.0)
# A fit has converged if one more Newton step would gain about this little log-likelihood.
_CONVERGED = 1e-3


def fit_ceiling(response: Floats, regressors: Floats) -> tuple[float, float]:
    """The deviation σ of the response's noise at the maximum likelihood, and its upper limit."""
    basis = _translog(regressors)
    units, coefficients = basis.shape
    if units - coefficients < LEAST_DEGREES_OF_FREEDOM:
        raise DataError(
            f"{units} usable units are too few to say anything about the noise: with these "
            f"variables it takes at least {regressors.shape[1] + 1 + LEAST_DEGREES_OF_FREEDOM}."
        )
    residuals = response - basis @ (basis.T @ response)
    scatter = float(np.sqrt(residuals @ residuals / (units - coefficients)))
    if scatter < ROUNDING:
        raise DataError(
            "The units lie exactly on a smooth surface, as made-up figures do, so there is no "
            "scatter from which to judge the noise."
        )
    best, high = _Profile(residuals / scatter, basis).maximum_and_limit()
    return scatter * best, scatter * high


def _translog(regressors: Floats) -> Floats:
    """A basis of the linear terms, and of squares and cross products if there are enough units."""
    units = len(regressors)
    varying = regressors[:, np.ptp(regressors, axis=0) > ROUNDING].T
    columns = [np.ones(units), *varying]
    room = min(units // _UNITS_PER_COEFFICIENT, _MOST_COEFFICIENTS)
    count = len(varying)
    if 1 + 2 * count <= room:
        columns += [column**2 for column in varying]
    if 1 + 2 * count + count * (count - 1) // 2 <= room:
        columns += [first * second for first, second in combinations(varying, 2)]
    return orthonormal(np.column_stack(columns))


class _Profile:
    """The profile log-likelihood of σ, for least squares residuals with a deviation of 1."""

    def __init__(self, residuals: Floats, basis: Floats) -> None:
        self._residuals, self._basis = residuals, basis
        self._known: dict[float, float] = {}

    def maximum_and_limit(self) -> tuple[float, float]:
        """σ at the maximum, and the largest σ whose likelihood is within the limit's drop."""
        units, coefficients = self._basis.shape
        grid = [float(np.exp(3 / np.sqrt(units - coefficients)))]
        while grid[-1] > _LEAST_SIGMA and self.at(grid[-1]) > max(map(self.at, grid)) - _FAR_BELOW:
            grid.append(_STEP * grid[-1])
        near = max(grid, key=self.at)
        bounds = max(near * _STEP, grid[-1]), min(near / _STEP, grid[0])
        minimize_scalar(lambda sigma: -self.at(sigma), bounds=bounds, options={"xatol": 1e-3})
        best = max(self._known, key=self.at)
        threshold = self.at(best) - _LIKELIHOOD_DROP
        inside = max(sigma for sigma, value in self._known.items() if value >= threshold)
        outside = min((sigma for sigma in self._known if sigma > inside), default=2 * inside)
        return best, float(brentq(lambda s: self.at(s) - threshold, inside, outside, xtol=1e-5))

    def at(self, sigma: float) -> float:
        """The log-likelihood, maximised over the coefficients and the mean inefficiency."""
        sigma = float(sigma)
        if sigma not in self._known:
            units, coefficients = self._basis.shape
            # Without the term for the coefficients' degrees of freedom, the fit collapses to σ = 0.
            self._known[sigma] = self._fit(sigma) - (units - coefficients) * np.log(sigma)
        return self._known[sigma]

    def _fit(self, sigma: float) -> float:
        units, coefficients = self._basis.shape
        # Start where the inefficiency takes up the variance that σ leaves.
        ratio = np.sqrt(max(1 / sigma**2 - 1, 0.25))
        start = np.append(np.zeros(coefficients), np.log(ratio) * np.sqrt(units))
        low, high = np.sqrt(units) * np.array(_RATIO_BOUNDS)
        fit = minimize(
            self._loss,
            start,
            args=(sigma,),
            jac=True,
            method="L-BFGS-B",
            bounds=[(None, None)] * coefficients + [(low, high)],
            options={"ftol": 1e-12, "gtol": 1e-4},
        )
        slope = fit.jac if low < fit.x[-1] < high else fit.jac[:-1]
        if not slope @ slope < _CONVERGED:
            raise DataError(
                "The frontier that the noise is judged from could not be fitted to these data. "
                "Look for extreme values, or state the noise yourself."
            )
        # With no inefficiency at all the error is normal, and least squares is the best fit.
        normal = -0.5 * (self._residuals @ self._residuals / sigma**2 + units * np.log(2 * np.pi))
        return float(max(-fit.fun, normal))

    def _loss(self, point: Floats, sigma: float) -> tuple[float, Floats]:
        """Minus the log-likelihood of the errors in units of σ, and its gradient.

        The point holds the coefficients, then ln(mean inefficiency / σ) times √n. On that scale
        all have a like curvature.
        """
        root = np.sqrt(len(self._residuals))
        ratio = np.exp(point[-1] / root)
        errors = self._residuals / sigma - self._basis @ point[:-1] - ratio
        z = -errors - 1 / ratio
        log_tail = log_ndtr(z)
        density = errors / ratio + 0.5 / ratio**2 + log_tail - np.log(ratio)
        mills = np.exp(-0.5 * z**2 - log_tail) / np.sqrt(2 * np.pi)
        by_error = 1 / ratio - mills
        by_log_ratio = (mills - errors) / ratio - 1 / ratio**2 - 1 - ratio * by_error
        gradient = np.append(self._basis.T @ by_error, -by_log_ratio.sum() / root)
        return -float(density.sum()), gradient
