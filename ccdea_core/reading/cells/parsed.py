"""A grid as arrays, with every cell parsed once."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ccdea_core.arrays import Floats, Ints
from ccdea_core.reading.cells.grid import Grid, tidy
from ccdea_core.reading.cells.numerals import BLANK, Parser
from ccdea_core.reading.errors import check_size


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
        symbols, parser = {}, Parser()
        for column in range(width):
            filled = np.flatnonzero(raw[:, column] != "")
            kinds[filled, column], values[filled, column], signs = parser(raw[filled, column])
            if any(signs):
                symbols[column] = np.full(len(raw), "", dtype=object)
                symbols[column][filled] = signs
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
