"""Twenty tabs on one server, each with its own upload and settings, one of them with a long job.

Run ``python -m benchmarks.classroom`` from the top of the checkout; it needs what
`benchmarks.dashboard` does. It fails if a tab shows anything but its own data's scores.
"""

import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

from benchmarks.dashboard import driver, typed_time
from ccdea_core import Dataset, Model, Noise, solve

STUDENTS = 19
COLUMNS = ["Input 1", "Input 2", "Output 1", "Output 2"]


def upload(tab: Any, folder: Path, number: int, units: int) -> Dataset:
    """Give a tab a table of its own, under the file name that every tab uses."""
    values = np.random.default_rng(number).uniform(10, 100, (units, len(COLUMNS))).round(1)
    names = pd.Index([f"Tab {number} unit {unit}" for unit in range(units)], name="Unit")
    table = pd.DataFrame(values, names, COLUMNS)
    table.to_csv(folder / "data.csv")
    tab.open("/data").upload(folder / "data.csv")
    return Dataset.from_frame(table, None, COLUMNS[:2], COLUMNS[2:])


def shows_own_scores(tab: Any, data: Dataset, c: float) -> bool:
    """Whether the chart on Results has these units, with the library's scores."""
    expected = solve(data, Model(noise=Noise.relative(outputs=1), c=c)).beta
    drawn = [y for trace in tab.traces() if "fficient" in trace["name"] for y in trace["y"]]
    names = tab.charts.first.locator(".xtick").all_text_contents()
    same = len(drawn) == len(expected) and np.allclose(sorted(drawn), sorted(expected), atol=1e-6)
    return same and set(names) == set(data.units) and not tab.outside_requests


def main() -> int:
    """Print how many tabs were right, and how quickly they redrew."""
    chromium = driver.find_chromium() or sys.exit("This needs Chromium on the PATH.")
    with (
        tempfile.TemporaryDirectory() as folder,
        driver.serve(Path(folder) / "log.txt") as url,
        sync_playwright() as playwright,
    ):
        browser = driver.launch_chromium(playwright, chromium)
        profile = browser.new_context(viewport={"width": 1280, "height": 720})
        students = []
        for number in range(STUDENTS):
            tab = driver.Dashboard(profile.new_page(), url)
            students.append((tab, upload(tab, Path(folder), number, 20), 0.03 + number / 1000))
            tab.go_to("Results")
        researcher = driver.Dashboard(profile.new_page(), url)
        upload(researcher, Path(folder), STUDENTS, 25_000)
        researcher.go_to("Sensitivity")
        researcher.page.get_by_role("button", name="Run").click()
        researcher.see("Cancel")
        times = [typed_time(tab, 1, "Noise level c", c) for tab, _, c in students]
        still_running = researcher.page.get_by_role("button", name="Cancel").is_visible()
        right = sum(shows_own_scores(*student) for student in students)
        browser.close()
    print(f"{right} of {STUDENTS} tabs showed their own data and the right scores.")
    print(f"Redraw: median {statistics.median(times):.2f} s, slowest {max(times):.2f} s.")
    print(f"The long job was {'still' if still_running else 'no longer'} running at the end.")
    return 0 if right == STUDENTS else 1


if __name__ == "__main__":
    sys.exit(main())
