"""An upper limit (the "ceiling") on the noise in cross-sectional data, by stochastic frontier.

This is the zero-inefficiency model: the noise is normal, a share of the units is efficient, and the
others' inefficiency is exponential. If every unit had to be inefficient, part of the efficient
units' noise would be mistaken for inefficiency.
"""

from itertools import combinations
from typing import Any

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
# The search multiplies σ by _STEP until it reaches _LEAST_SIGMA, or until the log-likelihood is
# _STOP_DROP below its best value.
_STEP, _LEAST_SIGMA, _STOP_DROP = 0.7, 0.03, 4.0
# The bounds on ln(mean inefficiency / σ) and on the share of efficient units, and that share's
# starting value.
_BOUNDS, _INITIAL_SHARE = ((-3.0, 8.0), (0.001, 0.99)), 0.5
# A fit has converged if its squared projected gradient, or the gain from a restart, is below this.
_CONVERGED, _MOST_RESTARTS = 1e-3, 5
_TOLERANCES = {"ftol": 1e-12, "gtol": 3e-3}


def fit_ceiling(response: Floats, regressors: Floats) -> tuple[float, float]:
    """The maximum likelihood estimate of the noise's standard deviation σ, and its upper limit."""
    basis = _translog(response, regressors)
    units, coefficients = basis.shape
    if units - coefficients < LEAST_DEGREES_OF_FREEDOM:
        least = regressors.shape[1] + 1 + LEAST_DEGREES_OF_FREEDOM
        raise DataError(
            f"{units} usable units with different figures are too few to judge the noise: with "
            f"these variables it takes at least {least}."
        )
    residuals = response - basis @ (basis.T @ response)
    scatter = float(np.sqrt(residuals @ residuals / (units - coefficients)))
    if scatter < ROUNDING:
        raise DataError(
            "The units lie exactly on a smooth surface, as made-up figures do, so there is no "
            "scatter from which to judge the noise."
        )
    best, high = _Profile(residuals / scatter, basis).maximum_and_limit()
    return _undo_skew(scatter * best, scatter), _undo_skew(scatter * high, scatter)


def _undo_skew(sigma: float, scatter: float) -> float:
    """Convert a standard deviation fitted to logarithms into a share of the value itself.

    The logarithm of normally distributed values is skewed to the left, as inefficiency is. So the
    fit takes σ mostly from the shorter right tail, where a rise by a share c appears as ln(1 + c).
    The result is capped at `scatter`, the least squares deviation, which needs no correction.
    """
    return max(sigma, min(float(np.expm1(sigma)), scatter))


def _translog(response: Floats, regressors: Floats) -> Floats:
    """An orthonormal basis of the linear terms, and of squares and cross products if they help.

    Terms that explain nothing would cost degrees of freedom and so raise the ceiling. Akaike's
    criterion decides, among the choices for which there are enough units.
    """
    units = len(regressors)
    varying = regressors[:, np.ptp(regressors, axis=0) > ROUNDING].T
    squares = [(column, column) for column in varying]
    room = min(units // _UNITS_PER_COEFFICIENT, _MOST_COEFFICIENTS) - 1 - len(varying)
    bases = [
        orthonormal(np.column_stack([np.ones(units), *varying, *(a * b for a, b in pairs)]))
        for pairs in ([], squares, [*squares, *combinations(varying, 2)])
        if len(pairs) <= max(room, 0)
    ]

    def criterion(basis: Floats) -> float:
        residuals = response - basis @ (basis.T @ response)
        return float(units * np.log(residuals @ residuals + ROUNDING**2) + 2 * basis.shape[1])

    return min(bases, key=criterion)


class _Profile:
    """The profile log-likelihood of σ, for least squares residuals with a deviation of 1."""

    def __init__(self, residuals: Floats, basis: Floats) -> None:
        self._residuals, self._basis = residuals, basis
        self._known: dict[float, float] = {}

    def maximum_and_limit(self) -> tuple[float, float]:
        """The σ of maximum likelihood, and the largest σ within _LIKELIHOOD_DROP of the maximum."""
        units, coefficients = self._basis.shape
        # The least squares fit, σ = 1, is often a local maximum, so search a grid first.
        grid = [float(np.exp(3 / np.sqrt(units - coefficients))), 1.0]
        while grid[-1] > _LEAST_SIGMA and self.at(grid[-1]) > max(map(self.at, grid)) - _STOP_DROP:
            grid.append(_STEP * grid[-1])
        near = max(grid, key=self.at)
        bounds = max(near * _STEP, grid[-1]), min(near / _STEP, grid[0])
        minimize_scalar(lambda sigma: -self.at(sigma), bounds=bounds, options={"xatol": near / 200})
        best = max(self._known, key=self.at)
        threshold = self.at(best) - _LIKELIHOOD_DROP
        inside = max(sigma for sigma, value in self._known.items() if value >= threshold)
        outside = min((sigma for sigma in self._known if sigma > inside), default=2 * inside)
        return best, float(brentq(lambda s: self.at(s) - threshold, inside, outside, rtol=1e-4))

    def at(self, sigma: float) -> float:
        """The log-likelihood, maximised over all but σ."""
        sigma = float(sigma)
        if sigma not in self._known:
            units, coefficients = self._basis.shape
            # Without the term for the coefficients' degrees of freedom, the fit collapses to σ = 0.
            self._known[sigma] = self._fit(sigma) - (units - coefficients) * np.log(sigma)
        return self._known[sigma]

    def _fit(self, sigma: float) -> float:
        units, coefficients = self._basis.shape
        # Start with an inefficiency that accounts for the variance that σ does not explain.
        ratio = np.sqrt(max(1 / sigma**2 - 1, 0.25) / (1 - _INITIAL_SHARE**2))
        start = np.sqrt(units) * np.array([*[0] * coefficients, np.log(ratio), _INITIAL_SHARE])
        bounds = np.sqrt(units) * np.array([*[(-np.inf, np.inf)] * coefficients, *_BOUNDS])
        settings: dict[str, Any] = {"method": "L-BFGS-B", "bounds": bounds, "options": _TOLERANCES}
        before = np.inf
        for _ in range(_MOST_RESTARTS):
            fit = minimize(self._loss, start, (sigma,), jac=True, **settings)
            step = np.clip(fit.x - fit.jac, *bounds.T) - fit.x
            if step @ step < _CONVERGED or abs(before - fit.fun) < _CONVERGED:
                # With no inefficiency at all the error is normal, and least squares fits best.
                return float(max(-fit.fun, _log_normal(self._residuals / sigma).sum()))
            start, before = fit.x, fit.fun
        raise DataError(
            "The frontier that the noise is judged from could not be fitted to these data. "
            "Look for extreme values, or state the noise yourself."
        )

    def _loss(self, point: Floats, sigma: float) -> tuple[float, Floats]:
        """Minus the log-likelihood of the errors in units of σ, and its gradient.

        `point` holds the coefficients, ln(the inefficient units' mean inefficiency / σ) and the
        share of efficient units. The last two are multiplied by √n, so that the curvature is
        similar in every coordinate. `posterior` is each unit's probability of being inefficient.
        """
        root = np.sqrt(len(self._residuals))
        ratio, efficient = np.exp(point[-2] / root), point[-1] / root
        # The coefficients describe the mean of the units, which lies below the frontier.
        below = (1 - efficient) * ratio
        errors = self._residuals / sigma - self._basis @ point[:-2] - below
        z = -errors - 1 / ratio
        log_tail = log_ndtr(z)
        if_inefficient = errors / ratio + 0.5 / ratio**2 + log_tail - np.log(ratio)
        if_inefficient += np.log(1 - efficient)
        density = np.logaddexp(np.log(efficient) + _log_normal(errors), if_inefficient)
        posterior, mills = np.exp(if_inefficient - density), np.exp(_log_normal(z) - log_tail)
        by_error = posterior * (1 / ratio - mills) - (1 - posterior) * errors
        by_ratio = (
            posterior @ ((mills - errors) / ratio - 1 / ratio**2 - 1) - below * by_error.sum()
        )
        by_share = (
            (1 - posterior) / efficient - posterior / (1 - efficient) + ratio * by_error
        ).sum()
        gradient = np.append(self._basis.T @ by_error, [-by_ratio / root, -by_share / root])
        return -float(density.sum()), gradient


def _log_normal(z: Floats) -> Floats:
    """The logarithm of the standard normal density."""
    return np.asarray(-0.5 * (z**2 + np.log(2 * np.pi)))
