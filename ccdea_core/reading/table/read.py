"""Finding the table in a grid of cells, and building its `Reading`."""

from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats, Ints
from ccdea_core.errors import listing
from ccdea_core.limits import LIMITS
from ccdea_core.reading.cells.grid import Grid, excerpt, tidy
from ccdea_core.reading.cells.numerals import BLANK, PLAIN
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.cells.source import TEXT_FILE, WORKBOOK
from ccdea_core.reading.errors import ReadingError, check_size
from ccdea_core.reading.options import Options
from ccdea_core.reading.table.alignment import align
from ccdea_core.reading.table.columns import apply_symbols, build_column, fill_merged_labels
from ccdea_core.reading.table.decimal_mark import read_numbers
from ccdea_core.reading.table.header_row import TableRows, find_rows
from ccdea_core.reading.table.headings import group_headings, header_texts, name_columns
from ccdea_core.reading.table.identifiers import keep_month_labels
from ccdea_core.reading.table.record import (
    Reading,
    column_letter,
    left_out_notes,
    left_out_table,
    preview_table,
)
from ccdea_core.reading.table.solver_rows import apart_notes, find_solver_rows, rows_apart
from ccdea_core.reading.table.totals import figure_columns, find_totals

_SKIPPED = "skipped on request"


def read_grid(grid: Grid, options: Options, has_totals: bool = True) -> Reading:
    """Find the table. `has_totals` is false where summary rows must not be looked for."""
    try:
        return _read_grid(grid, options, has_totals)
    except ReadingError as error:
        error.sheets = grid.sheets
        if error.option is None and len(grid.sheets) > 1:
            error.args = (f"Sheet “{grid.sheet}”: {error} The sheets are {listing(grid.sheets)}.",)
            error.option, error.choices = "sheet", grid.sheets
        raise


def _read_grid(grid: Grid, options: Options, has_totals: bool) -> Reading:
    everything = Cells.of(grid)
    keep, skip, header_row = _row_options(options, len(grid.rows))
    skipped = np.isin(everything.rows, skip)
    if header_row is None and grid.format not in (TEXT_FILE, WORKBOOK) and not options.transpose:
        header_row = 1
    cells = everything.take(np.flatnonzero(~skipped)) if skipped.any() else everything
    layout = find_rows(cells, header_row, grid.separator is not None)
    reasons = {int(cells.rows[at]): why for at, why in layout.left_out.items()}
    reasons = {row: why for row, why in reasons.items() if row not in keep}
    found_row = 0 if layout.header is None else int(cells.rows[layout.header])
    if found_row in keep:
        raise ReadingError(
            f"Row {found_row} is the header. To keep it as data, choose another header row, or 0 "
            "for none.",
            "header_row",
        )
    body = cells.take(np.flatnonzero(~np.isin(cells.rows, [*reasons, found_row])))
    if not len(body.rows):
        raise ReadingError("There are no data rows below the header.", "header_row")
    body, names, roles, notes = _columns(grid, cells, layout, body, header_row is not None)
    notes += fill_merged_labels(body, grid)
    keep_month_labels(body)
    values, decimal, decimal_notes = read_numbers(body, options.decimal, grid.separator)
    percentages, symbol_notes = apply_symbols(body, values, names)
    notes += decimal_notes + symbol_notes
    if has_totals:
        others, row_notes = _rows_that_are_not_units(body, values, names, keep, everything.rows)
        reasons |= others
        notes += row_notes
    units = ~np.isin(body.rows, list(reasons))
    check_size(int(units.sum()), most_rows=LIMITS.rows)
    reasons |= dict.fromkeys(everything.rows[skipped].tolist(), _SKIPPED)
    left_out = left_out_table(everything, reasons)
    file_notes = [*grid.notes, *_unused_options(options, grid), *layout.notes]
    frame = pd.DataFrame(
        {
            name: build_column(body.raw[units, at], body.kinds[units, at], values[units, at], name)
            for at, name in enumerate(names)
        }
    )
    frame.attrs = {"roles": roles, "percentages": percentages}
    if not options.transpose:
        frame.attrs["letters"] = dict(zip(names, map(column_letter, body.columns), strict=True))
    return Reading(
        frame=frame,
        rows=tuple(body.rows[units].tolist()),
        sheets=grid.sheets,
        sheet=grid.sheet,
        header_row=found_row,
        separator=grid.separator,
        decimal=decimal,
        encoding=grid.encoding,
        left_out=left_out,
        preview=preview_table(everything),
        notes=(*file_notes, *left_out_notes(left_out), *notes),
        format=grid.format,
        transposed=bool(options.transpose),
    )


def _rows_that_are_not_units(
    body: Cells, values: Floats, names: list[str], keep: set[int], filled_rows: Ints
) -> tuple[dict[int, str], list[str]]:
    """By the file's row, why a row of figures is not a unit, and notes on doubtful rows."""
    kept, figures = np.isin(body.rows, list(keep)), values[:, figure_columns(values, names)]
    apart = rows_apart(body, filled_rows) & ~kept
    solver_rows = find_solver_rows(body, figures, apart, kept)
    rest = np.delete(np.arange(len(values)), list(solver_rows))
    others = body.take(rest) if solver_rows else body
    totals, row_notes = find_totals(others, values[rest], figures[rest], kept[rest])
    found = solver_rows | {int(rest[at]): why for at, why in totals.items()}
    apart[list(found)] = False
    reasons = {int(body.rows[at]): why for at, why in found.items()}
    return reasons, row_notes + apart_notes(body, apart)


def _unused_options(options: Options, grid: Grid) -> list[str]:
    """Notes on options that do not apply to this kind of file."""
    kinds = {TEXT_FILE: "text", WORKBOOK: "a workbook"}
    kind = kinds.get(grid.format, f"from {grid.format}")
    used = {"sheet": grid.sheets, "separator": grid.separator, "encoding": grid.encoding}
    given = [name for name in used if not used[name] and getattr(options, name) is not None]
    return [f"The file is {kind}, so the choice of {name} has no effect." for name in given]


def _row_options(options: Options, count: int) -> tuple[set[int], list[int], int | None]:
    keep = _row_numbers(options.keep_rows, "keep_rows", count)
    skip = _row_numbers(options.skip_rows, "skip_rows", count)
    header = options.header_row
    if header not in (None, 0):
        _row_numbers([header], "header_row", count)
    if both := set(skip) & {*keep, header}:
        raise ReadingError(f"Row {listing(sorted(both))} is both used and skipped.", "skip_rows")
    return set(keep), skip, header


def _row_numbers(given: Any, option: str, count: int) -> list[int]:
    rows = list(given) if isinstance(given, Iterable) else [] if given is None else [given]
    for row in rows:
        if not isinstance(row, Integral) or not 1 <= int(row) <= count:
            raise ReadingError(f"There is no row {row}: the rows are 1 to {count:,}.", option)
    return [int(row) for row in rows]


def _columns(
    grid: Grid, cells: Cells, layout: TableRows, body: Cells, header_given: bool
) -> tuple[Cells, list[str], dict[str, str], list[str]]:
    """The body without side notes, its column names, the roles that they state, and notes."""
    length = None if layout.header is None else int(cells.lengths[layout.header])
    body, texts, notes = align(grid, body, header_texts(cells, layout, grid), length, header_given)
    named = np.array([bool(text) for text in texts])
    filled = body.kinds != BLANK
    numeric = (body.kinds >= PLAIN).any(axis=0)
    is_remark = ~named & ~numeric & (filled.mean(axis=0) <= 0.5) & (np.cumsum(numeric) > 0)
    if remarks := [f"“{excerpt(tidy(cell))}”" for cell in body.raw[filled & is_remark][:3]]:
        notes.append(f"Remarks beside the table, such as {listing(remarks)}, were left out.")
    kept = np.flatnonzero(named | (filled.any(axis=0) & ~is_remark))
    levels = group_headings(cells, layout, grid)
    names, roles, naming_notes = name_columns(
        [texts[at] for at in kept],
        [[level.get(column, "") for column in body.columns[kept].tolist()] for level in levels],
        layout.header is not None,
    )
    return body.take(np.arange(len(body.rows)), kept), names, roles, notes + naming_notes
