"""Least squares with jackknife standard errors: HC3, or CR3 where a unit has several rows.

It is written out here because importing statsmodels would delay the first result by seconds.
"""

from typing import NamedTuple

import numpy as np

from ccdea_core.arrays import Floats, Ints

# A relative size below this is treated as rounding error.
ROUNDING = 1e-9


class Fit(NamedTuple):
    """For each term: its coefficient, the limits of its interval, and its two-sided p-value.

    `essential_unit` is the number of a unit without which the term cannot be estimated, or −1.
    """

    coefficient: Floats
    low: Floats
    high: Floats
    p_value: Floats
    essential_unit: Ints


def orthonormal_basis(columns: Floats) -> Floats:
    """An orthonormal basis of the space that the columns span. They may be collinear."""
    lengths = np.linalg.norm(columns, axis=0)
    left, values, _ = np.linalg.svd(columns[:, lengths > 0] / lengths[lengths > 0], False)
    return np.asarray(left[:, values > ROUNDING * values.max(initial=0)])


def unexplained(column: Floats, basis: Floats) -> float:
    """1 − R² of a column on an orthonormal basis that spans the constant."""
    centred = column - column.mean()
    return float(np.sum((centred - basis @ (basis.T @ centred)) ** 2) / np.sum(centred**2))


def fit(response: Floats, terms: Floats, controls: Floats, units: Ints, alpha: float) -> Fit:
    """Regress on the terms and on the orthonormal `controls`. `units` numbers each row's unit.

    The variance is the sum over the units of the squared change in a coefficient when that unit is
    left out (MacKinnon and White, 1985; Bell and McCaffrey, 2002).
    """
    from scipy.special import stdtr, stdtrit  # slow to import

    own, triangle = np.linalg.qr(terms - controls @ (controls.T @ terms))
    basis, to_coefficients = np.hstack([controls, own]), np.linalg.inv(triangle)
    coefficient = to_coefficients @ (own.T @ response)
    residuals = response - basis @ (basis.T @ response)

    variance, essential_unit = np.zeros(len(coefficient)), np.full(len(coefficient), -1)
    order, sizes = np.argsort(units, kind="stable"), np.bincount(units)
    negligible = ROUNDING * np.sum(to_coefficients**2, axis=1)
    # Units with the same number of rows are taken together, as arrays of unit by row.
    for size in np.unique(sizes):
        rows = order[sizes[units[order]] == size].reshape(-1, size)
        # The squared singular values are a unit's leverages. They give the change in the
        # coefficients when the unit is left out, without fitting again.
        left, values, right = np.linalg.svd(basis[rows], full_matrices=False)
        loadings = right[:, :, controls.shape[1] :] @ to_coefficients.T
        # A leverage of 1 is harmless if it affects only a control, such as the dummy of a period
        # that has a single unit.
        alone = 1 - values**2 < ROUNDING
        which, _, term = np.nonzero(alone[:, :, None] & (loadings**2 > negligible))
        essential_unit[term] = units[rows[which, 0]]
        inflation = values / np.where(alone, np.inf, 1 - values**2)
        inflated = inflation * np.einsum("urs,ur->us", left, residuals[rows])
        variance += (np.einsum("us,ust->ut", inflated, loadings) ** 2).sum(axis=0)

    clustered = len(sizes) < len(response)
    freedom = len(sizes) - 1 if clustered else len(response) - basis.shape[1]
    error = np.sqrt(variance)
    margin = error * stdtrit(freedom, 1 - alpha / 2)
    p_value = 2 * stdtr(freedom, -np.abs(coefficient) / np.maximum(error, 1e-300))
    return Fit(coefficient, coefficient - margin, coefficient + margin, p_value, essential_unit)
