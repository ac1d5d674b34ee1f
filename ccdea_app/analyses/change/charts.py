"""Charts of the change between periods."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app.analyses.change.selection import ChangeSelection
from ccdea_app.charts import style
from ccdea_app.charts.groups import group_looks
from ccdea_app.charts.names import short_names
from ccdea_app.charts.style import Chart
from ccdea_app.charts.unit_lines import unit_lines
from ccdea_app.charts.unit_row import mark_size, stems, thinned, unit_figure, unit_marks
from ccdea_app.common import text
from ccdea_core import CcdeaError

_VERDICTS = {
    "progress": (style.GREEN, "triangle-up"),
    "within noise": (style.GREY, "circle"),
    "regress": (style.RED, "triangle-down"),
}
_UNDER_MARKS = {"layer": "below"}


def parts_chart(shown: ChangeSelection, colours: Mapping[str, str]) -> Chart:
    """Draw each unit's catching up against the shift of the frontier that it faces."""
    rows = _rows_to_draw(shown)
    drawn = thinned(rows.sort_values("index", kind="stable"), colours)
    groups = dict(zip(shown.change.data.units, shown.change.data.groups, strict=False))
    plain = {"name": "", "showlegend": False, "marker": {"color": style.GREY}}
    looks = group_looks(shown.change.data)
    traces = []
    for group, part in drawn.groupby([groups.get(unit, "") for unit in drawn.index], sort=False):
        look = looks.get(str(group), plain)
        marker = {**look["marker"], "size": 9, "opacity": 0.85}
        if not looks:
            marker["color"] = [colours.get(unit, style.GREY) for unit in part.index]
        hover = "Catching up %{y:.3f}<br>Frontier shift %{x:.3f}"
        x_values = part["frontier_shift"].tolist()
        traces.append(unit_marks(part, "catch_up", hover, x=x_values, **look | {"marker": marker}))
    labels = short_names(rows.index)
    x, y = (_range(drawn[name], shown.no_change) for name in ("frontier_shift", "catch_up"))
    shifts = np.linspace(max(x[0], 1e-3) if shown.change.ratios else x[0], x[1], 40)
    unchanged = {
        "x": shifts.tolist(),
        "y": (1 / shifts if shown.change.ratios else -shifts).tolist(),
        "name": "No change in productivity: progress lies above",
        "mode": "lines",
        "line": {"color": style.GREY, "width": 1, "dash": "dash"},
        "hoverinfo": "skip",
    }
    figure = style.drawing(
        [unchanged, *traces],
        x=shown.heading("frontier_shift"),
        y=shown.heading("catch_up"),
        height=400,
        showlegend=True,
        xaxis={"range": x},
        yaxis={"range": y},
        shapes=[style.guide_line(axis, shown.no_change, width=1) | _UNDER_MARKS for axis in "xy"],
        annotations=[
            _unit_label(labels[unit], drawn.loc[[unit]].iloc[0], None if looks else colour)
            for unit, colour in colours.items()
            if unit in drawn.index
        ],
    )
    title = "Catching up against the frontier's shift"
    sentence = shown.summary()
    if len(drawn) < len(rows):
        sentence += f" The chart draws {len(drawn)} units, from the lowest index to the highest."
    return Chart(title, sentence, figure, shown.table)


def index_chart(shown: ChangeSelection) -> Chart:
    """Draw each unit's index in order, and with draws, its range."""
    rows = _rows_to_draw(shown)
    has_ranges = "verdict" in rows
    ranked = rows.sort_values("index", ascending=False, kind="stable")
    drawn, size = thinned(ranked), mark_size(ranked)
    traces = []
    if has_ranges:
        for verdict, (colour, symbol) in {**_VERDICTS, "": (style.GREY, "circle-open")}.items():
            part = drawn[drawn["verdict"] == verdict]
            marker = {"size": size, "color": colour, "symbol": symbol}
            name, hover = verdict.capitalize() or "No range", f"Index %{{y:.3f}} {verdict}"
            if len(part):
                traces.append({**stems(part, "index_low", "index_high", colour), "opacity": 0.5})
                traces.append(unit_marks(part, "index", hover, name=name, marker=marker))
    else:
        marker = {"size": size, "color": style.BLUE}
        traces.append(unit_marks(drawn, "index", "Index %{y:.3f}", marker=marker))
    figure = unit_figure(
        traces,
        drawn,
        "highest first",
        shown.heading("index"),
        noun="range" if has_ranges else "unit",
        showlegend=has_ranges,
        shapes=[style.guide_line("y", shown.no_change, width=1) | _UNDER_MARKS],
    )
    title = "Change or noise?" if has_ranges else "Each unit's productivity index"
    return Chart(title, _index_sentence(shown, ranked), figure, shown.table)


def period_chart(shown: ChangeSelection, colours: Mapping[str, str]) -> Chart:
    """Draw each unit's score against its own period, period by period."""
    wide, sbm = scores_by_period(shown), shown.change.measure == "sbm"
    symbol, best, way = ("SBM score", 1, "rising") if sbm else ("β*", 0, "falling")
    places, labels = list(range(len(shown.periods))), short_names(shown.periods, 12)
    every = 1 + len(places) // 16
    names = [labels[period] for period in shown.periods]
    axis = {"tickvals": places[::every], "ticktext": names[::every], "showgrid": False}
    y = _range(pd.Series(wide.to_numpy().ravel()), best)
    figure = unit_lines(wide, places, colours, symbol, y, xaxis=axis)
    means = wide.mean().dropna()
    sentence = "No unit has a score."
    if len(means):
        after = ", after the safety margin," if shown.change.model.c > 0 else ""
        sentence = (
            f"The mean {symbol}{after} is {text.fixed(means.iloc[0])} in {means.index[0]} and "
            f"{text.fixed(means.iloc[-1])} in {means.index[-1]}. Each period has its own frontier, "
            f"so a {way} line is catching up, whatever that frontier did."
        )
    title = "Each unit's score, period by period"
    return Chart(title, sentence, figure, shown.of(shown.change.scores))


def scores_by_period(shown: ChangeSelection) -> pd.DataFrame:
    """Return the scores, unit by period."""
    scores = shown.of(shown.change.scores)
    column = "sbm" if shown.change.measure == "sbm" else "beta"
    wide = scores.set_index(["unit", "period"])[column].unstack()
    return wide.reindex(index=scores["unit"].unique(), columns=list(shown.periods))


def _rows_to_draw(shown: ChangeSelection) -> pd.DataFrame:
    if shown.rows.empty:
        raise CcdeaError(f"No unit has an index {shown.words}.")
    return shown.rows


def _range(values: "pd.Series[float]", centre: float) -> tuple[float, float]:
    low, high = min(centre, values.min()), max(centre, values.max())
    room = max(0.08 * (high - low), 0.002)
    return low - room, high + room


def _unit_label(label: str, row: "pd.Series[float]", colour: str | None) -> dict[str, Any]:
    place = {"x": row["frontier_shift"], "y": row["catch_up"], "yshift": 13}
    font = {"size": 12, "color": colour}
    return {**place, "text": f"<b>{label}</b>", "font": font, "showarrow": False}


def _index_sentence(shown: ChangeSelection, ranked: pd.DataFrame) -> str:
    if "verdict" not in ranked:
        ends = ranked["index"].iloc[[0, -1]]
        best, worst = (shown.as_change(index) + shown.per_period for index in ends)
        if best == worst:
            return f"Every unit's index is a change of {best} {shown.words}."
        return (
            f"{ranked.index[0]} has the highest index, a change of {best} {shown.words}, and "
            f"{ranked.index[-1]} the lowest, {worst}."
        )
    counts = ranked["verdict"].value_counts()
    up, unclear, down = (int(counts.get(verdict, 0)) for verdict in _VERDICTS)
    lacking = f" {counts['']:,} have no range." if "" in counts else ""
    return (
        f"If c = {text.number(shown.change.model.c)} is right, the change {shown.words} is clear "
        f"of the noise for {text.count(up, 'unit')} that gained and {down:,} that lost; for "
        f"{unclear:,} it could be noise alone.{lacking} A line is the middle 95% of "
        f"{shown.change.draws:,} redrawn copies of the data."
    )
