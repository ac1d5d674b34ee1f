"""Run the dashboard without a browser, and find its widgets by the labels a user reads."""

import json
import re
from pathlib import Path

import pandas as pd
from streamlit.testing.v1 import AppTest

ROOT = Path(__file__).resolve().parents[2]
AWKWARD = ROOT / "tests" / "data" / "awkward_files"
_WIDGETS = (
    "number_input",
    "selectbox",
    "segmented_control",
    "multiselect",
    "toggle",
    "slider",
    "button",
    "file_uploader",
)


def reference(case):
    table = pd.read_csv(ROOT / "tests" / "data" / "reference" / "scores.csv")
    return table[table["case"] == case].set_index("unit")["beta"]


def unescaped(markdown):
    return re.sub(r"\\(.)", r"\1", markdown)


class App:
    def __init__(self, page="results", **link):
        self.test = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        self.test.query_params.update(link)
        self.open_tabs = {}
        self.go_to(page)

    def run(self):
        # AppTest does not send back which tab is open, as a browser does.
        for key, label in self.open_tabs.items():
            self.test.session_state[key] = label
        self.test.run()
        assert [error.value for error in self.test.exception] == []
        return self

    def go_to(self, page):
        self.test.switch_page(f"pages/{page}.py")
        return self.run()

    def open_tab(self, label, page="sensitivity"):
        self.open_tabs[f"{page} tab"] = label
        return self.run()

    def widget(self, label):
        widgets = (widget for kind in _WIDGETS for widget in getattr(self.test, kind))
        matches = [widget for widget in widgets if unescaped(widget.label).startswith(label)]
        return min(matches, key=lambda widget: len(widget.label))

    def set(self, label, value):
        self.widget(label).set_value(value)
        return self.run()

    def press(self, label):
        self.widget(label).click()
        return self.run()

    def upload(self, content, label="Your own file", name="data.csv"):
        if isinstance(content, Path):
            name, content = content.name, content.read_bytes()
        return self.set(label, (name, content, "application/octet-stream"))

    @property
    def session(self):
        return self.test.session_state["session"]

    @property
    def study(self):
        return self.session.study

    @property
    def address(self):
        """The query that the page puts into the browser's address."""
        return re.search(r'pathname \+ "(.*?)"', self.test.main.html[0].proto.body)[1]

    def words(self, kind, place="main"):
        elements = getattr(getattr(self.test, place), kind)
        return " ".join(unescaped(element.value) for element in elements)

    def scores(self):
        return self.test.dataframe[0].value.set_index("unit")

    def figures(self):
        return [json.loads(chart.proto.spec) for chart in self.test.get("plotly_chart")]
