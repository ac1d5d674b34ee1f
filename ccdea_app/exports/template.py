"""A workbook to fill in with one's own data."""

import pandas as pd

from ccdea_app.exports.sheets import tables_workbook

_COLUMNS = ["Unit", "(I) Staff", "(I) Costs", "(O) Loans", "(O) Deposits", "Loans_sd"]
_ROWS = [
    ["Branch A", 12, 840, 310, 1450, 9],
    ["Branch B", 18, 1210, 395, 2300, 14],
    ["Branch C", 9, 700, 180, 1120, 6],
    ["Branch D", 25, 1980, 640, 2150, 21],
    ["Branch E", 14, 1100, 270, 1380, 10],
    ["Branch F", 20, 1320, 520, 1900, 12],
]
_ADVICE = [
    "Replace the invented figures on the Data sheet with yours, using one row for each unit.",
    "Mark inputs with (I) and outputs with (O), or choose the roles after uploading.",
    "A column such as Loans_sd is optional. It holds each unit's standard deviation of Loans; "
    "Loans_var would hold the variance. Delete it if you do not know them.",
    "For repeated observations, add a column named Year and give a row for each unit and year.",
]


def data_template() -> bytes:
    """Return an xlsx file with a small example and advice on filling it in."""
    example, advice = pd.DataFrame(_ROWS, columns=_COLUMNS), pd.DataFrame({"Advice": _ADVICE})
    return tables_workbook({"Data": example, "Advice": advice})
