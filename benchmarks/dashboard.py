"""Time the dashboard from a changed control to the redrawn charts, in a real browser.

Run ``python -m benchmarks.dashboard`` from the top of the checkout. It needs the test extra and
Chromium. Every change is to a value not seen before, so no answer comes from the cache unless the
control does not affect it.
"""

import argparse
import importlib
import shutil
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

# The browser tests' driver has no type annotations.
driver: Any = importlib.import_module("tests.browser.driver")

# Page, charts to wait for, control, its first value, and the aim in seconds.
CASES = [
    ("Results", 1, "Noise level c", 0.51, 0.5),
    ("Results", 1, "Risk α", 0.051, 0.5),
    ("Sensitivity", 2, "Noise level c", 0.61, 1.5),
    ("Sensitivity", 2, "Risk α", 0.061, 1.5),
]

# The clock runs in the page, from the key press to the frame after the last chart has changed.
START_CLOCK = """charts => {
  const drawn = () => [...document.querySelectorAll('.js-plotly-plot')].slice(0, charts)
    .map(chart => chart.querySelector('.scatterlayer .trace')
      && JSON.stringify([chart.data, chart.layout.shapes]));
  const before = drawn();
  window.elapsed = null;
  document.addEventListener('keydown', press => {
    const look = () => {
      const now = drawn();
      if (now.length === charts && now.every((chart, i) => chart && chart !== before[i]))
        requestAnimationFrame(() => window.elapsed = performance.now() - press.timeStamp);
      else setTimeout(look, 10);
    };
    look();
  }, {once: true, capture: true});
}"""


def seconds_to_redraw(tab: Any, charts: int, label: str, value: float) -> float:
    """Type a value, press Enter, and return the time until the charts have followed."""
    field = tab.field(label)
    field.fill(f"{value:.4f}")
    tab.page.evaluate(START_CLOCK, charts)
    with tab.redraw():
        field.press("Enter")
    return float(tab.page.wait_for_function("window.elapsed").json_value()) / 1000


def main() -> None:
    """Print a Markdown table of the timings on the schools."""
    parser = argparse.ArgumentParser(description="Time the dashboard in Chromium.")
    parser.add_argument("--repeats", type=int, default=9)
    repeats = parser.parse_args().repeats
    chromium = shutil.which("chromium") or sys.exit("This needs Chromium on the PATH.")
    print("| Page | Changed control | Median | Slowest | Aim |\n|---|---|---|---|---|")
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.serve(Path(folder) / "log.txt") as url,
        sync_playwright() as playwright,
    ):
        browser = driver.launch_chromium(playwright, chromium)
        tab = driver.Dashboard(browser.new_page(viewport={"width": 1280, "height": 720}), url)
        for page, charts, label, first, aim in CASES:
            tab.open(f"/{page.lower()}")
            values = [first * (1 + step / 50) for step in range(repeats)]
            times = [seconds_to_redraw(tab, charts, label, value) for value in values]
            figures = f"{statistics.median(times):.2f} s | {max(times):.2f} s | {aim} s"
            print(f"| {page} | {label} | {figures} |", flush=True)
        browser.close()


if __name__ == "__main__":
    main()
