"""A workbook (xlsx, xlsb, xls or ods) to a grid."""

import marshal
import subprocess
import sys
import zipfile
from io import BytesIO
from pathlib import Path
from typing import Any

from ccdea_core.errors import listing
from ccdea_core.limits import LIMITS
from ccdea_core.reading.cells.grid import Grid
from ccdea_core.reading.cells.source import SAVE_AS, ZIP
from ccdea_core.reading.cells.workbook.sheet_xml import UNCALCULATED
from ccdea_core.reading.errors import MOST_LINES, ReadingError

_PROGRAM = Path(__file__).with_name("process.py")
_DAMAGED = f"The file is damaged, or is not a workbook. {SAVE_AS}"
_TRIM = "Delete the stray cells far from the table, or copy the table to a new workbook."
# calamine takes 32 bytes for each cell of a sheet's rectangle, filled or not.
_BYTES_A_CELL = 32


def read_workbook(content: bytes, sheet: str | int | None) -> Grid:
    """The cells of the chosen sheet, or of the first visible one that holds a table."""
    if not content.startswith(ZIP) and "EncryptedPackage".encode("utf-16-le") in content:
        raise ReadingError(_explain({"fault": "password"}, sheet))
    answer = _ask(content, sheet, _unpacked_size(content))
    sheets = tuple(answer.get("sheets", ()))
    if "fault" in answer:
        option = "sheet" if len(sheets) > 1 or answer["fault"] == "no sheet" else None
        error = ReadingError(_explain(answer, sheet), option, sheets if option else ())
        error.sheets = sheets
        raise error
    name, rows, notes = answer["sheet"], answer["rows"], []
    others = [f"“{other}”" for other in answer["visible"] if other != name]
    if sheet is None and others:
        notes.append(f"Sheet “{name}” was read. The workbook also has {listing(others)}.")
    if name not in answer["visible"]:
        notes.append(f"Sheet “{name}” is hidden in the workbook.")
    if any(UNCALCULATED in row for row in rows):
        notes.append(
            "Some formulas were saved without their results. Open the workbook in a spreadsheet "
            "program, recalculate and save it."
        )
    return Grid(rows, tuple(notes), sheet=name, sheets=sheets, merged=tuple(answer["merged"]))


def _unpacked_size(content: bytes) -> int:
    if not content.startswith(ZIP):
        return len(content)
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        raise ReadingError(_DAMAGED) from None
    if size > LIMITS.unpacked_bytes:
        raise ReadingError(
            f"The workbook unpacks to {size >> 20:,} MB; the limit is "
            f"{LIMITS.unpacked_bytes >> 20} MB. Save the table as CSV."
        )
    return size


def _ask(content: bytes, sheet: str | int | None, size: int) -> dict[str, Any]:
    """Run the reading process, with memory and time in proportion to what the file holds."""
    # For xls and ods, calamine holds a sheet twice.
    rectangles = 1 if b"xl/workbook" in content else 2
    request = {
        "content": content,
        "sheet": sheet if sheet is None or type(sheet) is int else str(sheet),
        "path": [str(folder) for folder in sys.path],
        "rows": MOST_LINES,
        "cells": LIMITS.cells,
        "memory": 2**28 + rectangles * _BYTES_A_CELL * LIMITS.cells + min(16 * size, 2**31),
    }
    try:
        done = subprocess.run(
            [sys.executable, "-I", "-S", str(_PROGRAM)],
            input=marshal.dumps(request),
            capture_output=True,
            timeout=30 + size / 2**20,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return {"fault": "time"}
    except OSError as error:
        raise ReadingError(f"The workbook reader did not start: {error}. Use CSV.") from None
    answer = _records(done.stdout)
    if "rows" not in answer and "fault" not in answer:
        starved = any(sign in done.stderr for sign in (b"memory allocation", b"MemoryError"))
        answer["fault"] = "memory" if starved else "damaged"
    return answer


def _records(output: bytes) -> dict[str, Any]:
    stream, answer = BytesIO(output), {}
    try:
        answer.update(marshal.load(stream))
        answer.update(marshal.loads(memoryview(output)[stream.tell() :]))
    except (EOFError, ValueError, TypeError):
        pass
    return answer


def _explain(answer: dict[str, Any], wanted: str | int | None) -> str:
    limits = f"the limits are {LIMITS.rows:,} rows and {LIMITS.cells:,} cells"
    match answer["fault"]:
        case "password":
            return "The workbook is protected by a password. Save a copy without one."
        case "no sheet" if answer["sheets"]:
            return f"There is no sheet “{wanted}”. The sheets are {listing(answer['sheets'], 20)}."
        case "reach":
            return (
                f"The cells of sheet “{answer['sheet']}” reach to row {answer['height']:,} and "
                f"column {answer['width']:,}; {limits}. {_TRIM}"
            )
        case "memory":
            return f"The workbook's cells reach too far, or it is damaged; {limits}. {_TRIM}"
        case "time":
            return f"The workbook takes too long to read, and may be damaged. {SAVE_AS}"
        case "unopened":
            return (
                "The file is damaged, is not a workbook, or has cells that reach too far: "
                f"{limits}. {SAVE_AS}"
            )
    return _DAMAGED
