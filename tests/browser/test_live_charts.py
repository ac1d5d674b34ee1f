"""The charts follow a drag with the values of `sweep`, in the dashboard and in the report."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from benchmarks.dashboard import FORCE_FALLBACK
from ccdea_app.study import sample_study, stated_problem
from ccdea_core import sweep
from tests.browser.driver import PATIENCE, Dashboard

pytestmark = pytest.mark.frames
SITES = [f"Site {number}" for number in range(1, 11)]
LINK = f"?sample=schools&units={','.join(SITES)}&show=Site 2,Site 9"


def swept(c, alpha=0.05):
    study = sample_study()
    problem = stated_problem(study.source, study.settings)
    found = sweep(problem.data, problem.model, [c], [alpha], units=SITES, separate_ties=True)
    return found.table.set_index("unit")


def drag(tab, name, share):
    """Press the slider at this share of its length, and return its value once that is drawn."""
    slider = tab.slider(name)
    slider.scroll_into_view_if_needed()
    box = slider.bounding_box()
    tab.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
    tab.page.mouse.down()
    tab.page.evaluate("new Promise(requestAnimationFrame)")
    return float(slider.input_value())


def play_and_pause(tab, stops):
    """Return the first values that Play takes. Only the page itself can pause it in time."""
    script = """async (button, stops) => {
      const [slider, values] = [button.parentElement.querySelector('input'), new Set()];
      button.click();
      while (values.size < stops && button.textContent === 'Pause') {
        await new Promise(requestAnimationFrame);
        values.add(slider.valueAsNumber);
      }
      button.click();
      await new Promise(requestAnimationFrame);
      return [...values];
    }"""
    return tab.page.get_by_role("button", name="Play").evaluate(script, stops)


def named(tab, chart, name):
    return next(trace for trace in tab.traces(chart) if trace["name"] == name)


def assert_scores_are(tab, expected):
    marks = [trace for trace in tab.traces() if "fficient" in trace["name"]]
    points = sorted(point for t in marks for point in zip(t["x"], t["y"], t["text"], strict=True))
    shown = pd.Series({unit: beta for _, beta, unit in points})
    assert shown[SITES].tolist() == pytest.approx(expected["beta"].tolist(), abs=1e-6)
    assert shown.is_monotonic_increasing
    assert tab.charts.first.locator(".xtick").all_text_contents() == list(shown.index)
    card = tab.page.locator(".ccdea-count", has_text=re.compile("^Inefficient"))
    assert int(card.locator("strong").inner_text()) == (expected["beta"] > 0).sum()


def assert_markers_are(tab, first_chart, c, expected):
    for chart, column in enumerate(("beta", "rank"), first_chart):
        dots = named(tab, chart, "Now")
        assert dots["x"] == [c, c]
        assert dots["y"] == pytest.approx(expected[column][["Site 2", "Site 9"]].tolist(), abs=1e-6)


def assert_moving_the_points_draws_what_plotly_does(tab, share, control="Noise level c"):
    """Take a step that only moves the points from Plotly's drawing, then let Plotly draw it."""
    steps = """async (slider, share) => {
      const seen = () => [...document.querySelectorAll(
        '.scatterlayer :is(.point, text, .js-fill), .xtick, .ytick, .shapelayer path, .annotation'
      )].map(part => [part.textContent, part.getBoundingClientRect()])
        .map(([words, box]) => [words, box.x, box.y]);
      const plots = [...document.querySelectorAll('.js-plotly-plot')];
      const redraws = () => plots.map(plot => plot.layout.datarevision);
      let before;
      for (const value of [share / 2, share]) {
        await new Promise(done => setTimeout(done, 320));  // Plotly draws the step before
        // In the step's own frame, since on a busy machine Plotly may draw between two frames.
        requestAnimationFrame(() => {before = redraws()});
        slider.value = value * slider.max;
        slider.dispatchEvent(new Event('input'));
        await new Promise(requestAnimationFrame);
      }
      const [moved, skipped] = [seen(), redraws()[0] === before[0]];
      await new Promise(done => setTimeout(done, 320));
      return [skipped && redraws()[0] > before[0], moved, seen()];
    }"""
    both_ways, moved, drawn = tab.slider(control).evaluate(steps, share)
    assert both_ways
    assert [words for words, *_ in moved] == [words for words, *_ in drawn]
    places = [np.array([place for _, *place in parts]) for parts in (moved, drawn)]
    assert np.abs(places[0] - places[1]).max() < 1


def assert_a_click_counts_beside_a_request_for_frames(tab, unit):
    """Streamlit sends the two as one message, which reruns only the frames' fragment."""
    clicks = """unit => {
      const later = setTimeout;
      const click = customdata => document.querySelector('.js-plotly-plot')
        .emit('plotly_click', {points: [{customdata}]});
      window.setTimeout = (work, pause) => later(pause !== 200 ? work : () => {
        window.setTimeout = later;
        work();
        click(unit);
      }, pause);
      click('Site 5');
    }"""
    tab.slider("Risk α")
    tab.page.evaluate(clicks, unit)
    coloured = (
        "unit => document.querySelector('.js-plotly-plot').data.some(line => line.name === unit)"
    )
    tab.page.wait_for_function(coloured, arg=unit)


def see_faded(part):
    expect(part.first).to_have_css("opacity", re.compile(r"^0\.3"), timeout=PATIENCE * 1000)


def test_results_follow_the_sliders_without_the_server(dashboard):
    page, sent = dashboard.page, []
    page.on("websocket", lambda socket: socket.on("framesent", lambda _: sent.append(1)))
    dashboard.open(f"/{LINK}").slider("Risk α")
    sent.clear()
    drag(dashboard, "Noise level c", 0.3)
    assert_moving_the_points_draws_what_plotly_does(dashboard, 0.6)
    for share in (0.1, 0.6):
        c = drag(dashboard, "Noise level c", share)
        assert_scores_are(dashboard, swept(c))
    see_faded(page.locator("[data-testid=stElementContainer] > :has([data-testid=stDataFrame])"))
    assert (sent, dashboard.field("Noise level c").input_value()) == ([], "0.5")
    held, plot = dashboard.traces(), dashboard.charts.first.element_handle()
    with dashboard.redraw():
        page.mouse.up()
    assert float(dashboard.field("Noise level c").input_value()) == c > 1
    assert plot.evaluate("plot => plot.isConnected"), "a new element would flash"
    for before, after in zip(held, dashboard.traces(), strict=True):
        assert (before["x"], before["y"]) == (after["x"], pytest.approx(after["y"], abs=1e-6))

    alpha = drag(dashboard, "Risk α", 0.5)
    assert_scores_are(dashboard, swept(c, alpha))
    with dashboard.redraw():
        page.mouse.up()
    with dashboard.redraw():
        dashboard.slider("Noise level c").press("ArrowLeft")
        page.evaluate("new Promise(requestAnimationFrame)")
        assert_scores_are(dashboard, swept(c - 0.02, alpha))
    assert float(dashboard.field("Noise level c").input_value()) == pytest.approx(c - 0.02)


def test_a_typed_stop_is_shown_at_once_and_any_other_value_when_it_is_solved(dashboard):
    page = dashboard.open(f"/{LINK}").page
    dashboard.slider("Risk α")
    # The server hears nothing of this key, so only a frame can move the chart.
    unheard = "field => field.dispatchEvent(new KeyboardEvent('keydown', {key: 'Enter'}))"
    field = dashboard.field("Noise level c")
    for typed, shown in ((0.8, 0.8), (0.813, 0.5), (1.2, 1.2)):
        field.fill(str(typed))
        field.evaluate(unheard)
        assert_scores_are(dashboard, swept(shown))
    dashboard.fill("Noise level c", 0.813)
    assert_scores_are(dashboard, swept(0.813))
    dashboard.slider("Risk α")
    dashboard.fill("Risk α", 0.2)
    assert_scores_are(dashboard, swept(0.813, 0.2))
    dashboard.click("Undo")
    assert_scores_are(dashboard, swept(0.813))

    # The folded controls are drawn when they are opened, and stay open on another page.
    joint = page.get_by_text("promise covers")
    assert joint.count() == 0
    with dashboard.redraw():
        page.get_by_text("More settings").click()
    dashboard.go_to("Data")
    assert joint.is_visible()


def test_sensitivity_and_its_report_follow_and_a_unit_is_lit_and_coloured(dashboard, tmp_path):
    page = dashboard.open(f"/sensitivity{LINK}").page
    drag(dashboard, "Risk α", 0.1)
    assert_moving_the_points_draws_what_plotly_does(dashboard, 0.5, "Risk α")
    alpha = drag(dashboard, "Risk α", 0.2)
    assert_markers_are(dashboard, 0, 0.5, swept(0.5, alpha))
    line = named(dashboard, 0, "Site 9")
    assert line["y"][8] == pytest.approx(swept(line["x"][8], alpha)["beta"]["Site 9"], abs=1e-6)
    with dashboard.redraw():
        page.mouse.up()
    assert named(dashboard, 0, "Site 9")["x"] == pytest.approx(line["x"])
    drag(dashboard, "Noise level c", 0.2)
    assert_moving_the_points_draws_what_plotly_does(dashboard, 0.3)
    c = drag(dashboard, "Noise level c", 0.4)
    assert_markers_are(dashboard, 0, c, swept(c, alpha))
    with dashboard.redraw():
        page.mouse.up()

    grey = named(dashboard, 1, "Other units")
    at = grey["text"].index("Site 7") + 1
    spot = dashboard.charts.last.evaluate(
        """(plot, [x, y]) => {
          const [box, {xaxis, yaxis}] = [plot.getBoundingClientRect(), plot._fullLayout];
          return [box.x + xaxis._offset + xaxis.d2p(x), box.y + yaxis._offset + yaxis.d2p(y)];
        }""",
        [grey["x"][at], grey["y"][at]],
    )
    page.mouse.move(*spot)
    dashboard.charts.last.locator(".hovertext", has_text="Site 7").wait_for()
    lit = named(dashboard, 0, "Under the pointer")["y"]
    assert lit[0] == pytest.approx(swept(0)["beta"]["Site 7"], abs=1e-6)
    assert named(dashboard, 1, "Under the pointer")["y"][1] == grey["y"][at]
    with dashboard.redraw():
        page.mouse.click(*spot)
    assert named(dashboard, 0, "Site 7")["y"][0] == lit[0]
    with dashboard.redraw():
        page.mouse.click(*spot)

    dashboard.click("Save and share")
    (tmp_path / "report.html").write_bytes(dashboard.download("Report"))
    report = Dashboard(page.context.new_page(), tmp_path.as_uri())
    report.page.goto(f"{report.url}/report.html")
    report.page.get_by_text("Details:").click()
    report.charts = report.page.locator(".js-plotly-plot")
    moved = drag(report, "Noise level c", 0.2)
    report.page.mouse.up()
    assert moved != c
    assert_scores_are(report, swept(moved, alpha))
    assert_markers_are(report, 2, moved, swept(moved, alpha))
    see_faded(report.page.locator("div.fixed"))
    played = play_and_pause(report, 6)
    step = float(report.slider("Noise level c").get_attribute("step"))
    assert played == pytest.approx(step * np.arange(6))
    report.see(f"c = {played[-1]:g}, α")
    assert_scores_are(report, swept(played[-1], alpha))
    report.page.get_by_role("button", name="Back to").click()
    assert_scores_are(report, swept(c, alpha))
    report.page.close()
    assert report.outside_requests == [f"{report.url}/report.html"]
    assert_a_click_counts_beside_a_request_for_frames(dashboard, "Site 7")


def drag_by_touch(tab, protocol, share):
    """Slide a finger along the phone's slider to this share, and keep it down."""
    slider = tab.main.locator(".st-key-phone-slider .ccdea-ready").get_by_role("slider")
    box = slider.bounding_box()
    for kind, along in [("touchStart", 0.25), ("touchMove", share / 2), ("touchMove", share)]:
        point = {"x": box["x"] + along * box["width"], "y": box["y"] + box["height"] / 2}
        protocol.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
        tab.page.evaluate("new Promise(requestAnimationFrame)")
    plot = tab.charts.first.bounding_box()
    assert 0 < plot["y"] < plot["y"] + plot["height"] < box["y"] < 664 - box["height"]
    return float(slider.input_value())


def test_a_phone_on_a_poor_network_drags_c_by_touch(dashboard):
    page, sizes = dashboard.page, []
    page.set_viewport_size({"width": 390, "height": 664})
    protocol = page.context.new_cdp_session(page)
    protocol.send("Emulation.setTouchEmulationEnabled", {"enabled": True})
    page.route("**/plotly.min.js*", lambda route: route.abort())
    page.goto(f"{dashboard.url}/{LINK}")
    message = """() => [...document.querySelectorAll('.ccdea')]
      .some(part => getComputedStyle(part, '::before').content.includes('Trying again'))"""
    page.wait_for_function(message, polling=50)
    assert page.get_by_test_id("stException").count() == 0
    page.unroute("**/plotly.min.js*")
    for load in (dashboard.settled, dashboard.reload):
        assert load().charts.count() == 1
        assert not page.evaluate(message)
        fetched = page.evaluate("performance.getEntriesByType('resource').map(r => r.toJSON())")
        sizes.append(sum(file["transferSize"] for file in fetched if "/component/" in file["name"]))
    assert sizes[1] < 200_000 < sizes[0]

    assert page.locator(".ccdea-counts").bounding_box()["height"] < 150
    assert not page.locator(".modebar").is_visible()
    # A later Plotly may rename what move_points.js reads.
    page.evaluate(FORCE_FALLBACK)
    with page.expect_console_message(lambda said: "internals have changed" in said.text):
        c = drag_by_touch(dashboard, protocol, 0.7)
    assert c > 1
    assert_scores_are(dashboard, swept(c))
    with dashboard.redraw():
        protocol.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert f"c={c:g}" in page.url

    # The lesson follows a finger too, and a phone can leave it for another page.
    hard_and_soft = dashboard.open("/learn").traces()
    assert drag_by_touch(dashboard, protocol, 0.7) > 0.4
    assert dashboard.traces() != hard_and_soft
    with dashboard.redraw():
        protocol.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    page.get_by_test_id("stExpandSidebarButton").click()
    dashboard.click("Sensitivity", "link")
    dashboard.see("β* against c")


def test_a_chart_that_is_updated_while_plotly_loads_is_drawn(dashboard):
    held = []
    dashboard.page.route("**/plotly.min.js*", lambda route: held.append(route))
    with dashboard.page.expect_request("**/plotly.min.js*"):
        dashboard.page.goto(f"{dashboard.url}/certainty{LINK}")
    dashboard.see("How the test works")  # the full result has now replaced the first, rough one
    held[0].continue_()
    dashboard.settled()
    sentences = dashboard.main.locator(".ccdea-chart .ccdea-sentence").all_inner_texts()
    assert "is behind unless" in sentences[1]
    assert dashboard.charts.count() == 2


def test_long_names_stay_whole_and_the_full_range_stays_during_a_drag(dashboard, tmp_path):
    names = [f"Municipal Library of the Northern District {number}" for number in range(1, 12)]
    names.insert(0, "<img src=x onerror=alert(1)> </script>")
    # With fewer variables every frame would also hold a picture of the frontier, which is slow.
    loans = [*range(100, 78, -2), 2]
    columns = {"Input 1": 1, "Input 2": 2, "Output 1": loans, "Output 2": loans}
    pd.DataFrame(columns, pd.Index(names, name="Library")).to_csv(tmp_path / "libraries.csv")
    dashboard.open("/data").upload(tmp_path / "libraries.csv")
    dashboard.go_to("Results")
    dashboard.see(f"The chart's edge cuts off 1 unit: {names[-1]}")

    def end():
        return dashboard.charts.first.evaluate("chart => chart.layout.xaxis.range[1]")

    assert end() < 0.3
    dashboard.page.get_by_role("button", name="Show the full range").last.click()
    assert end() > 49
    drag(dashboard, "Noise level c", 0.5)
    assert end() > 49
    assert sorted(dashboard.charts.first.locator(".ytick").all_text_contents()) == sorted(names)
    assert dashboard.main.locator("img").count() == 0
    with dashboard.redraw():
        dashboard.page.mouse.up()
    dashboard.go_to("Sensitivity")
    for plot in dashboard.charts.locator(".nsewdrag").all():
        box = plot.bounding_box()
        assert box["width"] >= 380
        assert box["y"] + box["height"] <= 720
