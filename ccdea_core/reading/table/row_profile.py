"""Counting each row's numbers, words and gaps in the columns that mostly hold numbers."""

import numpy as np

from ccdea_core.arrays import Ints, Mask
from ccdea_core.reading.cells.numerals import BLANK, MISSING, PLAIN, TEXT
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.errors import ReadingError

_SAMPLE = 2_000


class RowProfile:
    """The columns of numbers and of labels, and each row's count of numbers, words and gaps.

    A row is `full` if it is mostly numbers, and a `heading` if it is mostly words. `excess` is how
    many cells a text file's row has beyond the usual.
    """

    def __init__(self, cells: Cells, start: int, delimited: bool) -> None:
        self.cells = cells
        numbers = cells.kinds[start:] >= PLAIN
        per_row = numbers.sum(axis=1)
        if not per_row.any():
            raise _no_data(cells, start, delimited)
        typical = start + np.flatnonzero(per_row >= min(2, per_row.max()))[:_SAMPLE]
        counts = numbers[typical - start].sum(axis=0)
        self.numeric: Mask = counts * 2 >= counts.max()
        self.filled: Mask = (cells.kinds[typical] != BLANK).mean(axis=0) >= 0.5
        self.labels: Mask = self.filled & ~self.numeric
        kinds = cells.kinds[:, self.numeric]
        self.width = kinds.shape[1]
        self.numbers = (kinds >= PLAIN).sum(axis=1)
        self.words = (kinds == TEXT).sum(axis=1)
        self.missing = (kinds == MISSING).sum(axis=1)
        self.full: Mask = self.numbers * 2 > min(self.width, self.numbers[typical].max())
        # A heading such as "NA" or "x" is a word too, if there are real words beside it.
        worded = np.where(self.words > 0, self.words + self.missing, 0) * 2
        self.heading: Mask = (worded > self.width) | ((worded == self.width) & (self.numbers == 0))
        self.heading &= ~self.full
        usual = np.bincount(cells.lengths[typical]).argmax()
        self.excess: Ints = cells.lengths - usual if delimited else np.zeros_like(cells.lengths)
        self.after_gap: Mask = np.diff(cells.rows, prepend=0) > 1

    def headings(self, row: int, columns: Mask) -> list[str]:
        """A row's filled cells in these columns, as text."""
        texts = self.cells.texts(row)
        return [texts[at] for at in np.flatnonzero(columns & (self.cells.kinds[row] != BLANK))]

    def has_label(self, row: int) -> bool:
        """Whether a row has text where the units have theirs."""
        return bool(np.isin(self.cells.kinds[row, self.labels], (TEXT, MISSING)).any())


def _no_data(cells: Cells, start: int, delimited: bool) -> ReadingError:
    if len(cells.rows) == 0:
        return ReadingError("The file is empty: there are no data rows.")
    if start:
        return ReadingError("There are no data rows with numbers below the header.", "header_row")
    if len(cells.rows) == 1:
        return ReadingError("There are no data rows: the file has only a header.")
    if not delimited and len(cells.columns) == 1 and any(s in cells.line(-1) for s in ";,|"):
        return ReadingError(
            "Each row is in a single cell, as when a text file is opened with the wrong "
            "separator. Use the text file itself, or split the cells into columns."
        )
    option = "separator" if delimited else None
    return ReadingError("There are no data rows: no cell of the file is a number.", option)
