"""From a workbook with a sheet for each year to Results, Sensitivity and Change."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from tests.browser.driver import ROOT

WORKBOOK = ROOT / "tests/data/more_field_files/sheet_a_year.xlsx"


def expansion(table):
    """By row, how many times its loads the frontier of all rows allows, under constant returns."""
    inputs, loads = table.iloc[:, :2].to_numpy(), table.iloc[:, 2].to_numpy()
    most = [-linprog(-loads, A_ub=inputs.T, b_ub=own).fun for own in inputs]
    return pd.Series(np.array(most) / loads, table.index)


def test_a_sheet_a_year_reaches_results_sensitivity_and_change(dashboard):
    years = pd.concat(pd.read_excel(WORKBOOK, sheet_name=None, index_col=0, engine="calamine"))
    scores = expansion(years.groupby(level=1).mean()) - 1
    pooled = expansion(years).unstack(0)
    indices = (pooled.shift(axis="columns") / pooled).iloc[:, 1:]

    dashboard.open("/data").upload(WORKBOOK)
    dashboard.see("6 units (means over 3 periods)")
    dashboard.fill("Noise level c", 0)
    dashboard.go_to("Results")
    dashboard.see_cell("Cedar", "β*", round(scores["Cedar"], 3))

    dashboard.go_to("Sensitivity")
    starts = {line["name"]: line["y"][0] for line in dashboard.traces() if line["name"] in scores}
    assert starts
    assert starts == pytest.approx(scores[list(starts)].to_dict(), abs=1e-4)

    dashboard.go_to("Change")
    workbook = io.BytesIO(dashboard.download("Workbook"))
    changes = pd.read_excel(workbook, "Changes", engine="calamine").sort_values(["Unit", "Period"])
    assert list(changes["Period"].astype(str)) == ["2022", "2023"] * 6
    assert list(changes["Productivity index"]) == pytest.approx(list(indices.stack()), rel=1e-6)
