"""The shape of the noise in the data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ccdea_core.covariance import Covariance
from ccdea_core.dataset import Dataset, labelled, require_dataset
from ccdea_core.errors import ModelError
from ccdea_core.levels import Levels, LevelsLike, number
from ccdea_core.noise_sources import LevelSource, MatrixSource, ObservedSource, Source


@dataclass(frozen=True)
class Noise:
    """Normal noise on the data. The model's c multiplies its standard deviations.

    ``inputs=`` and ``outputs=`` take a number, one value a variable, a mapping by name, or a frame
    with a row a unit; what is left out has no noise. ``a + b`` combines independent sources, so
    their variances add.
    """

    _sources: tuple[Source, ...] = ()

    @classmethod
    def absolute(
        cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0, *, correlation: float = 0
    ) -> Self:
        """Standard deviations in the data's own units.

        `correlation`, from 0 to 1, holds between any two units: a common shock.
        """
        return cls((_level_source(inputs, outputs, False, correlation),))

    @classmethod
    def relative(
        cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0, *, correlation: float = 0
    ) -> Self:
        """Standard deviations as shares of each value; `correlation` as in `absolute`."""
        return cls((_level_source(inputs, outputs, True, correlation),))

    @classmethod
    def covariance(cls, matrices: Mapping[str, Any]) -> Self:
        """A covariance matrix between units for each named variable. It may be singular.

        A DataFrame is matched by unit name; an array is in the data's order.
        """
        return cls(tuple(MatrixSource(*entry) for entry in _by_variable(matrices).items()))

    @classmethod
    def observed(
        cls,
        observations: Mapping[str, pd.DataFrame],
        *,
        of: Literal["period", "mean"] = "period",
        covariance: bool = False,
        shrinkage: float = 0,
    ) -> Self:
        """Noise estimated from repeated observations.

        Parameters
        ----------
        observations : mapping of variable name to DataFrame
            Unit by period, with NaN where a unit was not observed.
        of : {"period", "mean"}
            The spread of one period, or the standard error of the unit's mean.
        covariance : bool
            Keep the sample covariance between units, instead of taking them as independent.
        shrinkage : float
            The share, from 0 to 1, by which those covariances are cut. Variances stay.
        """
        if of not in ("period", "mean"):
            raise ModelError(f"The spread is that of a period or of the mean, not {of}.", "noise")
        cut = _share(shrinkage, "The shrinkage")
        return cls(
            tuple(
                ObservedSource(variable, table, of == "mean", cut if covariance else 1.0)
                for variable, table in _by_variable(observations).items()
            )
        )

    def __add__(self, other: "Noise") -> "Noise":
        if not isinstance(other, Noise):
            return NotImplemented
        return Noise(self._sources + other._sources)

    def deviations(self, data: Dataset) -> pd.DataFrame:
        """The standard deviation of every value at c = 1, unit by variable."""
        return labelled(data, np.column_stack([shape.deviations for shape in shapes(self, data)]))

    def notes(self, data: Dataset) -> tuple[str, ...]:
        """Warnings about this noise on these data, such as a repaired matrix."""
        require_dataset(data)
        return tuple(dict.fromkeys(note for source in self._sources for note in source.notes(data)))


def shapes(noise: Noise, data: Dataset) -> list[Covariance]:
    """Each variable's covariance at c = 1."""
    require_dataset(data)
    total = [Covariance.independent(np.zeros(len(data.units)))] * len(data.variables)
    for source in noise._sources:
        for place, shape in source.shapes(data).items():
            total[place] += shape
    return total


def _level_source(
    inputs: LevelsLike, outputs: LevelsLike, relative: bool, correlation: float
) -> LevelSource:
    shared = _share(correlation, "The correlation between units")
    return LevelSource(Levels.of(inputs, "noise"), Levels.of(outputs, "noise"), relative, shared)


def _share(value: float, words: str) -> float:
    share = number(value, "noise", words)
    if not 0 <= share <= 1:
        raise ModelError(f"{words} must be from 0 to 1, not {share:g}.", "noise")
    return share


def _by_variable(tables: Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(tables, Mapping):
        raise ModelError('Say which variable each table is for: {"Reading": table}.', "noise")
    return tables
