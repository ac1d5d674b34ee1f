"""Time the dashboard in a real browser: a drag, a typed value, a reload, and large data.

Run ``python -m benchmarks.dashboard`` from the top of a git clone. It needs the test extra and
Chromium. Typed values and large data are also timed on the release, which is taken from git and
has a server of its own. The two take turns, so that other work on the machine slows both alike.
"""

import argparse
import importlib
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pandas as pd
import psutil
from playwright.sync_api import sync_playwright

from benchmarks.workloads import INPUTS, generated

# The browser tests' driver has no type annotations.
driver: Any = importlib.import_module("tests.browser.driver")
RELEASE = "5e8f587"
# What is timed, and one time in seconds.
Timing = tuple[str, float]
PAGES = {"Results": 1, "Sensitivity": 2}  # with their numbers of charts
CONTROLS = ("Noise level c", "Risk α")
# The browser holds the charts for a slider's stops. These are distances from a stop, in steps.
TYPED = {"at a stop of its slider": 0.0, "between two stops": 0.3}
# The pages in the order of a visit, with the charts to wait for. Without any, the time is until
# the page is complete, and Run is not pressed: on Certainty and Factors it starts minutes of work.
# Unit follows Results, whose scores lead it to the unit furthest behind.
VISIT = {"Results": 1, "Unit": 1, "Sensitivity": 2, "Compare": 1, "Certainty": 0, "Learn": 1}
VISIT_WITH_PERIODS = {"Change": 1, "Factors": 0}

# The clock runs in the page, from the event until the frame in which the charts change is painted.
START_CLOCK = """([charts, kind]) => {
  const plots = () => [...document.querySelectorAll('.js-plotly-plot')].slice(0, charts);
  const drawing = plot => plot.innerHTML;
  const before = plots().map(drawing);
  window.elapsed = null;
  addEventListener(kind, event => {
    const look = () => {
      if (plots().length < charts || plots().some((plot, at) => drawing(plot) === before[at]))
        requestAnimationFrame(look);
      else setTimeout(() => window.elapsed = performance.now() - event.timeStamp);
    };
    requestAnimationFrame(look);
  }, {once: true});
}"""

# Without this private function `move_points.js` throws, and `Plotly.react` draws all later steps.
# Every drawing by Plotly restores the function, so it is removed before each step.
FORCE_FALLBACK = """addEventListener("input", () => {
  for (const plot of document.querySelectorAll(".js-plotly-plot"))
    delete plot._fullLayout.xaxis.l2p;
}, {capture: true})"""
# Each Run button is pressed once, as soon as it appears.
OPEN_PAGE = """async ([page, charts]) => {
  const all = selector => [...document.querySelectorAll(selector)];
  const [start, pressed] = [performance.now(), new Set()];
  const old = all('.js-plotly-plot');
  all('[data-testid=stTopNavLink]').find(link => link.textContent.includes(page)).click();
  while (all('.js-plotly-plot').filter(plot => !old.includes(plot)).length < charts) {
    if (performance.now() - start > 300000) throw new Error(`${page} drew no chart.`);
    for (const run of all('[class*=st-key-Run-] button'))
      if (!pressed.has(run) && pressed.add(run)) run.click();
    await new Promise(done => setTimeout(done, 20));
  }
  await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
  return (performance.now() - start) / 1000;
}"""
FETCHED_BYTES = "performance.getEntries().reduce((sum, got) => sum + (got.transferSize ?? 0), 0)"


def _elapsed(tab: Any) -> float:
    return float(tab.page.wait_for_function("window.elapsed", timeout=20_000).json_value()) / 1000


def drag_times(tab: Any, charts: int, control: str, steps: int) -> list[float]:
    """Drag a slider by fortieths of its length, and return the time that each takes to show."""
    tab.slider("Risk α")  # This waits for the frames of α, which arrive last.
    box, mouse, times = tab.slider(control).bounding_box(), tab.page.mouse, []
    mouse.move(box["x"] + 10, box["y"] + box["height"] / 2)
    mouse.down()
    for step in range(1, steps + 1):
        tab.page.evaluate(START_CLOCK, [charts, "input"])
        mouse.move(box["x"] + 10 + box["width"] * step / 40, box["y"] + box["height"] / 2)
        times.append(_elapsed(tab))
    with tab.redraw():
        mouse.up()
    return times


def wait_for_frames(tab: Any) -> None:
    """Wait until both sliders have their frames, after which the server is idle."""
    ready = "document.querySelectorAll('[data-testid=stSidebar] .ccdea-ready').length === 2"
    tab.page.wait_for_function(ready, polling=50)
    tab.settled()


def typed_time(tab: Any, charts: int, control: str, value: float) -> float:
    """Type a value, press Enter, and return the time until the charts have followed."""
    tab.field(control).fill(f"{value:.4f}")
    tab.page.evaluate(START_CLOCK, [charts, "keydown"])
    with tab.redraw():
        tab.page.keyboard.press("Enter")
    return _elapsed(tab)


def typed_times(tab: Any, repeats: int) -> Iterator[Timing]:
    """Type values of c and α on both pages. No value is typed twice."""
    for page, charts in PAGES.items():
        for control in CONTROLS:
            driver.clear_storage(tab.page, tab.url)
            wait_for_frames(tab.open(f"/{page.lower()}?sample=schools"))
            step = float(tab.slider(control).get_attribute("step"))
            stop = round(float(tab.field(control).input_value()) / step)
            for _ in range(repeats):
                for where, offset in TYPED.items():
                    stop += 1
                    value = (stop + offset) * step
                    name = f"Schools, {page}: {control} typed {where}"
                    seconds = typed_time(tab, charts, control, value)
                    wait_for_frames(tab)
                    yield name, seconds


def wait_for_rest() -> None:
    """Wait up to half a minute for an idle machine, since a server may still work for a page."""
    for _ in range(100):
        if psutil.cpu_percent(0.3) < 15:
            return


def page_time(tab: Any, page: str, charts: int) -> float:
    """Go to a page, and return the time until its charts, or without any until it is complete."""
    if charts:
        return float(tab.page.evaluate(OPEN_PAGE, [page, charts]))
    start = time.perf_counter()
    with tab.redraw():
        tab.page.evaluate(OPEN_PAGE, [page, 0])
    return time.perf_counter() - start


def upload(tab: Any, units: int, folder: Path, *, periods: bool = False) -> float:
    """Open generated data on the Data page, and return the time that this takes.

    They start with noise of 2% on the outputs. With `periods` they have two years and a factor.
    """
    frame = generated(units).frame
    names = [f"{'Input' if at < INPUTS else 'Output'} {at + 1}" for at in range(frame.shape[1])]
    frame = frame.set_axis(names, axis=1).rename(index=lambda unit: f"Plant {unit}")
    if periods:
        later = frame * np.random.default_rng(0).uniform(0.95, 1.05, frame.shape)
        years = pd.concat([frame.assign(Year=2020), later.assign(Year=2021)])
        frame = years.assign(Ownership=np.tile(np.resize(["Public", "Private"], units), 2))
    frame.rename_axis("Plant").to_csv(folder / "plants.csv")
    driver.clear_storage(tab.page, tab.url)
    tab.open("/data?sample=schools")
    wait_for_rest()
    start = time.perf_counter()
    tab.upload(folder / "plants.csv")
    return time.perf_counter() - start


def visit_times(tab: Any, units: int, folder: Path) -> Iterator[Timing]:
    """Upload data in a new session, and open each page in turn."""
    for periods, pages in ((False, VISIT), (True, VISIT_WITH_PERIODS)):
        data = f"{units:,} units" + " in two periods" * periods
        yield f"{data}: uploading to Data", upload(tab, units, folder, periods=periods)
        for page, charts in pages.items():
            wait_for_rest()
            seconds = page_time(tab, page, charts)
            tab.settled().go_to("Data")
            yield f"{data}: opening {page}", seconds


def drags(tab: Any, data: str) -> Iterator[Timing]:
    """Time both sliders on both pages."""
    for page, charts in PAGES.items():
        tab.go_to(page)
        for control in CONTROLS:
            # A drag that ended where the last one did would change nothing.
            for seconds in drag_times(tab, charts, control, 19 + charts):
                yield f"{data}, {page}: a step of {control}", seconds


def breakdown_times(tab: Any) -> Iterator[Timing]:
    """Open Certainty, and time the rough breakdown noise and then the full one."""
    wait_for_rest()
    start = time.perf_counter()
    # The first chart is that of the verdicts.
    yield "300 units: a first breakdown noise", page_time(tab, "Certainty", 2)
    tab.see("How the test works")  # This section follows the full result.
    yield "300 units: the full breakdown noise", time.perf_counter() - start
    tab.settled()


def timings(tab: Any, part: str, options: argparse.Namespace, folder: Path) -> Iterator[Timing]:
    """Yield the timings of one part of the benchmark, each as soon as the server is idle."""
    if part == "drag":
        yield from drags(tab.open("/data?sample=schools"), "Schools")
    elif part == "drag-fallback":
        tab.open("/data?sample=schools").page.evaluate(FORCE_FALLBACK)
        with tab.page.expect_console_message(lambda said: "internals have changed" in said.text):
            yield from drags(tab, "Schools, by `Plotly.react`")
    elif part == "drag-500":
        upload(tab, 500, folder)
        yield from drags(tab, "500 units")
    elif part == "typed":
        yield from typed_times(tab, options.repeats)
    elif part == "certainty":
        upload(tab, 300, folder)
        yield from breakdown_times(tab)
    elif part == "reload":
        tab.open("/results?sample=schools")
        start = time.perf_counter()
        tab.reload()
        seconds = time.perf_counter() - start
        yield f"A reload, of {tab.page.evaluate(FETCHED_BYTES) / 1000:,.0f} kB", seconds
    else:
        for _ in range(options.visits):
            yield from visit_times(tab, int(part), folder)


def print_rows(sides: list[Iterator[Timing]]) -> None:
    """Take each timing from today's side and then from the release's, if that is given."""
    turns: dict[str, list[list[float]]] = defaultdict(list)
    for turn in zip(*sides, strict=True):
        name, seconds = turn[0][0], [seconds for _, seconds in turn]
        turns[name].append(seconds)
        if len(sides) > 1:  # these parts take minutes, so they show their progress
            print(name, *(f"{each:.2f} s" for each in seconds), file=sys.stderr)
    for name, times in turns.items():
        today, *release = zip(*times, strict=True)
        figures = [median(today), max(today), *map(median, release)]
        cells = [f"{1000 * figure:,.0f} ms" for figure in figures]
        # The ratio is taken turn by turn, since the machine's own speed drifts.
        cells += [f"{median(now / then for now, then in times):.2f}"] if release else ["", ""]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def extract_release(commit: str, folder: Path) -> Path:
    """Write the files of this commit to the folder."""
    command = ["git", "archive", commit]
    archive = subprocess.run(command, cwd=driver.ROOT, stdout=subprocess.PIPE, check=False)
    if archive.returncode:
        sys.exit(f"This needs a git clone whose history has the commit {commit}.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def main() -> None:
    """Print a Markdown table of the timings."""
    parser = argparse.ArgumentParser(description="Time the dashboard in Chromium.")
    usual = ["drag", "drag-500", "typed", "reload", "certainty", "1000"]
    hint = f"{', '.join(usual[:-1])}, drag-fallback, or a number of units whose pages are opened"
    parser.add_argument("parts", nargs="*", default=usual, help=hint)
    parser.add_argument("--repeats", type=int, default=5, help="typed values for each row")
    parser.add_argument("--visits", type=int, default=1, help="openings of each page")
    parser.add_argument("--release", default=RELEASE, metavar="COMMIT")
    options = parser.parse_args()
    chromium = driver.find_chromium() or sys.exit("This needs Chromium on the PATH.")
    compared = [part for part in options.parts if part == "typed" or part.isdigit()]
    print(f"| Timed | Median | Slowest | Median at {options.release} | Share of that time |")
    print("|---" * 5 + "|")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        roots = [driver.ROOT]
        if compared:
            roots.append(extract_release(options.release, folder / "release"))
        browser = driver.launch_chromium(stack.enter_context(sync_playwright()), chromium)
        stack.callback(browser.close)
        tabs: list[Any] = []
        for root in roots:
            # Each server starts in its own checkout, and so imports the packages from there.
            url = stack.enter_context(driver.serve(folder / f"{len(tabs)}.log", root=root))
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            tabs.append(driver.Dashboard(page, url))
            page.set_default_timeout(300_000)
        for part in options.parts:
            sides = tabs if part in compared else tabs[:1]
            print_rows([timings(tab, part, options, folder) for tab in sides])
    if hasattr(os, "getloadavg"):
        print(f"\nLoad average over five minutes: {os.getloadavg()[1]:.1f}")


if __name__ == "__main__":
    main()
