"""Tables as CSV."""

import pandas as pd

from ccdea_app.exports.findings import Findings
from ccdea_app.text import csv_cell


def csv_text(frame: pd.DataFrame, index: bool = False) -> str:
    """Return a table as CSV in which no text can be taken for a formula."""
    table = frame.reset_index(allow_duplicates=True) if index else frame
    columns = {at: _guarded(column) for at, (_, column) in enumerate(table.items())}
    return pd.DataFrame(columns).to_csv(
        index=False,
        header=[csv_cell(str(name)) for name in table.columns],
        float_format="%.12g",
        lineterminator="\n",
    )


def csv_bytes(frame: pd.DataFrame, index: bool = False) -> bytes:
    """Return `csv_text` as a download, marked as UTF-8 where Excel would garble it otherwise."""
    content = csv_text(frame, index)
    return content.encode("ascii" if content.isascii() else "utf-8-sig")


def scores_csv(findings: Findings) -> bytes:
    """Return the scores as a CSV download."""
    return csv_bytes(findings.scores())


def _guarded(column: "pd.Series[float]") -> "pd.Series[float]":
    if column.dtype.kind == "f":
        return column + 0.0  # −0.0 becomes 0.0
    if column.dtype.kind != "O":
        return column
    # A lone carriage return is not quoted, and would start a new row.
    return column.map(
        lambda cell: csv_cell(cell).replace("\r", " ") if isinstance(cell, str) else cell
    )
