"""Run the dashboard without a browser, and find its widgets by the labels a user reads."""

import json
import re
from pathlib import Path

import pandas as pd
from streamlit.testing.v1 import AppTest

from ccdea_app.study.changes import StudyChange

ROOT = Path(__file__).resolve().parents[2]
AWKWARD = ROOT / "tests" / "data" / "awkward_files"
_WIDGETS = (
    "number_input",
    "selectbox",
    "segmented_control",
    "pills",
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


def unpack(packed):
    entries = []
    for entry in json.loads(packed):
        if isinstance(entry, dict):
            entry = {name: entries[at] for name, at in entry.items()}
        elif isinstance(entry, list):
            entry = entry[0] if isinstance(entry[0], list) else [entries[at] for at in entry]
        entries.append(entry)
    return entries[-1]


class App:
    def __init__(self, page="results", **link):
        self.test = AppTest.from_file(str(ROOT / "app.py"), default_timeout=120)
        self.test.query_params.update(link)
        self.open_tabs = {}
        sections = {"Noise in detail": True, "More settings": True, "reading": True}
        self.test.session_state["unfolded controls"] = sections
        self.go_to(page)

    def run(self):
        # AppTest can click neither a tab nor a section, so they are opened in the study.
        for name, choice in self.open_tabs.items():
            shown = {name.partition(":")[0]: "open" if choice is True else choice}
            self.session.look(StudyChange(view={"shown": {**self.study.view.shown, **shown}}))
        self.test.run()
        assert [error.value for error in self.test.exception] == []
        return self

    def go_to(self, page):
        self.test.switch_page(f"pages/{page}.py")
        return self.run()

    def open_tab(self, label, page="sensitivity"):
        self.open_tabs[f"{page} tab"] = label
        return self.run()

    def unfold(self, *labels):
        self.open_tabs |= {f"unit section {label}": True for label in labels}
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
        """The text of these elements. The charts' sentences count as the page's Markdown."""
        elements = getattr(getattr(self.test, place), kind)
        charts = self.parts("chart") if (kind, place) == ("markdown", "main") else []
        sentences = [chart["sentence"] for chart in charts]
        return " ".join([*(unescaped(element.value) for element in elements), *sentences])

    def parts(self, kind):
        """What the page's script is given to draw: each "chart", "counts" or "slider"."""
        given = [json.loads(part.proto.json or "{}") for part in self.test.get("bidi_component")]
        return [unpack(part["view"]) for part in given if part.get("kind") == kind]

    def counts(self):
        return {card["label"]: card for card in self.parts("counts")[0]}

    def scores(self):
        return next(t.value for t in self.test.dataframe if "unit" in t.value).set_index("unit")

    def figures(self):
        return self.parts("chart")
