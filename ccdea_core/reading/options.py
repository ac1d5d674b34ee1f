"""The choices that a user can make about how a file is read."""

from collections.abc import Iterable
from dataclasses import dataclass

from ccdea_core.reading.cells.source import Source


@dataclass(frozen=True)
class Options:
    """The keywords of `inspect_table`."""

    sheet: str | int | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    keep_rows: Iterable[int] = ()
    skip_rows: Iterable[int] = ()
    transpose: bool | None = None
    periods_in_columns: bool = False
    join: Source | None = None
    join_sheet: str | int | None = None
    periods_in_tables: bool = False
    periods: int | None = None
