"""The ways of stating noise. Each gives one covariance matrix between units for a variable."""

from dataclasses import dataclass
from typing import Any, Literal, Protocol

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats, Mask
from ccdea_core.covariance import Covariance, factor_matrix
from ccdea_core.dataset import Dataset, unreported
from ccdea_core.errors import DataError, ModelError, listing
from ccdea_core.levels import Levels, both_sides, places_for, rows_for, stated_sides
from ccdea_core.limits import LIMITS
from ccdea_core.names import label

LevelKind = Literal["absolute", "relative", "counts"]
# Observations have a trend if it explains over this share of their variance, with an F test's
# p-value below this.
_TREND_SHARE, _TREND_P_VALUE = 0.3, 0.01


class Source(Protocol):
    """One independent source of noise."""

    def covariances(self, data: Dataset) -> dict[int, Covariance]:
        """The covariance at c = 1, by position of the variable."""

    def notes(self, data: Dataset) -> list[str]:
        """Warnings about this source on these data."""


@dataclass(frozen=True)
class LevelSource:
    """Stated standard deviations, with one correlation between any two units.

    `kind` names the constructor of `Noise`. The stated levels multiply 1 (absolute), the value
    (relative) or its square root (counts).
    """

    kind: LevelKind
    inputs: Levels
    outputs: Levels
    correlation: float

    def __repr__(self) -> str:
        shared = [f"correlation={self.correlation}"] if self.correlation else []
        keywords = [*stated_sides(self.inputs, self.outputs), *shared]
        return f"Noise.{self.kind}({', '.join(keywords)})"

    def levels(self, data: Dataset) -> Floats:
        """The stated numbers, unit by variable."""
        return both_sides(self.inputs, self.outputs, data, range(len(data.units)))

    def covariances(self, data: Dataset) -> dict[int, Covariance]:
        table = self.levels(data)
        if self.kind == "relative":
            table = table * np.abs(data.values)
        if self.kind == "counts":
            _refuse_negative_counts(data, table > 0)
            table = table * np.sqrt(np.abs(data.values))
        return {k: self._covariance(column) for k, column in enumerate(table.T) if column.any()}

    def notes(self, data: Dataset) -> list[str]:
        if self.kind != "counts":
            return []
        counted, variables, notes = self.levels(data) > 0, np.array(data.variables), []
        if (fractions := (counted & (data.values % 1 != 0)).any(axis=0)).any():
            notes.append(
                f"Not all values of {listing(variables[fractions])} are whole numbers. The square "
                "root is the standard deviation of a plain count only, and not of a rate, a mean "
                "over periods or a figure in thousands."
            )
        if (zeros := (counted & (data.values == 0))[~unreported(data)].any(axis=0)).any():
            notes.append(
                f"A count of 0 in {listing(variables[zeros])} gets no noise, although another "
                "count might have come out higher."
            )
        return notes

    def _covariance(self, deviations: Floats) -> Covariance:
        if self.correlation == 0:
            return Covariance.independent(deviations)
        common = np.sqrt(self.correlation) * deviations[:, None]
        return Covariance(np.sqrt(1 - self.correlation) * deviations, common)


class MatrixSource:
    """A covariance matrix of one variable, by unit name or in the data's order."""

    def __init__(self, variable: str, matrix: Any) -> None:
        self.variable = label(variable)
        subject = f"The covariance matrix of {self.variable}"
        values = _floats(matrix, subject)
        if values.ndim != 2 or values.shape[0] != values.shape[1] or values.size == 0:
            raise ModelError(f"{subject} must be square: a row and a column a unit.", "noise")
        if len(values) > LIMITS.dense_units:
            raise ModelError(
                f"{subject} has {len(values):,} units; the limit is {LIMITS.dense_units:,}. "
                "One correlation between all units has no such limit.",
                "noise",
            )
        self.units: list[str] | None = None
        if isinstance(matrix, pd.DataFrame):
            self.units = [label(unit) for unit in matrix.index]
            columns = [label(unit) for unit in matrix.columns]
            if not isinstance(matrix.columns, pd.RangeIndex):
                values = values[:, places_for(self.units, columns, "matrix column", "noise")]
        names = self.units or [f"row {row + 1}" for row in range(len(values))]
        blank = np.argwhere(~(np.abs(values) < 1e200))
        if len(blank):
            cells = listing(f"{names[i]} with {names[j]}" for i, j in blank[:1000])
            raise ModelError(f"{subject} has no usable number for {cells}.", "noise")
        self.covariance, self.repairs = factor_matrix(values, names, self.variable)

    def __repr__(self) -> str:
        return f"Noise.covariance(<matrix of {self.variable}>)"

    def covariances(self, data: Dataset) -> dict[int, Covariance]:
        place = _variable(self.variable, data)
        if self.units is not None:
            return {place: self.covariance.among(rows_for(data, self.units, "noise"))}
        if len(self.covariance.own) != len(data.units):
            raise ModelError(
                f"The covariance matrix of {self.variable} has {len(self.covariance.own)} rows, "
                f"but the data have {len(data.units)} units.",
                "noise",
            )
        return {place: self.covariance}

    def notes(self, data: Dataset) -> list[str]:
        return self.repairs


class ObservedSource:
    """The spread of one variable's repeated observations, unit by period."""

    def __init__(self, variable: str, table: pd.DataFrame, of_mean: bool, shrinkage: float) -> None:
        self.variable = label(variable)
        subject = f"The observations of {self.variable}"
        if not isinstance(table, pd.DataFrame):
            raise ModelError(f"{subject} must be a DataFrame, unit by period.", "noise")
        self.units = [label(unit) for unit in table.index.tolist()]
        self.values = _floats(table, subject)
        if np.isinf(self.values).any():
            raise ModelError(f"{subject} must be finite.", "noise")
        self.of_mean, self.shrinkage = of_mean, shrinkage

    def __repr__(self) -> str:
        return f"Noise.observed(<{self.values.shape[1]} periods of {self.variable}>)"

    def covariances(self, data: Dataset) -> dict[int, Covariance]:
        values = self.values[rows_for(data, self.units, "noise")]
        seen = (~np.isnan(values)).sum(axis=1)
        once = [data.units[j] for j in np.flatnonzero(seen < 2)]
        if once:
            raise DataError(
                f"{self.variable} is observed only once for {listing(once, 20)}, so its noise "
                "cannot be estimated. Leave those units out, or state the noise another way.",
                units=once,
            )
        # A missing period counts as a deviation of 0 from the mean. That keeps each unit's sample
        # variance and, unlike pairwise covariances, gives a positive semidefinite matrix.
        centred = np.nan_to_num(values - np.nanmean(values, axis=1, keepdims=True))
        centred[np.nanmin(values, axis=1) == np.nanmax(values, axis=1)] = 0
        factor = centred / np.sqrt((seen - 1) * (seen if self.of_mean else 1))[:, None]
        own = np.sqrt(self.shrinkage) * np.linalg.norm(factor, axis=1)
        shared = np.sqrt(1 - self.shrinkage) * factor[:, factor.any(axis=0) & (self.shrinkage < 1)]
        return {_variable(self.variable, data): Covariance(own, shared)}

    def notes(self, data: Dataset) -> list[str]:
        periods, units = self.values.shape[1], len(data.units)
        if self.shrinkage == 1 or periods > units:
            return []
        advice = "Shrinkage counters this" + (" in part." if self.shrinkage else ".")
        return [
            f"A sample covariance from {periods} periods of {units} units lets a mix of peers "
            f"cancel noise that is really there, so β* may be too high. {advice}"
        ]

    def trends(self, data: Dataset) -> bool:
        """Whether period effects, or a linear trend for each unit, explain much of the variance."""
        from scipy.special import fdtrc  # slow to import, and seldom needed

        values = self.values[rows_for(data, self.units, "noise")]
        values = values[np.fmin.reduce(values, axis=1) < np.fmax.reduce(values, axis=1)]
        values = values[:, ~np.isnan(values).all(axis=0)]
        # Over two periods a unit only rises or falls, and a few units often agree by chance.
        if values.shape[1] <= 2 and 0.5 ** (len(values) - 1) > _TREND_P_VALUE:
            return False
        # Each unit's spread is scaled to 1, so that the largest units do not decide alone.
        seen, moves = ~np.isnan(values), _standardised(values)
        times = _standardised(np.where(seen, np.arange(seen.shape[1]), np.nan))
        freedom = seen.sum() - len(values)
        fits = (
            ((moves.sum(axis=0) ** 2 / seen.sum(axis=0)).sum(), seen.shape[1] - 1),
            (((moves * times).sum(axis=1) ** 2).sum(), len(values)),
        )
        for explained, used in fits:
            if used < freedom:
                left = max(len(values) - explained, 1e-12) / (freedom - used)
                is_large = left < (1 - _TREND_SHARE) * len(values) / freedom
                p_value = fdtrc(used, freedom - used, explained / used / left)
                if is_large and p_value < _TREND_P_VALUE:
                    return True
        return False


def _standardised(table: Floats) -> Floats:
    """Centre each row and scale it to length 1. Missing values become 0."""
    centred = np.nan_to_num(table - np.nanmean(table, axis=1, keepdims=True))
    return np.asarray(centred / np.linalg.norm(centred, axis=1, keepdims=True))


def _refuse_negative_counts(data: Dataset, counted: Mask) -> None:
    if len(negative := np.argwhere(counted & (data.values < 0))):
        cells = listing((f"{data.units[j]} ({data.variables[k]})" for j, k in negative), 5)
        raise ModelError(
            f"A count cannot be negative, as it is for {cells}. State that variable's noise "
            "another way.",
            "noise",
        )


def _variable(name: str, data: Dataset) -> int:
    return places_for([name], data.variables, "input or output", "noise")[0]


def _floats(table: Any, subject: str) -> Floats:
    try:
        return np.array(table, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{subject} must hold numbers only.", "noise") from None
