"""From a file to scores, as a user does it."""

import io
import re

import numpy as np
import pandas as pd
import pytest

from tests.browser.driver import ROOT, Dashboard

SAMPLES = ROOT / "sample_data"
DATA = ROOT / "tests" / "data"


def assert_same_scores(found, expected):
    assert list(found.index) == list(expected.index)
    assert found.to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)


def generated_units(folder, how_many):
    random = np.random.default_rng(0)
    columns = ["Input 1", "Input 2", "Input 3", "Output 1", "Output 2", "Output 3"]
    names = pd.Index([f"Plant {number}" for number in range(how_many)], name="Plant")
    path = folder / f"plants-{how_many}.csv"
    pd.DataFrame(random.uniform(10, 100, (how_many, 6)).round(2), names, columns).to_csv(path)
    return path


@pytest.mark.frames  # so that their requests meet the many changes here
def test_the_papers_example_from_upload_to_sensitivity(dashboard):
    dashboard.open("/data").upload(SAMPLES / "program_follow_through.csv")
    for column in ("Education", "Occupation", "Parental", "Counseling", "Teachers"):
        dashboard.choose(column, "Input")
    for column in ("Reading", "Math", "Coopersmith"):
        dashboard.choose(column, "Output")
    dashboard.see("49 units, 5 inputs and 3 outputs")

    dashboard.choose("Noise", "Absolute")
    dashboard.click("Custom", "radio")
    for variable, step in {"Reading": 0.1, "Math": 0.05, "Coopersmith": 0.01}.items():
        dashboard.fill(variable, step)
    # These two start at the paper's values, so each goes away and back.
    for label, other, value in [("Risk α", 0.1, 0.05), ("Variance c²", 1, 0.25)]:
        dashboard.fill(label, other)
        dashboard.fill(label, value)
    assert dashboard.field("Noise level c").input_value() == "0.5"
    dashboard.go_to("Results")
    dashboard.see_cell("Site 2", "β*", 3.601)

    dashboard.click("Absolute g", "radio")
    for variable, step in {"Reading": 5, "Math": 4, "Coopersmith": 1}.items():
        dashboard.fill(variable, step)
    dashboard.see_cell("Site 2", "β*", 1.457)

    dashboard.go_to("Sensitivity")
    titles = dashboard.charts.locator(".ytitle").all_text_contents()
    assert titles == ["Inefficiency β*", "Rank, ties separated (1 is best)"]
    assert dashboard.field("Reading").input_value() == "5"
    assert "?" not in dashboard.page.url


def test_a_report_sheet_goes_from_the_first_screen_to_the_report_in_five_clicks(dashboard):
    page = dashboard.open().page
    page.get_by_role("button", name="Use your own data").click()
    dashboard.see("Template to fill in")
    with page.expect_file_chooser() as chooser:
        page.get_by_test_id("stFileUploaderDropzone").locator("button").click()
    with dashboard.redraw():
        chooser.value.set_files(DATA / "awkward_files" / "report_layout.xlsx")
        dashboard.see(re.compile(r"Input: Staff and Costs\s+Output: Loans and Deposits"))
    dashboard.see(re.compile("totals row"))
    dashboard.fill("Noise level c", 0.03)  # typed, only to match the reference scores
    with dashboard.redraw():
        page.get_by_role("button", name="see the results").click()
        dashboard.see("Who is efficient")
    assert dashboard.main.get_by_text("only a guess").count() == 0
    dashboard.click("Save and share")
    report = dashboard.download("Report").decode()

    expected = pd.read_csv(DATA / "awkward_files" / "expected_scores.csv", keep_default_na=False)
    assert [beta for beta in expected["beta"] if f">{beta:.3f}<" not in report] == []
    scores = io.BytesIO(dashboard.download("Scores (CSV)"))
    found = pd.read_csv(scores, index_col="unit", keep_default_na=False)["beta"]
    assert_same_scores(found, expected.set_index("unit")["beta"])


def test_pasted_cells_are_corrected_in_place_and_names_stay_text(dashboard):
    dashboard.open("/data").click("Paste or type")
    rows = ["Unit\tInput 1\tOutput 1", "<b>x</b>\t1\tunknown", "[a](b)\t2\t10", "$x$ =1+1\t1\t4"]
    dashboard.page.get_by_role("textbox", name="Paste cells").fill("\n".join(rows))
    dashboard.click("Use these cells")
    dashboard.see("<b>x</b>, Output 1")

    grid = dashboard.main.get_by_test_id("data-grid-canvas").last
    grid.scroll_into_view_if_needed()
    box = grid.bounding_box()
    dashboard.page.mouse.dblclick(box["x"] + box["width"] - 40, box["y"] + 50)
    editor = dashboard.page.locator("#portal textarea")
    editor.fill("1")
    with dashboard.redraw():
        editor.press("Enter")
    dashboard.see("3 units, 1 input and 1 output")

    dashboard.fill("Noise level c", 0)
    dashboard.go_to("Results")
    dashboard.see("<b>x</b> is furthest behind, at β* = 4.000")
    names = dashboard.charts.nth(1).locator(".xtick").all_text_contents()
    assert names == ["[a](b)", "$x$ =1+1", "<b>x</b>"]
    assert "<b>x</b>β* = 4.000" in dashboard.charts.first.locator("text").all_text_contents()
    dashboard.main.get_by_test_id("stDataFrame").last.hover()
    dashboard.main.get_by_role("button", name="Search").last.wait_for()
    assert not dashboard.main.get_by_label("Download as CSV").last.is_visible()


def test_the_first_screen_holds_the_controls_keeps_the_focus_and_opens_a_unit(dashboard):
    page = dashboard.open().page
    dashboard.click("Custom", "radio")
    fields = ["Education", "Coopersmith", "Noise level c", "Variance c²", "Risk α"]
    for element in [*map(dashboard.field, fields), dashboard.charts.first]:
        box = element.bounding_box()
        assert box["y"] + box["height"] <= 720

    dashboard.field("Noise level c").fill("0.7")
    with dashboard.redraw():
        dashboard.field("Variance c²").focus()
    assert page.evaluate("document.activeElement.value") == "0.49"

    # Names thin out in a narrow window.
    names = dashboard.charts.first.locator(".xtick")
    assert names.count() == 49
    page.set_viewport_size({"width": 820, "height": 720})
    names.nth(30).wait_for(state="detached")
    assert names.first.text_content() == "Site 1"

    point = dashboard.charts.first.locator(".scatterlayer .trace").last.locator(".point").last
    point.click(force=True)
    page.wait_for_url(re.compile(r"/unit\?.*unit=Site(\+|%20)36"))


def test_a_fresh_server_opens_a_deep_link_and_serves_it_beside_a_job_that_is_cancelled(
    endless_dashboard, profile, tmp_path
):
    first = endless_dashboard.open("/results?sample=schools&c=1")
    first.see_cell("Site 8", "β*", 0.0341)
    assert first.page.get_by_test_id("stTopNavLink").count() == 7

    with profile.new_page() as page:
        other = Dashboard(page, first.url).open("/data")
        other.upload(generated_units(tmp_path, 4_000))
        other.go_to("Sensitivity")
        page.get_by_role("button", name="Run").click()
        other.see(re.compile(r"Computing the sweep over c: about .* left"))

        first.fill("Noise level c", 0)
        first.see_cell("Site 2", "β*", 0.109)
        assert first.page.url == f"{first.url}/results?sample=schools&c=0"
        assert first.page.get_by_role("dialog").count() == 0

        other.click("Cancel")
        other.see("Stopped. Press Run")
        assert other.charts.count() == 0
        assert page.get_by_test_id("stException").count() == 0
