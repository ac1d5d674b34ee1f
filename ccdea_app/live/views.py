"""A chart as the plain data that `browser/chart.js` draws."""

from collections.abc import Mapping
from typing import Any

from ccdea_app.charts import style
from ccdea_app.charts.style import Chart

# 170 mm, which fits A4 and Letter.
PRINT_WIDTH = 670


def chart_view(chart: Chart) -> dict[str, Any]:
    """Return all of a chart that may change from frame to frame."""
    drawing = chart.drawing
    view = _view(drawing, chart.sentence)
    if "full" in drawing:
        view["full"] = _view(drawing["full"], chart.sentence.removesuffix(drawing["note"]))
    return view


def _view(drawing: style.Drawing, sentence: str) -> dict[str, Any]:
    layout = drawing["layout"]
    if layout["xaxis"].get("type") == "category":
        # On a screen, names without room are skipped. On paper all are written.
        layout = {**layout, "xaxis": {**layout["xaxis"], "dtick": None}}
    return {"sentence": sentence, "data": drawing["data"], "layout": layout}


def printable_view(chart: Chart, name: str, settings: Mapping[str, str]) -> dict[str, Any]:
    """Return a chart's view with its `picture`: the layout for paper, under title and settings."""
    stated = "; ".join(f"{label}: {words}" for label, words in settings.items())
    layout = style.headed(chart, stated)
    picture = {"layout": {**layout, "width": PRINT_WIDTH}, "name": name.replace(" ", "-")}
    return {**chart_view(chart), "title": chart.title, "picture": picture}
