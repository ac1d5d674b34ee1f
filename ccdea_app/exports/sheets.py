"""Workbooks."""

import io
import math
from collections.abc import Mapping
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ccdea_app import text
from ccdea_app.exports.findings import (
    CITATION,
    Findings,
    in_words,
    mixes_note,
    scores_first,
    with_unit,
)

SHEET_ROWS = 1_048_575  # Excel's limit, less the header


def workbook(findings: Findings) -> bytes:
    """Return every table of the findings, with the data and settings, as an xlsx file."""
    result, source = findings.result, findings.study.source
    by_variable = {
        "Targets": result.targets,
        "Slacks": result.slacks,
        "Safety margins": result.margins,
        **({"Risks": result.risks} if result.model.joint else {}),
    }
    sheets = {
        "Scores": in_words(findings.scores()),
        **{name: with_unit(table, "Unit") for name, table in by_variable.items()},
        "Peers": in_words(result.peers),
        "Prices": with_unit(result.prices, "Unit"),
        "Price shares": with_unit(result.price_shares, "Unit"),
        "Price notes": in_words(with_unit(result.price_notes["note"].to_frame())),
    }
    if findings.assessment is not None:
        sheets["Certainty"] = in_words(with_unit(findings.assessment.table))
    if findings.sweep is not None:
        sheets["Sweep"] = in_words(scores_first(findings.sweep.table))
    if findings.groups is not None:
        sheets["Groups"] = in_words(findings.groups.summary.reset_index())
    if findings.scale is not None:
        sheets["Scale"] = in_words(with_unit(findings.scale.table))
    if (change := findings.change) is not None:
        sheets["Changes"] = in_words(change.table)
        sheets["Scores by period"] = in_words(change.scores)
        sheets["Change by period"] = in_words(change.by_period.reset_index())
        sheets["Change by unit"] = in_words(change.by_unit.reset_index())
    sheets["Data"] = with_unit(result.data.frame, "Unit")
    if source.prepared.observations:
        sheets["Observations"] = source.frame
    deviations = result.model.c * result.model.noise.deviations(result.data)
    sheets["Standard deviations"] = with_unit(deviations, "Unit")
    notes = [("Note", note) for note in (*findings.notes(), *mixes_note(result))]
    sheets["Settings"] = settings_sheet([*findings.description().items(), *notes])
    return tables_workbook(sheets)


def settings_sheet(rows: list[tuple[str, str]]) -> pd.DataFrame:
    """Return labels and their values as a sheet, with the method's citation."""
    return pd.DataFrame([*rows, ("Method", CITATION)], columns=["Setting", "Value"])


def tables_workbook(sheets: Mapping[str, pd.DataFrame]) -> bytes:
    """Return tables as sheets. One too long for the sheet "Sweep" continues in "Sweep 2".

    Each row goes to a temporary file as it is written, so memory holds only the zipped workbook.
    """
    import xlsxwriter

    file = io.BytesIO()
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        options = {"constant_memory": True, "tmpdir": folder, "use_zip64": True}
        with xlsxwriter.Workbook(file, options) as book:
            heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#EAF2FA"})
            for name, table in sheets.items():
                for part, start in enumerate(range(0, len(table) or 1, SHEET_ROWS), start=1):
                    sheet = book.add_worksheet(name if part == 1 else f"{name} {part}")
                    _fill(sheet, table.iloc[start : start + SHEET_ROWS], heading)
    return file.getvalue()


def _fill(sheet: Any, table: pd.DataFrame, heading: Any) -> None:
    sheet.freeze_panes(1, 1)
    for at, (name, column) in enumerate(table.head(1000).items()):
        texts = [str(name), *(cell for cell in column if isinstance(cell, str))]
        sheet.set_column(at, at, min(100, max(11, 2 + max(map(len, texts)))))
        _write_text(sheet, 0, at, str(name), heading)
    # The order matters: XlsxWriter silently drops a cell of a row that it has already written.
    for row, cells in enumerate(table.itertuples(index=False, name=None), start=1):
        for at, cell in enumerate(cells):
            if isinstance(cell, str):
                _write_text(sheet, row, at, cell)
            elif pd.isna(cell):
                continue
            elif math.isinf(cell):
                _write_text(sheet, row, at, text.fixed(cell))
            else:
                sheet.write_number(row, at, cell + 0)


def _write_text(sheet: Any, row: int, column: int, cell: str, *style: Any) -> None:
    if cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], *style)
    elif cell:
        sheet.write_string(row, column, cell, *style)
