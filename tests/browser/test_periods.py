"""From an uploaded panel with pollution to the Change page and its workbook."""

import io

import pandas as pd
import pytest

from tests.browser.driver import ROOT

FIGURES = {
    "index": "Productivity index",
    "catch_up": "Catching up",
    "frontier_shift": "Frontier shift",
}


def test_the_oecd_file_goes_from_upload_to_the_change_page_and_its_workbook(dashboard):
    links = dashboard.open("/data").page.get_by_test_id("stTopNavLink")
    assert "Change" not in links.all_inner_texts()
    dashboard.upload(ROOT / "sample_data" / "oecd_emissions.csv")
    dashboard.choose("Emissions", "Undesirable output")
    assert dashboard.field("Direction").input_value() == "Good-bad"

    dashboard.go_to("Change")
    dashboard.see("counts real change as noise")
    dashboard.click("Use relative noise instead")
    dashboard.see("redrawn copies of the data")
    workbook = io.BytesIO(dashboard.download("Workbook"))
    sheets = pd.read_excel(workbook, sheet_name=None, engine="openpyxl")

    expected = pd.read_csv(ROOT / "tests/data/reference/change.csv")
    expected = expected.query("case == 'oecd-pooled-noisy'").sort_values(["unit", "period"])
    found = sheets["Changes"].sort_values(["Unit", "Period"])
    for column, heading in FIGURES.items():
        assert list(found[heading]) == pytest.approx(list(expected[column]), rel=1e-6)
    assert (found["Range from"] <= found["Range to"]).all()
    assert len(sheets["Data"]) == len(sheets["Scores"]) == 28 * 6
    drawn, means = dashboard.traces()[1], sheets["By unit"].set_index("Unit")
    assert drawn["y"] == pytest.approx(
        list(means["Catching up without noise"][drawn["text"]]), rel=1e-4
    )
