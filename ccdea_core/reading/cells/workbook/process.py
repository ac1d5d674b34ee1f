"""The program that reads one sheet of a workbook, in a process of its own.

calamine lays a sheet out as a full rectangle, so one stray cell far away asks for gigabytes, and
Rust answers a failed allocation by aborting the process. Some damaged files make it panic. Run
apart, under a cap on memory, neither can harm the caller. To start quickly, this file imports
nothing of the package. It writes two `marshal` records: the sheets' names, then the outcome.
"""

import contextlib
import marshal
import runpy
import sys
from io import BytesIO
from pathlib import Path
from typing import Any

_XML = runpy.run_path(str(Path(__file__).with_name("sheet_xml.py")))


def main() -> None:
    """Answer the request on standard input."""
    request = marshal.loads(sys.stdin.buffer.read())
    sys.path[:] = request["path"]
    import python_calamine as calamine

    _cap_memory(request["memory"])
    try:
        book = calamine.CalamineWorkbook.from_filelike(
            BytesIO(_XML["expose_faults"](request["content"]))
        )
        tables = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [sheet.name for sheet in tables]
        visible = [s.name for s in tables if s.visible == calamine.SheetVisibleEnum.Visible]
        _send({"sheets": names, "visible": visible})
        _send(_read(book, _candidates(request["sheet"], names, visible), request))
    except calamine.PasswordError:
        _send({"fault": "password"})
    except calamine.CalamineError as error:
        # While it tries each format in turn, calamine drops the cause of a failure.
        causes = {"Cell limit": "memory", "Cannot detect": "unopened"}
        _send({"fault": next((v for k, v in causes.items() if k in str(error)), "damaged")})


def _send(record: dict[str, Any]) -> None:
    sys.stdout.buffer.write(marshal.dumps(record))
    sys.stdout.buffer.flush()


def _cap_memory(most: int) -> None:
    if sys.platform != "win32":
        import resource

        # This fails where a lower cap is already in force, and on some versions of macOS.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(
                resource.RLIMIT_AS, (most, resource.getrlimit(resource.RLIMIT_AS)[1])
            )


def _candidates(wanted: str | int | None, names: list[str], visible: list[str]) -> list[str]:
    if wanted is None:
        return sorted(visible or names, key=lambda name: name.strip().lower() != "data")
    if wanted in names and isinstance(wanted, str):
        return [wanted]
    text = str(wanted).strip().casefold()
    named = [name for name in names if name.strip().casefold() == text]
    numbered = [name for number, name in enumerate(names, start=1) if str(number) == text]
    return (numbered + named if isinstance(wanted, int) else named + numbered)[:1]


def _read(book: Any, candidates: list[str], request: dict[str, Any]) -> dict[str, Any]:
    """The first sheet that holds a table, or else the one that comes nearest."""
    best: tuple[tuple[int, int], Any] = ((-1, 0), None)
    for name in candidates:
        sheet = book.get_sheet_by_name(name)
        height, width = (index + 1 for index in sheet.end or (-1, -1))
        if height > request["rows"] or height * width > request["cells"]:
            return {"fault": "reach", "sheet": name, "height": height, "width": width}
        count = sum(_numbers(row) >= 2 for row in sheet.to_python(nrows=300))
        best = max(best, ((count, height * width), sheet), key=lambda pair: pair[0])
        if count >= 3:
            break
    sheet = best[1]
    if sheet is None:
        return {"fault": "no sheet"}
    merged = [(*start, *end) for start, end in sheet.merged_cell_ranges or ()]
    merged += _XML["merged_ranges"](request["content"], sheet.name)
    # These rows begin at the sheet's first row, but at its first filled column.
    margin = [""] * sheet.start[1] if sheet.start else []
    rows = [_plain(row, margin) for row in sheet.iter_rows()] if sheet.start else []
    return {"sheet": sheet.name, "rows": rows, "merged": merged}


def _numbers(row: list[Any]) -> int:
    return sum(type(cell) in (int, float) or _is_figure(cell) for cell in row if cell != "")


def _is_figure(cell: Any) -> bool:
    return type(cell) is str and sum(map(str.isdigit, cell[:40])) * 2 >= len(cell[:40])


def _plain(row: list[Any], margin: list[str]) -> list[str | float]:
    """Floats and text only, so that no date or truth value can pass for a number."""
    if row.count("") == len(row):
        return []
    while row[-1] == "":
        row.pop()
    return [*margin, *(cell if type(cell) in (str, float) else _plain_cell(cell) for cell in row)]


def _plain_cell(cell: Any) -> str | float:
    if isinstance(cell, bool):
        return str(cell).upper()
    return float(cell) if isinstance(cell, int) else str(cell)


if __name__ == "__main__":
    main()
