"""The Unit, Compare and Learn pages in a real browser."""

import pandas as pd
import pytest

_PLAY_FAST = """async button => {
  const [slider, usual] = [button.parentElement.querySelector('input'), requestAnimationFrame];
  let [highest, ahead] = [0, 0];
  window.requestAnimationFrame = draw => usual(now => draw(now + (ahead += 1000)));
  button.click();
  while (button.textContent === 'Pause') {
    await new Promise(usual);
    highest = Math.max(highest, slider.valueAsNumber);
  }
  window.requestAnimationFrame = usual;
  return highest;
}"""


def named(traces, name):
    return next(trace for trace in traces if trace["name"] == name)


def on_first_screen(locator):
    box = locator.bounding_box()
    return box["y"] + box["height"] <= 720


def test_a_unit_is_explained(dashboard):
    dashboard.open("/unit").choose("Unit", "Site 9")
    dashboard.see("could raise Reading, Math and Coopersmith by 9.63%")
    assert on_first_screen(dashboard.main.get_by_text("Which figures counted"))
    assert on_first_screen(dashboard.charts.first.locator(".ytick text").nth(4))
    steps = named(dashboard.traces(1), "Directional step")["x"]
    assert steps == pytest.approx([0] * 5 + [0.096275] * 3, abs=1e-6)
    with dashboard.page.expect_download() as started:
        dashboard.page.get_by_role("button", name="CSV").nth(1).click()
    parts = pd.read_csv(started.value.path())
    added = parts[["value", "step", "slack", "margin"]].sum(axis=1)
    assert added.tolist() == pytest.approx(parts["mix"].tolist(), abs=1e-4)
    assert dashboard.charts.count() == 3
    with dashboard.redraw():
        dashboard.main.get_by_text("How often the target holds").click()
    dashboard.click("Draw again")
    dashboard.see("Seed 1.")


def test_a_new_user_finds_what_firm_9_rests_on_and_tries_it_out(dashboard):
    def what_if(efficiency):
        row = dashboard.main.get_by_role("row").filter(has_text="Efficiency")
        row.filter(has_text="0.571").filter(has_text=efficiency).wait_for()

    dashboard.open("/unit?sample=electricity").see("the peer Firm 32 (without it, 0.703)")
    for peer in ("Firm 32", "Firm 29"):
        with dashboard.redraw():
            dashboard.main.locator("button", has_text=peer).click()
    what_if("0.833")
    dashboard.click("Start again")
    dashboard.fill("OPEX", "765,0")
    what_if("0.632")
    assert "if_figures=OPEX" in dashboard.page.url
    dashboard.reload()
    what_if("0.632")


def test_a_model_is_pinned_compared_loaded_and_removed(dashboard):
    dashboard.open("/compare").see("depends on the model for 12 of 49 units")
    assert on_first_screen(dashboard.charts.first)
    name = "<b>x</b> [a](b) $x$"
    dashboard.fill("Name for the pinned model", name)
    dashboard.fill("Noise level c", 0)
    dashboard.see(f"{name}. From inefficient to efficient only within the safety margin: Site 3")
    assert dashboard.charts.first.locator(".xtick text").last.text_content() == name
    dashboard.click("Input orientation")
    dashboard.see("“Input orientation” are not on the same scale")

    dashboard.page.get_by_role("button", name=name).click()
    dashboard.click("Load it into the sidebar", "menuitem")
    assert dashboard.field("Noise level c").input_value() == "0.5"
    dashboard.page.get_by_role("button", name=name).click()
    dashboard.click("Remove it", "menuitem")
    assert dashboard.main.get_by_text(name).count() == 0


@pytest.mark.frames
def test_the_lesson_follows_its_controls_and_loads_a_table(dashboard):
    page = dashboard.open("/data").page
    dashboard.go_to("Learn")
    dashboard.sidebar.wait_for(state="hidden")
    assert on_first_screen(dashboard.charts.first)
    assert on_first_screen(page.get_by_text("Edit the shops"))
    before = named(dashboard.traces(), "Soft frontier")["y"][-1]
    with dashboard.redraw():
        page.get_by_role("slider", name="Noise level c").press("ArrowRight")
    assert named(dashboard.traces(), "Soft frontier")["y"][-1] < before

    # Play returns to the c that it started from. The page's clock is made to run fast.
    slider = dashboard.slider("Noise level c")
    highest = page.get_by_role("button", name="Play").evaluate(_PLAY_FAST)
    assert (highest, slider.input_value()) == (1.5, "0.425")

    with dashboard.redraw():
        dashboard.charts.first.locator(".point").nth(2).click(force=True)
    dashboard.see("The frontier as H faces it")

    with dashboard.redraw():
        page.get_by_text("Edit the shops").click()
    page.locator(".dvn-scroller").dblclick(position={"x": 260, "y": 52})
    page.locator("#portal textarea").fill("4,5")
    with dashboard.redraw():
        page.keyboard.press("Enter")
    assert named(dashboard.traces(), "On the frontier")["y"][0] == 4.5

    dashboard.click("3 Chance constraints", "radio")
    page.locator(".katex-display").first.wait_for()
    assert page.locator(".katex-error").count() == 0
    dashboard.click("The paper's tables", "radio")
    dashboard.see("0.0341 ≠ 0.026")
    dashboard.click("Load Table 3")
    dashboard.see("Who is efficient")
    dashboard.see_cell("Site 2", "β*", 3.601)
