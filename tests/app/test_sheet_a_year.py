"""From a workbook with a sheet for each year to Results, Sensitivity and Change."""

import io

import numpy as np
import pandas as pd
import pytest
from dashboard_app import ROOT, App
from scipy.optimize import linprog

from ccdea_app.ui.pages.change import tables

WORKBOOK = ROOT / "tests/data/more_field_files/sheet_a_year.xlsx"


def expansion(table):
    """By row, how many times its loads the frontier of all rows allows, under constant returns."""
    inputs, loads = table.iloc[:, :2].to_numpy(), table.iloc[:, 2].to_numpy()
    most = [-linprog(-loads, A_ub=inputs.T, b_ub=own).fun for own in inputs]
    return pd.Series(np.array(most) / loads, table.index)


def test_a_sheet_a_year_reaches_results_sensitivity_and_change(monkeypatch):
    years = pd.concat(pd.read_excel(WORKBOOK, sheet_name=None, index_col=0, engine="calamine"))
    scores = expansion(years.groupby(level=1).mean()) - 1
    pooled = expansion(years).unstack(0)
    indices = (pooled.shift(axis="columns") / pooled).iloc[:, 1:]

    app = App("data").upload(WORKBOOK)
    assert "6 units (means over 3 periods)" in app.words("success").replace("\u00a0", " ")
    shown = app.set("Noise level c", 0).go_to("results").scores()
    assert shown["beta"]["Cedar"] == round(scores["Cedar"], 3)

    lines = app.go_to("sensitivity").figures()[0]["data"]
    starts = {line["name"]: line["y"][0] for line in lines if line.get("name") in scores}
    assert starts
    assert starts == pytest.approx(scores[list(starts)].to_dict(), abs=1e-4)

    files = {}
    monkeypatch.setattr(tables, "show_file_button", lambda name, b, _: files.update({name: b}))
    app.go_to("change")
    workbook = io.BytesIO(files["Workbook"]())
    changes = pd.read_excel(workbook, "Changes", engine="calamine").sort_values(["Unit", "Period"])
    assert list(changes["Period"].astype(str)) == ["2022", "2023"] * 6
    assert list(changes["Productivity index"]) == pytest.approx(list(indices.stack()), rel=1e-6)
