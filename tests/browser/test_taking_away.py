"""Downloads, saved analyses and links."""

import io
import json
import re
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest
from PIL import Image

from tests.browser.driver import ROOT

AWKWARD = ROOT / "tests" / "data" / "awkward_files"


def test_every_download_holds_the_scores(dashboard):
    dashboard.open("/?sample=schools&units=Site 2,Site 9&points=3")
    chart_data = pd.read_csv(io.BytesIO(dashboard.download("CSV")), index_col="unit")
    assert chart_data.loc["Site 2", "beta_without_noise"] == pytest.approx(0.1090286, abs=1e-6)

    dashboard.click("Save and share")
    scores = pd.read_csv(io.BytesIO(dashboard.download("Scores (CSV)")), index_col="unit")
    assert scores.loc["Site 2", "beta"] == pytest.approx(0.0713265, abs=1e-6)
    book = openpyxl.load_workbook(io.BytesIO(dashboard.download("Workbook")))
    assert {"Scores", "Sweep"} <= set(book.sheetnames)
    assert book["Scores"]["B2"].value == pytest.approx(0.0713265, abs=1e-6)
    assert ">0.071<" in dashboard.download("Report").decode()
    assert re.search(r"Site 2 & 1 & 0\.071 & 0\.933", dashboard.download("LaTeX").decode())
    assert "solve(" in dashboard.download("Script").decode()

    with dashboard.redraw():
        dashboard.page.keyboard.press("Escape")
    assert Image.open(io.BytesIO(dashboard.download("PNG"))).width == 2010
    drawn = "".join(ElementTree.fromstring(dashboard.download("SVG")).itertext())
    for words in ("Each unit's score", "Site 9 is furthest", "Risk α: 0.05", "Site 2"):
        assert words in drawn


def test_an_analysis_is_saved_and_reopened_and_a_damaged_one_changes_nothing(dashboard, tmp_path):
    dashboard.open("/data").upload(AWKWARD / "role_prefixes.csv")
    dashboard.fill("Noise level c", 0.03)
    dashboard.click("Save and share")
    dashboard.see("An ordinary link cannot carry your own data")
    saved = dashboard.download(re.compile("Saved analysis"))
    (tmp_path / "good.json").write_bytes(saved)
    (tmp_path / "newer.json").write_text(json.dumps({**json.loads(saved), "version": 99}))

    dashboard.open("/?sample=schools").click("Save and share")
    menu = dashboard.page.get_by_test_id("stPopoverBody")
    dashboard.upload(tmp_path / "newer.json", menu)
    dashboard.see("saved by a newer ccdea")
    dashboard.see_cell("Site 2", "β*", 0.071)
    dashboard.upload(tmp_path / "good.json", menu)
    dashboard.see_cell("NA", "β*", 0.404)
