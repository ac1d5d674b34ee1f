"""A table, with the account of how it was read."""

from dataclasses import dataclass, field

import pandas as pd

from ccdea_core.reading.decimal_mark import MARKS
from ccdea_core.reading.delimited import SEPARATORS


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
