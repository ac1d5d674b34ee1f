"""What a user does next: type a comma, undo, or copy the link."""

from tests.browser.driver import ROOT

DATA = ROOT / "tests" / "data"
BRANCHES = DATA / "study_files" / "branches.csv"


def test_a_typed_comma_is_a_decimal_mark_and_the_file_outlasts_samples_and_a_reload(dashboard):
    page = dashboard.open("/data").page
    dashboard.upload(BRANCHES)
    level = dashboard.field("Noise level c")
    with dashboard.redraw():
        level.fill("")
        level.press_sequentially("0,3")
        level.press("Enter")
    assert dashboard.field("Variance c²").input_value() == "0.09"

    grid = dashboard.main.get_by_test_id("stDataFrame").filter(visible=True).first
    corrected = grid.locator("td", has_text="12.5")
    grid.scroll_into_view_if_needed()
    box = grid.bounding_box()
    page.mouse.click(box["x"] + 0.9 * box["width"], box["y"] + 52)
    grid.locator("td[aria-selected=true]").wait_for(state="attached")
    page.keyboard.press("Enter")
    page.locator(".gdg-input").fill("12,5")
    with dashboard.redraw():
        page.keyboard.press("Enter")
    dashboard.see("You have corrected 1 cell")

    for sample in ("Rice farms", "OECD countries"):
        dashboard.click(sample, "radio")
    dashboard.reload().click("Back to branches.csv")
    grid.scroll_into_view_if_needed()
    corrected.wait_for(state="attached")
    assert dashboard.field("Noise level c").input_value() == "0.3"
    dashboard.click("Undo")
    dashboard.see("28 units")


def test_the_link_is_copied_where_the_browser_offers_no_clipboard(dashboard):
    # That is how a page over plain http from another machine finds the browser.
    page = dashboard.page
    page.add_init_script("delete Navigator.prototype.clipboard")
    visited = dashboard.open("/sensitivity?sample=rice").page.evaluate("history.length")
    dashboard.click("Rank stability", "tab")
    dashboard.fill("Risk α", 0.2)
    assert page.evaluate("history.length") == visited
    dashboard.click("Save and share")
    page.get_by_test_id("stCode").hover()
    page.get_by_role("button", name="Copy to clipboard").click()
    title = dashboard.field("Title of the report")
    title.press("Control+v")
    assert title.input_value() == page.url
    assert page.url.startswith(f"{dashboard.url}/sensitivity?sample=rice&alpha=0.2&")
    assert "Rank+stability" in page.url

    # On a phone, the sidebar closes once a page is chosen.
    page.keyboard.press("Escape")
    page.set_viewport_size({"width": 390, "height": 800})
    dashboard.reload()
    assert page.get_by_role("tab", selected=True).inner_text() == "Rank stability"
    page.get_by_test_id("stExpandSidebarButton").click()
    assert dashboard.field("Risk α").input_value() == "0.2"
    dashboard.click("Data", "link")
    page.locator("[data-testid=stSidebar][data-collapsed=true]").wait_for(state="attached")
    assert "/data" in page.url
