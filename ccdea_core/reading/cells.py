"""A grid as arrays, with every cell parsed once."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ccdea_core.arrays import Floats, Ints
from ccdea_core.reading.errors import check_size
from ccdea_core.reading.grid import Cell, Grid, tidy
from ccdea_core.reading.numerals import (
    BLANK,
    COMMA,
    COMMA_OR_GROUP,
    PLAIN,
    POINT,
    POINT_OR_GROUP,
    Parsed,
    parse,
)

# Runs of bare numbers are converted a batch at a time, some ten times faster than cell by cell.
_BATCH = 128
_BARE = re.compile(r"[-+0-9.eE ]*")
_EITHER = re.compile(r" *[-+]?[1-9]\d{0,2}\.\d{3} *")


@dataclass(frozen=True, eq=False)
class Cells:
    """The rows and columns of a grid that are not blank.

    `rows` are the file's row numbers from 1, `columns` its columns from 0, and `lengths` the
    number of cells that each row had. The other arrays are row by column.
    """

    raw: NDArray[Any]
    kinds: NDArray[np.int8]
    values: Floats
    symbols: dict[int, NDArray[Any]]
    rows: Ints
    columns: Ints
    lengths: Ints

    @classmethod
    def of(cls, grid: Grid) -> Self:
        """Parse every cell."""
        numbers = [number for number, row in enumerate(grid.rows) if row]
        lengths = np.array([len(grid.rows[number]) for number in numbers], dtype=np.intp)
        width = int(lengths.max(initial=0))
        check_size(len(numbers), width)
        raw = np.full((len(numbers), width), "", dtype=object)
        for place, number in enumerate(numbers):
            raw[place, : lengths[place]] = grid.rows[number]
        kinds, values = np.zeros(raw.shape, np.int8), np.full(raw.shape, np.nan)
        symbols = {}
        for column in range(width):
            found = _parse_column(raw[:, column], kinds[:, column], values[:, column])
            if found is not None:
                symbols[column] = found
        rows = np.array(numbers, dtype=np.intp) + 1
        cells = cls(raw, kinds, values, symbols, rows, np.arange(width), lengths)
        return cells.take(np.flatnonzero(kinds.any(axis=1)), np.flatnonzero(kinds.any(axis=0)))

    def take(self, rows: Ints, columns: Ints | None = None) -> Self:
        """Some of the rows and columns, by position."""
        columns = np.arange(len(self.columns)) if columns is None else columns
        block = np.ix_(rows, columns)
        return replace(
            self,
            raw=self.raw[block],
            kinds=self.kinds[block],
            values=self.values[block],
            symbols={
                place: self.symbols[column][rows]
                for place, column in enumerate(columns.tolist())
                if column in self.symbols
            },
            rows=self.rows[rows],
            columns=self.columns[columns],
            lengths=self.lengths[rows],
        )

    def texts(self, row: int) -> list[str]:
        """One row as text."""
        return [tidy(cell) for cell in self.raw[row]]

    def line(self, row: int) -> str:
        """One row's first filled cells, for a message."""
        filled = np.flatnonzero(self.kinds[row] != BLANK)[:12]
        return " | ".join(tidy(cell) for cell in self.raw[row, filled])


def _parse_column(
    raw: NDArray[Any], kinds: NDArray[np.int8], values: Floats
) -> NDArray[Any] | None:
    """Fill in `kinds` and `values`, and return the currency or percent signs if there are any."""
    symbols = None
    seen: dict[Cell, Parsed] = {}
    filled = np.flatnonzero(raw != "")
    for start in range(0, len(filled), _BATCH):
        places = filled[start : start + _BATCH]
        batch = raw[places].tolist()
        if bare := _bare_numbers(batch):
            kinds[places], values[places] = bare
            continue
        if len(seen) > 100_000:
            seen.clear()
        parsed = [seen.get(cell) or seen.setdefault(cell, parse(cell)) for cell in batch]
        kinds[places], values[places], found = zip(*parsed, strict=True)
        if any(found):
            symbols = np.full(len(raw), "", dtype=object) if symbols is None else symbols
            symbols[places] = found
    return symbols


def _bare_numbers(batch: list[Any]) -> tuple[list[int], Floats] | None:
    """What `parse` would say of cells that hold only digits and one kind of mark."""
    types = set(map(type, batch))
    if types == {float}:
        kinds, values = [PLAIN] * len(batch), np.array(batch)
    elif types == {str}:
        joined = "".join(batch)
        marked, either = POINT, POINT_OR_GROUP
        if "," in joined and "." not in joined:
            batch, joined = [cell.replace(",", ".") for cell in batch], joined.replace(",", ".")
            marked, either = COMMA, COMMA_OR_GROUP
        if not _BARE.fullmatch(joined):
            return None
        try:
            values = np.array(list(map(float, batch)))
        except ValueError:
            return None
        kinds = [
            PLAIN if "." not in cell else either if _EITHER.fullmatch(cell) else marked
            for cell in batch
        ]
    else:
        return None
    return (kinds, values) if np.isfinite(values).all() else None
