"""The ways of stating noise, each turned into a covariance a variable."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats
from ccdea_core.covariance import Covariance, factor_matrix
from ccdea_core.dataset import Dataset
from ccdea_core.errors import DataError, ModelError, listing
from ccdea_core.levels import Levels, both_sides, places_for, rows_for, stated_sides
from ccdea_core.limits import LIMITS
from ccdea_core.names import label


class Source(Protocol):
    """One independent source of noise."""

    def shapes(self, data: Dataset) -> dict[int, Covariance]:
        """The covariance at c = 1, by position of the variable."""

    def notes(self, data: Dataset) -> list[str]:
        """What the user should know about it."""


@dataclass(frozen=True)
class LevelSource:
    """Stated standard deviations, with one correlation between any two units."""

    inputs: Levels
    outputs: Levels
    relative: bool
    correlation: float

    def __repr__(self) -> str:
        shared = [f"correlation={self.correlation}"] if self.correlation else []
        keywords = [*stated_sides(self.inputs, self.outputs), *shared]
        return f"Noise.{self.kind}({', '.join(keywords)})"

    @property
    def kind(self) -> str:
        """The constructor of `Noise` that states it."""
        return "relative" if self.relative else "absolute"

    def levels(self, data: Dataset) -> Floats:
        """The stated numbers, unit by variable."""
        return both_sides(self.inputs, self.outputs, data, range(len(data.units)))

    def shapes(self, data: Dataset) -> dict[int, Covariance]:
        table = self.levels(data)
        if self.relative:
            table = table * np.abs(data.values)
        return {k: self._shape(column) for k, column in enumerate(table.T) if column.any()}

    def notes(self, data: Dataset) -> list[str]:
        return []

    def _shape(self, deviations: Floats) -> Covariance:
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

    def shapes(self, data: Dataset) -> dict[int, Covariance]:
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
        self.units = [label(unit) for unit in table.index]
        self.values = _floats(table, subject)
        if np.isinf(self.values).any():
            raise ModelError(f"{subject} must be finite.", "noise")
        self.of_mean, self.shrinkage = of_mean, shrinkage

    def __repr__(self) -> str:
        return f"Noise.observed(<{self.values.shape[1]} periods of {self.variable}>)"

    def shapes(self, data: Dataset) -> dict[int, Covariance]:
        values = self.values[rows_for(data, self.units, "noise")]
        seen = (~np.isnan(values)).sum(axis=1)
        once = [data.units[j] for j in np.flatnonzero(seen < 2)]
        if once:
            raise DataError(
                f"{self.variable} is observed only once for {listing(once, 20)}, so its noise "
                "cannot be estimated. Leave those units out, or state the noise another way.",
                units=once,
            )
        # Absent periods add nothing, which keeps each unit's own sample variance and, unlike
        # pairwise covariances, a positive semidefinite matrix.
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


def _variable(name: str, data: Dataset) -> int:
    return places_for([name], data.variables, "input or output", "noise")[0]


def _floats(table: Any, subject: str) -> Floats:
    try:
        return np.array(table, dtype=float)
    except (TypeError, ValueError):
        raise ModelError(f"{subject} must hold numbers only.", "noise") from None
