"""The look that every chart shares, in the light and dark themes and on paper."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from ccdea_app import text

if TYPE_CHECKING:
    from plotly.graph_objects import Figure as Figure

# After Okabe and Ito's colour-blind-safe set, with mid tones that show on white and on black.
BLUE = "#2B83C6"
ORANGE = "#D98E04"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#C86FA8"
SKY = "#4DB3E6"
PALETTE = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY, "#8C7AE6", "#9A9A35")
GREY = "#858C96"
FAINT = "rgba(133,140,150,0.32)"
BAND = "rgba(133,140,150,0.16)"
SEQUENTIAL = ("#EAF2FA", "#A8CCE8", "#5BA3D6", "#2270AE", "#0B3C6B")
_SENTENCE_LINE = 90  # characters that fit a notebook's narrow cell


@dataclass(frozen=True)
class Chart:
    """A figure, what to read from it, and the numbers behind it.

    The title and the sentence are plain text: whoever shows them escapes them. The table's
    index is not exported.
    """

    title: str
    sentence: str
    figure: "Figure"
    table: pd.DataFrame


def figure(
    traces: Sequence[Any] = (), x: str = "", y: str = "", height: int = 360, **layout: Any
) -> "Figure":
    """Return a figure with the shared layout. `x` and `y` are axis titles, already escaped.

    Text and grid colours are left to the page's theme.
    """
    # Plotly is slow to import, and the command line seldom draws: no chart imports it on top.
    from plotly.graph_objects import Figure

    axis = {"zeroline": False, "automargin": True, "exponentformat": "none"}
    shared: dict[str, Any] = {
        "height": height,
        # Plotly draws a chart again for every margin that it has to widen.
        "margin": {"l": 70, "r": 8, "t": 34, "b": 56 if x else 8},
        "font": {"size": 13},
        "legend": {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"},
        "hovermode": "closest",
        "xaxis": {**axis, "title": {"text": x, "standoff": 8}},
        "yaxis": {**axis, "title": {"text": y, "standoff": 14}},
    }
    return Figure(list(traces), _merged(shared, layout))


def standalone(chart: Chart) -> "Figure":
    """Return the chart's figure for use outside a page: on white, under its title and sentence."""
    lines = textwrap.wrap(text.one_line(chart.sentence), _SENTENCE_LINE)
    room, layout = 44 + 17 * len(lines), chart.figure.layout
    title = {
        "text": text.plotly(chart.title),
        "subtitle": {"text": "<br>".join(map(text.plotly, lines)), "font": {"size": 13}},
        "font": {"size": 17},
        **{"xref": "container", "x": 0, "xanchor": "left", "yref": "container", "y": 1},
        **{"yanchor": "top", "pad": {"l": 8, "t": 12}},
    }
    return chart.figure.update_layout(
        template="plotly_white",
        title=title,
        height=layout.height + room,
        margin={"t": layout.margin.t + room},
    )


def _merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(base)
    for name, value in changes.items():
        nested = isinstance(value, Mapping) and name in base
        merged[name] = _merged(base[name], value) if nested else value
    return merged


def toolbar(file_name: str) -> dict[str, Any]:
    """Return Plotly's configuration: zoom, and the chart as PNG or SVG."""
    return {
        "displaylogo": False,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d", "autoScale2d", "zoomIn2d", "zoomOut2d"],
        "toImageButtonOptions": {"format": "png", "scale": 3, "filename": file_name},
    }


def unit_colours(units: Iterable[str], kept: Mapping[str, str] | None = None) -> dict[str, str]:
    """Give units that are shown together different colours, keeping those they already have."""
    units, kept = list(units), kept or {}
    colours: dict[str, str] = {}
    for unit in units:
        if unit in kept and kept[unit] not in colours.values():
            colours[unit] = kept[unit]
    for unit in units:
        if unit not in colours:
            here, anywhere = list(colours.values()), list(kept.values())
            colours[unit] = min(PALETTE, key=lambda c: (here.count(c), anywhere.count(c)))
    return {unit: colours[unit] for unit in units}


def short(name: str, most: int = 22) -> str:
    """Return a name cut to fit an axis or a line's end, escaped for Plotly."""
    return text.plotly(name if len(name) <= most else name[: most - 1] + "…")


def end_labels(
    ends: Mapping[str, float],
    colours: Mapping[str, str],
    span: tuple[float, float],
    height: int = 280,
) -> list[dict[str, Any]]:
    """Return annotations that name lines in the right margin, moved apart so that none overlap.

    `span` is the y axis's range from bottom to top, and `height` the plot's height in pixels.
    """
    bottom, top = span
    shares = {unit: (y - bottom) / (top - bottom) for unit, y in ends.items() if pd.notna(y)}
    order = sorted(shares, key=shares.__getitem__)
    gap, places = 15 / height, [min(max(shares[unit], 0.0), 1.0) for unit in order]
    for i in range(1, len(places)):
        places[i] = max(places[i], places[i - 1] + gap)
    for i in range(len(places)):
        places[i] = min(places[i], 1 - gap * (len(places) - 1 - i))
    shared = {"xref": "paper", "yref": "paper", "x": 1, "xanchor": "left", "yanchor": "middle"}
    return [
        {
            **shared,
            "y": place,
            "text": f"<b>{short(unit)}</b>",
            "font": {"color": colours[unit], "size": 12},
            "showarrow": False,
            "xshift": 4,
        }
        for unit, place in zip(order, places, strict=True)
    ]


def label_room(names: Iterable[str]) -> int:
    """Return the right margin, in pixels, that `end_labels` needs."""
    return 16 + 7 * min(22, max(map(len, names), default=0))


def marker_line(x: float, label: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the shape and the annotation of a dotted vertical line, such as the current c."""
    line = {"color": GREY, "width": 1.5, "dash": "dot"}
    shape = {"type": "line", "x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper", "line": line}
    note = {"x": x, "y": 1, "yref": "paper", "yanchor": "bottom", "showarrow": False}
    return shape, {**note, "text": label, "font": {"size": 12}}
