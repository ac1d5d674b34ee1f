"""Reading a workbook (xlsx, xlsb, xls or ods), or a Stata, SPSS or R file, into a grid."""

import zipfile
from io import BytesIO
from typing import Any

from ccdea_core.errors import listing
from ccdea_core.limits import LIMITS
from ccdea_core.reading.cells.encoding import decode
from ccdea_core.reading.cells.grid import Grid, excerpt
from ccdea_core.reading.cells.process import run_in_child
from ccdea_core.reading.cells.process.sheet_xml import UNCALCULATED
from ccdea_core.reading.cells.source import COMPOUND_FILE, SAVE_AS, WORKBOOK, ZIP
from ccdea_core.reading.errors import ReadingError

_PROGRAMS = {
    WORKBOOK: "sheets.py",
    "Stata": "stata_spss.py",
    "SPSS": "stata_spss.py",
    "R": "r_data.py",
}
_LIMITS = f"the limits are {LIMITS.rows:,} rows and {LIMITS.cells:,} cells"
_ADVICE = "Delete the stray cells far from the table, or copy the table to a new workbook."
_DAMAGED = f"The file is damaged, or is not a workbook. {SAVE_AS}"
# A message for each fault that the child process reports. Its answer fills in the braces.
_MESSAGES = {
    "process": "The process that reads {format} files failed: {cause}. The file itself may be "
    "sound. Try again, or save the table as CSV.",
    "library": "Reading {format} files needs the Python package {library}, which is not "
    "installed. Install it (pip install {library}), or save the table as CSV.",
    "crash": f"The {{format}} reader crashed on this file, which may be damaged. {SAVE_AS}",
    "time": f"The file takes too long to read, and may be damaged. {SAVE_AS}",
    "damaged": f"The {{format}} file cannot be read, and may be damaged: {{cause}}. {SAVE_AS}",
    "memory": f"The file unpacks to more than fits in memory, or is damaged; {_LIMITS}.",
    "size": f"The table has at least {{height:,}} rows of {{width:,}} cells; {_LIMITS}.",
    "no table": f"The file holds no data frame or matrix. {SAVE_AS}",
    "no sheet": "There is no {part} “{wanted}”. The {part}s are {choices}.",
}
_WORKBOOK_MESSAGES = {
    "damaged": _DAMAGED,
    "password": "The workbook is protected by a password. Save a copy without one.",
    "reach": "The cells of sheet “{sheet}” reach to row {height:,} and column {width:,}. They "
    f"reach too far: {_LIMITS}. {_ADVICE}",
    "memory": f"The workbook's cells reach too far, or it is damaged; {_LIMITS}. {_ADVICE}",
    "unopened": "The file is damaged, is not a workbook, or has cells that reach too far: "
    f"{_LIMITS}. {SAVE_AS}",
}
# calamine takes 32 bytes for each cell of a sheet's rectangle, filled or not.
_BYTES_PER_CELL = 32


def read_binary(
    content: bytes, file_format: str, sheet: str | int | None, encoding: str | None
) -> Grid:
    """The cells of the chosen sheet or table, or of the first visible one that has numbers."""
    answer = _child_answer(content, file_format, sheet, encoding)
    sheets = tuple(answer.get("sheets", ()))
    if "fault" in answer:
        option = "sheet" if len(sheets) > 1 or answer["fault"] == "no sheet" else None
        error = ReadingError(
            _fault_message(answer, file_format, sheet), option, sheets if option else ()
        )
        error.sheets = sheets
        raise error
    name, rows = answer.get("sheet"), answer["rows"]
    encoding, notes = (None, []) if file_format == WORKBOOK else _decode_cells(rows, encoding)
    visible = tuple(answer.get("visible", ()))
    if name is not None and name not in visible:
        notes.append(f"Sheet “{name}” is hidden in the workbook.")
    if any(UNCALCULATED in row for row in rows):
        notes.append(
            "Some formulas were saved without their results. Open the workbook in a spreadsheet "
            "program, recalculate and save it."
        )
    return Grid(
        rows,
        file_format,
        tuple(notes),
        encoding=encoding,
        sheet=name,
        sheets=sheets,
        visible=visible,
        merged=tuple(answer.get("merged", ())),
    )


def _decode_cells(rows: list[list[Any]], encoding: str | None) -> tuple[str | None, list[str]]:
    """Decode in place the cells that came as bytes. Return the encoding used, and any notes."""
    cells = list(dict.fromkeys(cell for row in rows for cell in row if type(cell) is bytes))
    if not cells:
        return None, []
    text, encoding, notes = decode(b"\n".join(c.replace(b"\n", b" ") for c in cells), encoding)
    if text.count("\n") != len(cells) - 1:
        raise ReadingError(f"The file is not valid {encoding} text.", "encoding")
    texts = dict(zip(cells, text.split("\n"), strict=True))
    rows[:] = ([texts.get(cell, cell) for cell in row] for row in rows)
    return encoding, notes


def _child_answer(
    content: bytes, file_format: str, sheet: str | int | None, encoding: str | None
) -> dict[str, Any]:
    """Read the file in a child process, with limits on memory and time that grow with its size."""
    if content.startswith(COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in content:
        return {"fault": "password"}
    size = _unpacked_size(content)
    # Reading xlsx or xlsb holds one copy of the table in memory. Other formats need two.
    copies = 1 if b"xl/workbook" in content else 2
    request = {
        "content": content,
        "format": file_format,
        "sheet": sheet if sheet is None or type(sheet) is int else str(sheet),
        "encoding": bool(encoding),
        "memory": 2**28 + copies * _BYTES_PER_CELL * LIMITS.cells + min(16 * size, 2**31),
    }
    return run_in_child(_PROGRAMS[file_format], request, seconds=30 + size / 2**20)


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


def _fault_message(answer: dict[str, Any], file_format: str, wanted: str | int | None) -> str:
    if answer["fault"] == "no sheet" and not answer["sheets"]:
        return _DAMAGED
    messages = _MESSAGES | _WORKBOOK_MESSAGES if file_format == WORKBOOK else _MESSAGES
    fields = {
        "format": file_format,
        "part": "sheet" if file_format == WORKBOOK else "table",
        "wanted": wanted,
        "choices": listing(answer.get("sheets", ()), 20),
        "cause": excerpt(answer.get("cause", "").rstrip("."), 300),
        "library": answer.get("library", "").replace("_", "-"),
    }
    return messages[answer["fault"]].format_map(answer | fields)
