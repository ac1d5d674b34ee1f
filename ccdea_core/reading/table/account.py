"""A table, with the account of how it was read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ccdea_core.errors import listing
from ccdea_core.reading.cells.delimited import SEPARATORS
from ccdea_core.reading.cells.grid import excerpt, tidy
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.table.decimal_mark import MARKS


@dataclass(frozen=True, eq=False)
class Reading:
    """What `inspect_table` found. Rows are numbered from 1, as a spreadsheet shows them.

    Attributes
    ----------
    frame : DataFrame
        The table, as `read_table` returns it.
    rows : tuple of int
        The file's row for each row of `frame`.
    sheets : tuple of str
        All of a workbook's sheets.
    sheet, header_row, separator, decimal, encoding
        The choices made. Each is None where it does not apply; header row 0 means none.
    left_out : DataFrame
        By the file's row, the ``text`` of each row that was left out and the ``reason``.
    preview : DataFrame
        The file's first rows as text, before any choice of header or decimal mark.
    notes : tuple of str
        What the user should know about the choices.

    Examples
    --------
    >>> from ccdea_core import inspect_table
    >>> reading = inspect_table(b"Review\\n\\nBranch;Staff;Loans\\nNorth;12,5;310\\nSouth;20;402")
    >>> reading.header_row, reading.separator, reading.decimal
    (3, ';', ',')
    """

    frame: pd.DataFrame = field(repr=False)
    rows: tuple[int, ...] = field(repr=False)
    sheets: tuple[str, ...]
    sheet: str | None
    header_row: int
    separator: str | None
    decimal: str
    encoding: str | None
    left_out: pd.DataFrame = field(repr=False)
    preview: pd.DataFrame = field(repr=False)
    notes: tuple[str, ...]

    @property
    def summary(self) -> str:
        """The choices in one sentence."""
        rows, columns = self.frame.shape
        words = {sign: f"{word}s" for word, sign in SEPARATORS.items()}
        if self.separator is None:
            origin = f"sheet “{self.sheet}”"
        else:
            separators = words.get(self.separator, f"“{self.separator}”")
            origin = f"{self.encoding} text separated by {separators}"
        header = f"the header in row {self.header_row}" if self.header_row else "no header"
        return (
            f"Read {rows:,} row{'s' * (rows != 1)} of {columns:,} column{'s' * (columns != 1)} "
            f"from {origin}, with {header} and a decimal {MARKS[self.decimal]}."
        )


def left_out_table(cells: Cells, reasons: dict[int, str]) -> pd.DataFrame:
    """`Reading.left_out`, from the reasons by the file's row."""
    rows = sorted(reasons)
    texts = [excerpt(cells.line(at), 200) for at in np.searchsorted(cells.rows, rows)]
    return pd.DataFrame(
        {"text": texts, "reason": [reasons[row] for row in rows]},
        index=pd.Index(rows, name="row", dtype=int),
        dtype=str,
    )


def left_out_notes(left_out: pd.DataFrame) -> list[str]:
    """A note for each reason, naming its rows."""
    notes = []
    for reason, rows in left_out.groupby("reason", sort=False):
        shown = [f"{row} (“{excerpt(text, 40)}”)" for row, text in rows["text"].head(4).items()]
        which = listing([*shown, *rows.index[4:]], most=4)
        subject = f"Row {which} was" if len(rows) == 1 else f"Rows {which} were"
        notes.append(f"{subject} left out: {reason}.")
    return notes


def preview_table(cells: Cells) -> pd.DataFrame:
    """`Reading.preview`."""
    return pd.DataFrame(
        [[excerpt(tidy(cell), 200) for cell in row] for row in cells.raw[:30, :60]],
        index=pd.Index(cells.rows[:30], name="row"),
        columns=[str(column + 1) for column in cells.columns[:60]],
    )
