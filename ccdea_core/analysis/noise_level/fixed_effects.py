"""An estimate of the noise from several periods, by least squares with unit and period effects."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtri

from ccdea_core.analysis.noise_level.ceiling import LEAST_DEGREES_OF_FREEDOM
from ccdea_core.analysis.noise_level.design import ROUNDING, Design, evenly_spaced, orthonormal
from ccdea_core.arrays import Floats, Ints

# Using more periods or rows than this would be slow, and would hardly narrow the estimate.
_MOST_PERIODS, _MOST_ROWS = 40, 20_000
# In the weighted least squares, a unit's weight is at most this many times the median unit's.
_LARGEST_WEIGHT = 4.0


class PanelFit(NamedTuple):
    """The level c, its one-sided 95% limit, and how many units and periods they rest on."""

    c: float
    high: float
    units: int
    periods: int


def fit_periods(design: Design, values: Floats, units: Ints, averaged: bool) -> PanelFit | None:
    """Fit an array of periods by units by variables. None if too few units repeat or vary.

    If the data are `averaged`, c is the level for each unit's mean over its periods.
    """
    seen = np.isfinite(values).all(axis=2).sum(axis=0)
    values = values[-_MOST_PERIODS:]
    usable = design.has_response(values)
    units = evenly_spaced(units[usable.sum(axis=0)[units] > 1], _MOST_ROWS // len(values))
    if len(units) == 0:
        return None
    period, unit = np.nonzero(usable[:, units])
    response, regressors = design.regression(values[period, units[unit]])
    periods = np.unique(period)
    columns = np.column_stack([response, regressors, period[:, None] == periods[1:]])
    # Subtracting each unit's means is equivalent to a dummy for each unit (the within estimator).
    means = np.zeros((len(units), columns.shape[1]))
    np.add.at(means, unit, columns)
    within = columns - (means / np.bincount(unit)[:, None])[unit]

    coefficients = np.linalg.lstsq(within[:, 1:], within[:, 0], rcond=ROUNDING)[0]
    deviations = design.deviations(units, coefficients.astype(float))
    if averaged:
        deviations = deviations * np.sqrt(seen[units])
    typical = np.median(deviations)
    weights = typical / np.maximum(deviations, typical / _LARGEST_WEIGHT)
    weighted = within * weights[unit, None]
    basis = orthonormal(weighted[:, 1:])
    residuals = weighted[:, 0] - basis @ (basis.T @ weighted[:, 0])
    freedom = len(residuals) - len(units) - basis.shape[1]
    if freedom < LEAST_DEGREES_OF_FREEDOM or np.abs(residuals).max() < ROUNDING:
        return None
    squares = residuals @ residuals / typical**2
    c, high = np.sqrt(squares / np.array([freedom, chdtri(freedom, 0.95)]))
    return PanelFit(float(c), float(high), len(units), len(periods))
