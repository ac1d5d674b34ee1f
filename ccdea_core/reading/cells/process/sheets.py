"""Reading one sheet of a workbook with calamine.

calamine lays a sheet out as a full rectangle, so one stray cell far away asks for gigabytes.
Not every system can limit memory, so the extent of an xlsx or ods sheet is measured first.
"""

import runpy
import zipfile
import zlib
from collections.abc import Callable, Iterator
from io import BytesIO
from pathlib import Path
from typing import Any
from xml.parsers.expat import ExpatError

import python_calamine as calamine

_survey = runpy.run_path(str(Path(__file__).with_name("sheet_xml.py")))["survey"]
# What a damaged archive or its XML raises. zipfile has no one class for them.
_UNREADABLE = (
    *(zipfile.BadZipFile, zlib.error, ExpatError),
    *(EOFError, LookupError, NotImplementedError, OSError, RuntimeError, ValueError),
)

Record = dict[str, Any]


def read(request: Record, candidates: Callable[..., list[str]]) -> Iterator[Record]:
    """Yield the sheets' names, then the chosen sheet's rows or a fault."""
    try:
        survey = _survey(request["content"])
    except _UNREADABLE:
        yield {"fault": "damaged"}
        return
    if survey.loads_all_sheets:
        for name, (height, width) in survey.extent.items():
            if fault := _size_fault(name, height, width, request):
                yield fault
                return
    try:
        book = calamine.CalamineWorkbook.from_filelike(BytesIO(survey.content))
        tables = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in tables]
        visible = [s.name for s in tables if s.visible == calamine.SheetVisibleEnum.Visible]
        yield {"sheets": names, "visible": visible}
        yield _first_table(book, candidates(request["sheet"], names, visible), survey, request)
    except calamine.PasswordError:
        yield {"fault": "password"}
    except calamine.CalamineError as error:
        # While it tries each format in turn, calamine drops the cause of a failure.
        causes = {"Cell limit": "memory", "Cannot detect": "unopened"}
        yield {"fault": next((v for k, v in causes.items() if k in str(error)), "damaged")}
    except BaseException as error:
        # Rust's panic has no class that can be imported.
        if type(error).__name__ != "PanicException":
            raise
        yield {"fault": "crash"}


def _size_fault(name: str, height: int, width: int, request: Record) -> Record | None:
    if height > request["rows"] or height * width > request["cells"]:
        return {"fault": "reach", "sheet": name, "height": height, "width": width}
    return None


def _first_table(book: Any, candidates: list[str], survey: Any, request: Record) -> Record:
    """The first sheet that holds a table, or else the one with the most rows of numbers."""
    best: tuple[tuple[int, int], Any] = ((-1, 0), None)
    for name in candidates:
        height, width = survey.extent.get(name, (0, 0))
        if fault := _size_fault(name, height, width, request):
            return fault
        sheet = book.get_sheet_by_name(name)
        height, width = (index + 1 for index in sheet.end or (-1, -1))
        if fault := _size_fault(name, height, width, request):
            return fault
        count = sum(_count_numbers(row) >= 2 for row in sheet.to_python(nrows=300))
        best = max(best, ((count, height * width), sheet), key=lambda pair: pair[0])
        if count >= 3:
            break
    sheet = best[1]
    if sheet is None:
        return {"fault": "no sheet"}
    merged = [(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
    merged += survey.merged.get(sheet.name, [])
    # These rows begin at the sheet's first row, but at its first filled column.
    margin = [""] * sheet.start[1] if sheet.start else []
    rows = [_convert_row(row, margin) for row in sheet.iter_rows()] if sheet.start else []
    return {"sheet": sheet.name, "rows": rows, "merged": merged}


def _count_numbers(row: list[Any]) -> int:
    return sum(type(cell) in (int, float) or _is_mostly_digits(cell) for cell in row if cell != "")


def _is_mostly_digits(cell: Any) -> bool:
    return type(cell) is str and sum(map(str.isdigit, cell[:40])) * 2 >= len(cell[:40])


def _convert_row(row: list[Any], margin: list[str]) -> list[str | float]:
    """Convert cells to floats and text, so that no date or boolean is taken for a number."""
    if row.count("") == len(row):
        return []
    while row[-1] == "":
        row.pop()
    return [*margin, *(cell if type(cell) in (str, float) else _convert_cell(cell) for cell in row)]


def _convert_cell(cell: Any) -> str | float:
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else str(cell)
