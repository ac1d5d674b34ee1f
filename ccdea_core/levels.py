"""The numbers of a direction, a noise or the slack weights, in any form that a user gives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, labelled
from ccdea_core.errors import CcdeaError, ModelError, listing
from ccdea_core.names import find, label, locate

LevelsLike: TypeAlias = (
    "float | Sequence[float] | Mapping[str, float] | NDArray[Any] | pd.Series[Any] | pd.DataFrame"
)
_MOST_IN_REPR = 8


@dataclass(frozen=True)
class Levels:
    """A hashable copy of one number, a list, a mapping by variable, or a table by unit.

    `field` names the setting in messages. `for_all` is true if one number was given for everything.
    """

    field: str
    rows: tuple[tuple[float, ...], ...]
    variables: tuple[str, ...] | None = None
    units: tuple[str, ...] | None = None
    for_all: bool = False

    @classmethod
    def of(cls, given: LevelsLike, field: str) -> "Levels":
        """Check and copy what the user gave."""
        variables = units = None
        numbers: Any = given
        if isinstance(given, pd.DataFrame):
            variables, units = tuple(map(label, given.columns)), tuple(map(label, given.index))
        elif isinstance(given, Mapping | pd.Series):
            variables = tuple(label(name) for name, _ in given.items())
            numbers = [value for _, value in given.items()]
        try:
            array = np.array(numbers, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise ModelError(f"The {field} must be given as numbers.", field) from None
        if array.ndim > 1 and units is None:
            raise ModelError(
                f"To give the {field} for each unit, use a DataFrame indexed by unit name.",
                field,
            )
        rows = tuple(map(tuple, np.atleast_2d(array).tolist()))
        levels = cls(field, rows, variables, units, for_all=array.ndim == 0)
        levels._check(np.atleast_2d(array))
        return levels

    def __repr__(self) -> str:
        if self.units is not None:
            return f"<table of {len(self.units)} units>"
        if len(self.rows[0]) > _MOST_IN_REPR:
            return f"<{len(self.rows[0])} values>"
        if self.variables is not None:
            return repr(dict(zip(self.variables, self.rows[0], strict=True)))
        return repr(self.rows[0][0] if self.for_all else list(self.rows[0]))

    @property
    def is_zero(self) -> bool:
        """Whether every number is 0."""
        return not any(map(any, self.rows))

    def table(self, data: Dataset) -> pd.DataFrame:
        """The numbers as a table of units by variables. The application reads weights this way."""
        rows = range(len(data.units))
        return labelled(data, self.broadcast(data, rows, data.variables, "input and output"))

    def broadcast(
        self, data: Dataset, rows: Sequence[int], variables: Sequence[str], noun: str
    ) -> Floats:
        """Expand the numbers to these rows and variables. A table may hold other variables too."""
        given = np.array(self.rows, dtype=float)
        if self.units is not None:
            given = given[rows_for(data, self.units, self.field, rows)]
        table = np.zeros((len(rows), len(variables)))
        if self.variables is None:
            if not self.for_all and given.shape[1] != len(variables):
                raise ModelError(
                    f"The list for the {self.field} needs {len(variables)} values, one for each "
                    f"{noun} ({listing(variables, 20)}), but has {given.shape[1]}.",
                    self.field,
                )
            return np.asarray(table + given)
        others = [name for name in data.variables if name not in variables]
        known = [*variables, *others] if self.units is not None else variables
        places = np.array(places_for(self.variables, known, noun, self.field), dtype=np.intp)
        own = places < len(variables)
        table[:, places[own]] = given[:, own]
        return table

    def _check(self, array: Floats) -> None:
        bad = np.argwhere(~((array >= 0) & (array <= 1e100)))
        if len(bad):
            places = [self._describe(row, column, array[row, column]) for row, column in bad[:100]]
            raise ModelError(
                f"The {self.field} must be finite numbers, zero or more, not {listing(places)}.",
                self.field,
            )

    def _describe(self, row: int, column: int, value: float) -> str:
        where = [names[at] for names, at in ((self.units, row), (self.variables, column)) if names]
        text = "a blank" if np.isnan(value) else f"{value:g}"
        return f"{text} ({', '.join(where)})" if where else text


def both_sides(inputs: Levels, outputs: Levels, data: Dataset, rows: Sequence[int]) -> Floats:
    """The inputs' and the outputs' numbers side by side, for these rows of the data."""
    return np.hstack(
        [
            inputs.broadcast(data, rows, data.inputs, "input"),
            outputs.broadcast(data, rows, data.outputs, "output"),
        ]
    )


def as_sides(
    table: Floats, units: Sequence[str], data: Dataset, field: str
) -> tuple[Levels, Levels]:
    """The reverse of `both_sides`. Equal rows are stated once, which spares a large table time."""
    frame = pd.DataFrame(table, list(units), list(data.variables))
    given = frame.iloc[0] if (table == table[0]).all() else frame
    return Levels.of(given[list(data.inputs)], field), Levels.of(given[list(data.outputs)], field)


def stated_sides(inputs: Levels, outputs: Levels) -> list[str]:
    """The ``inputs=`` and ``outputs=`` keywords for a repr, leaving out one that is all zero."""
    sides = {"inputs": inputs, "outputs": outputs}
    return [f"{side}={levels}" for side, levels in sides.items() if not levels.is_zero]


def places_for(names: object, known: Sequence[str], noun: str, field: str) -> list[int]:
    """The position in `known` of each name. An unknown or repeated name is a ModelError."""
    try:
        places = locate(names, known, noun)
    except CcdeaError as error:
        raise ModelError(f"In the {field}: {error}", field) from None
    if len(set(places)) < len(places):
        twice = np.flatnonzero(np.bincount(places) > 1).tolist()
        raise ModelError(f"In the {field}: {listing(known[j] for j in twice)} comes twice.", field)
    return places


def rows_for(
    data: Dataset, given: Sequence[str], field: str, rows: Sequence[int] | None = None
) -> list[int]:
    """Find each of the data's rows in a user's table, which may hold other units too.

    A table that is only numbered from 0, as pandas does by default, is in the data's order.
    """
    rows = range(len(data.units)) if rows is None else rows
    if tuple(given) == data.units:
        return list(rows)
    if "0" not in data.units and all(name == str(row) for row, name in enumerate(given)):
        if len(given) != len(data.units):
            raise ModelError(
                f"The table for the {field} has {len(given)} rows and no unit names, but the data "
                f"have {len(data.units)} units.",
                field,
            )
        return list(rows)
    units = [data.units[row] for row in rows]
    index = pd.Index(given)
    if index.has_duplicates:
        twice = listing(index[index.duplicated()].unique())
        raise ModelError(f"The table for the {field} has more than one row for {twice}.", field)
    places = find(units, given)
    missing = [unit for unit, place in zip(units, places, strict=True) if place is None]
    if missing:
        raise ModelError(f"The table for the {field} has no row for {listing(missing)}.", field)
    return [place for place in places if place is not None]


def number(value: object, field: str, words: str) -> float:
    """A setting as a finite float. `words` names it in the message."""
    try:
        result = float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        result = np.nan
    if not np.isfinite(result):
        raise ModelError(f"{words} must be a finite number, not {value}.", field)
    return result
