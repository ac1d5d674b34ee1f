"""An analysis as files. Every export returns bytes, and keeps the user's text as text."""

from collections.abc import Callable
from typing import NamedTuple

from ccdea_app.exports.delimited import csv_bytes, csv_text, scores_csv
from ccdea_app.exports.files import write_atomically
from ccdea_app.exports.findings import Findings
from ccdea_app.exports.latex import latex_table
from ccdea_app.exports.report import html_report
from ccdea_app.exports.script import python_script
from ccdea_app.exports.sheets import workbook
from ccdea_app.exports.template import data_template
from ccdea_app.study import save_study

__all__ = [
    "FORMATS",
    "Findings",
    "Format",
    "csv_bytes",
    "csv_text",
    "data_template",
    "html_report",
    "latex_table",
    "python_script",
    "scores_csv",
    "workbook",
    "write_atomically",
]


class Format(NamedTuple):
    """A kind of file: its name for people, its media type, and how to make it."""

    label: str
    mime: str
    build: Callable[[Findings], bytes]


FORMATS = {
    ".csv": Format("Scores (CSV)", "text/csv", scores_csv),
    ".xlsx": Format(
        "Workbook (Excel)",
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        workbook,
    ),
    ".html": Format("Report (HTML)", "text/html", html_report),
    ".tex": Format("Table (LaTeX)", "application/x-tex", latex_table),
    ".py": Format("Script (Python)", "text/x-python", lambda found: python_script(found.study)),
    ".json": Format("Saved analysis", "application/json", lambda found: save_study(found.study)),
}
