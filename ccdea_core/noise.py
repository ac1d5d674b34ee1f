"""The noise in the data: which values are uncertain, by how much, and how they covary."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats
from ccdea_core.covariance import Covariance
from ccdea_core.dataset import Dataset, labelled, require_dataset
from ccdea_core.errors import ModelError, listing
from ccdea_core.levels import Levels, LevelsLike, as_sides, number
from ccdea_core.limits import LIMITS
from ccdea_core.noise_sources import LevelKind, LevelSource, MatrixSource, ObservedSource, Source

_MOST_IN_REPR = 3


@dataclass(frozen=True)
class Noise:
    """Normal noise on the data. The model's c multiplies its standard deviations.

    Build one with `absolute`, `relative`, `counts`, `covariance` or `observed`. ``a + b`` combines
    independent sources, so their variances add.

    Examples
    --------
    >>> from ccdea_core import Noise
    >>> Noise.relative(inputs=0.02) + Noise.absolute(outputs=0.5, correlation=0.6)
    Noise.relative(inputs=0.02) + Noise.absolute(outputs=0.5, correlation=0.6)
    """

    _sources: tuple[Source, ...] = ()

    def __repr__(self) -> str:
        # A source without any noise, such as the first term of a sum(), is not shown.
        calls = [repr(source) for source in self._sources if not repr(source).endswith("()")]
        if len(calls) > _MOST_IN_REPR:
            calls[_MOST_IN_REPR - 1 :] = [f"<{len(calls) - _MOST_IN_REPR + 1} more sources>"]
        return " + ".join(calls) or "Noise.absolute()"

    @classmethod
    def absolute(
        cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0, *, correlation: float = 0
    ) -> Self:
        """Standard deviations in the data's own units.

        Parameters
        ----------
        inputs, outputs : float, list, mapping or DataFrame
            The deviations: one number for all variables, a list, a mapping by variable name,
            or a frame with a row for each unit. Variables that are left out get 0.
        correlation : float
            The correlation, from 0 to 1, between the noise of any two units in one variable.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> Noise.absolute(outputs=0.5).deviations(data)["Loans"].to_dict()
        {'A': 0.5, 'B': 0.5}
        """
        return cls((_level_source("absolute", inputs, outputs, correlation),))

    @classmethod
    def relative(
        cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0, *, correlation: float = 0
    ) -> Self:
        """Standard deviations as shares of each value.

        Parameters
        ----------
        inputs, outputs : float, list, mapping or DataFrame
            The shares: one number for all variables, a list, a mapping by variable name,
            or a frame with a row for each unit. Variables that are left out get 0.
        correlation : float
            The correlation, from 0 to 1, between the noise of any two units in one variable.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> Noise.relative(outputs=0.1).deviations(data)["Loans"].to_dict()
        {'A': 1.0, 'B': 0.5}
        """
        return cls((_level_source("relative", inputs, outputs, correlation),))

    @classmethod
    def counts(
        cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0, *, correlation: float = 0
    ) -> Self:
        """Standard deviations as multiples of each value's square root.

        A count of independent events has a Poisson distribution, whose standard deviation is the
        square root of its mean: the multiple is 1. Events that come in clusters need a larger one.

        Parameters
        ----------
        inputs, outputs : float, list, mapping or DataFrame
            The multiples: one number for all variables, a list, a mapping by variable name,
            or a frame with a row for each unit. Variables that are left out get 0.
        correlation : float
            The correlation, from 0 to 1, between the noise of any two units in one variable.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Beds": [9, 9], "Births": [400, 25]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Beds"], outputs=["Births"])
        >>> Noise.counts(outputs=1).deviations(data)["Births"].to_dict()
        {'A': 20.0, 'B': 5.0}
        """
        return cls((_level_source("counts", inputs, outputs, correlation),))

    @classmethod
    def covariance(cls, matrices: Mapping[str, Any]) -> Self:
        """A covariance matrix between units for each named variable. It may be singular.

        Parameters
        ----------
        matrices : mapping of variable name to matrix
            A DataFrame is matched by unit name; an array is in the data's order.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> noise = Noise.covariance({"Loans": [[4, 1], [1, 1]]})
        >>> noise.deviations(data)["Loans"].round(3).to_dict()
        {'A': 2.0, 'B': 1.0}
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
            Use the standard deviation of one period's value, or the standard error of the mean.
        covariance : bool
            Keep the sample covariance between units, instead of taking them as independent.
        shrinkage : float
            The share, from 0 to 1, by which the covariances are reduced. Variances are unchanged.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> years = pd.DataFrame([[8, 10, 12], [4, 5, 6]], index=["A", "B"])
        >>> Noise.observed({"Loans": years}).deviations(data)["Loans"].round(3).to_dict()
        {'A': 2.0, 'B': 1.0}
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
        """The standard deviation of every value at c = 1, unit by variable.

        Parameters
        ----------
        data : Dataset
            The units and variables to apply it to.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> noise = Noise.absolute(outputs=3) + Noise.absolute(outputs=4)
        >>> noise.deviations(data).loc["A"].to_dict()
        {'Staff': 0.0, 'Loans': 5.0}
        """
        columns = [cov.deviations for cov in noise_covariances(self, data)]
        return labelled(data, np.column_stack(columns))

    def sources(self, data: Dataset) -> list[tuple[str, dict[str, Any]]]:
        """List the independent sources, each as a constructor's name and its keyword arguments.

        The arguments are tables of units by variables. Adding up the results of the calls gives
        this noise on these data. Observed noise is listed as the standard deviations or the
        covariance matrix estimated from it.

        Parameters
        ----------
        data : Dataset
            The units and variables to apply it to.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> [(constructor, keywords)] = Noise.relative(outputs=0.1).sources(data)
        >>> constructor, keywords["outputs"]["Loans"].to_dict()
        ('relative', {'A': 0.1, 'B': 0.1})
        """
        require_dataset(data)
        calls = []
        for source in self._sources:
            if isinstance(source, LevelSource):
                calls.append(
                    _level_call(source.kind, source.levels(data), source.correlation, data)
                )
            else:
                calls += [
                    _covariance_call(*entry, data) for entry in source.covariances(data).items()
                ]
        return calls

    def notes(self, data: Dataset) -> tuple[str, ...]:
        """Warnings about this noise on these data, such as a repaired matrix.

        Parameters
        ----------
        data : Dataset
            The units and variables to apply it to.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Noise
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> years = pd.DataFrame([[9, 11], [4, 6]], index=["A", "B"])
        >>> Noise.observed({"Loans": years}, covariance=True).notes(data)[0][:45]
        'A sample covariance from 2 periods of 2 units'
        """
        require_dataset(data)
        notes = [note for source in self._sources for note in source.notes(data)]
        observed = [source for source in self._sources if isinstance(source, ObservedSource)]
        if trending := [source.variable for source in observed if source.trends(data)]:
            notes.append(
                f"The data trend: much of the spread of {listing(trending)} over the periods is "
                "growth or a movement that the units share, and noise taken from that spread "
                "includes it. The noise estimate with unit and period effects leaves shared "
                "growth out."
            )
        return tuple(dict.fromkeys(notes))


def noise_covariances(noise: Noise, data: Dataset) -> list[Covariance]:
    """Each variable's covariance at c = 1."""
    require_dataset(data)
    total = [Covariance.independent(np.zeros(len(data.units)))] * len(data.variables)
    for source in noise._sources:
        for place, covariance in source.covariances(data).items():
            total[place] += covariance
    return total


def noise_for(noise: Noise, data: Dataset, part: Dataset) -> Noise:
    """The noise that `data` has on the variables of `part`."""
    sources: list[Source] = []
    kept = np.isin(data.variables, part.variables)
    for source in noise._sources:
        if isinstance(source, LevelSource):
            sides = as_sides(source.levels(data)[:, kept], data.units, part, "noise")
            sources.append(LevelSource(source.kind, *sides, source.correlation))
        elif kept[list(source.covariances(data))].all():
            sources.append(source)
    return Noise(tuple(sources))


def value_dependent_and_fixed(noise: Noise) -> tuple[Noise, Noise]:
    """Split the noise into relative and count noise, which depend on the values, and the rest."""
    following = [s for s in noise._sources if isinstance(s, LevelSource) and s.kind != "absolute"]
    return Noise(tuple(following)), Noise(tuple(s for s in noise._sources if s not in following))


def _level_call(
    kind: str, levels: Floats, correlation: float, data: Dataset
) -> tuple[str, dict[str, Any]]:
    table = labelled(data, levels)
    sides = {"inputs": table[list(data.inputs)], "outputs": table[list(data.outputs)]}
    return kind, {**sides, "correlation": correlation}


def _covariance_call(place: int, cov: Covariance, data: Dataset) -> tuple[str, dict[str, Any]]:
    variable = data.variables[place]
    if not cov.shared.size:
        levels = np.outer(cov.own, np.arange(len(data.variables)) == place)
        return _level_call("absolute", levels, 0.0, data)
    if len(data.units) > LIMITS.dense_units:
        raise ModelError(
            f"The covariance of {variable} cannot be written out for {len(data.units):,} units; "
            f"the limit is {LIMITS.dense_units:,}.",
            "noise",
        )
    matrix = np.diag(cov.own**2) + cov.shared @ cov.shared.T
    units = list(data.units)
    return "covariance", {"matrices": {variable: pd.DataFrame(matrix, units, units)}}


def _level_source(
    kind: LevelKind, inputs: LevelsLike, outputs: LevelsLike, correlation: float
) -> LevelSource:
    shared = _share(correlation, "The correlation between units")
    return LevelSource(kind, Levels.of(inputs, "noise"), Levels.of(outputs, "noise"), shared)


def _share(value: float, words: str) -> float:
    share = number(value, "noise", words)
    if not 0 <= share <= 1:
        raise ModelError(f"{words} must be from 0 to 1, not {share:g}.", "noise")
    return share


def _by_variable(tables: Mapping[str, Any]) -> Mapping[str, Any]:
    if not isinstance(tables, Mapping):
        raise ModelError('Say which variable each table is for: {"Reading": table}.', "noise")
    return tables
