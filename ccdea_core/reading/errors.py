"""Errors in reading a file, as opposed to errors in the table that it holds."""

from collections.abc import Iterable

from ccdea_core.errors import DataError
from ccdea_core.limits import LIMITS

MOST_COLUMNS = 16_384
# Titles, a header and footnotes come on top of the data rows.
MOST_LINES = LIMITS.rows + 1_000


class ReadingError(DataError):
    """A file that gives no table.

    Parameters
    ----------
    message : str
    option, choices
        As below.

    Attributes
    ----------
    option : str or None
        The argument of `read_table` that may solve the problem.
    choices : tuple
        Values to offer for that argument, if there are few.
    sheets : tuple of str
        The workbook's sheets, if they are known.

    Examples
    --------
    >>> from ccdea_core import ReadingError, read_table
    >>> try:
    ...     read_table(b"Branch,Staff\\nNorth,12", header_row=9)
    ... except ReadingError as error:
    ...     print(error.option, "-", error)
    header_row - There is no row 9: the rows are 1 to 2.
    """

    def __init__(
        self, message: str, option: str | None = None, choices: Iterable[str | int] = ()
    ) -> None:
        super().__init__(message, option=option, choices=choices)
        self.sheets: tuple[str, ...] = ()


class AmbiguousFileError(ReadingError):
    """A file that can be read in two ways: set `option` to one of `choices`.

    Parameters
    ----------
    message, option, choices
        As for `ReadingError`.

    Examples
    --------
    >>> from ccdea_core import AmbiguousFileError, read_table
    >>> try:
    ...     read_table(b"Branch;Staff;Loans\\nNorth;12;1.310\\nSouth;20;1.402")
    ... except AmbiguousFileError as error:
    ...     print(error.option, error.choices)
    decimal ('.', ',')
    """


def check_size(rows: int, columns: int = 1, most_rows: int = MOST_LINES) -> None:
    """Refuse a table with too many rows, columns or cells."""
    if rows > most_rows:
        raise ReadingError(f"The file has {rows:,} rows; the limit is {LIMITS.rows:,}.")
    if columns > MOST_COLUMNS:
        raise ReadingError(f"The file has {columns:,} columns; the limit is {MOST_COLUMNS:,}.")
    if rows * columns > LIMITS.cells:
        raise ReadingError(
            f"The file has {rows:,} rows of up to {columns:,} cells; the limit is "
            f"{LIMITS.cells:,} cells."
        )
