"""Charts of the change between periods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app import text
from ccdea_app.charts import style
from ccdea_app.charts.groups import group_looks
from ccdea_app.charts.names import short_names
from ccdea_app.charts.style import Chart
from ccdea_app.charts.unit_row import DRAWN, NAMED, stems, thinned, unit_figure, unit_marks
from ccdea_app.verdict import ACCURACY
from ccdea_core import CcdeaError, Change
from ccdea_core.lazy import lazy_property

FIGURES = ("index", "catch_up", "frontier_shift")
_VERDICTS = {
    "progress": (style.GREEN, "triangle-up"),
    "within noise": (style.GREY, "circle"),
    "regress": (style.RED, "triangle-down"),
}
_GUIDE = {"color": style.GREY, "width": 1}
_EXTREMES = 2


@dataclass(frozen=True)
class Span:
    """The part of a change that is on show: into one `period` or over all, of some `units`."""

    change: Change
    period: str | None = None
    units: Sequence[str] | None = None

    @property
    def none(self) -> int:
        """The figure that means no change."""
        return int(self.change.ratios)

    @lazy_property
    def periods(self) -> tuple[str, ...]:
        """Every period, in order."""
        assert self.change.data.panel is not None
        return self.change.data.panel.periods

    @property
    def words(self) -> str:
        """Such as "from 1990 to 1991"."""
        periods = self.periods
        if self.period is not None:
            return f"from {periods[periods.index(self.period) - 1]} to {self.period}"
        return f"from {periods[0]} to {periods[-1]}"

    @property
    def each(self) -> str:
        """What follows a change that is the mean of several."""
        return " a period" * (self.period is None and len(self.periods) > 2)

    def of(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of the units on show."""
        return table if self.units is None else table[table["unit"].isin(self.units)]

    @lazy_property
    def rows(self) -> pd.DataFrame:
        """The figures of each unit that has them all."""
        table = self.change.by_unit.reset_index() if self.period is None else self.change.table
        if self.period is not None:
            table = table[table["period"] == self.period].drop(columns="reason")
        return self.of(table).dropna(subset=list(FIGURES)).set_index("unit")

    @lazy_property
    def means(self) -> "pd.Series[float]":
        """The three figures' means over every change on show."""
        table = self.of(self.change.table)
        chosen = table if self.period is None else table[table["period"] == self.period]
        figures = chosen[list(FIGURES)].dropna()
        return figures.map(np.log).mean().map(np.exp) if self.change.ratios else figures.mean()

    def moved(self, figure: float) -> str:
        """Write a figure as a change: +2.5% for the ratio 1.025."""
        step = figure - self.none
        if not abs(step) >= 5e-6:
            return text.NO_VALUE if np.isnan(step) else "0%" if self.change.ratios else "0"
        size = text.percent(abs(step), 2) if self.change.ratios else text.number(abs(step), 3)
        return ("+" if step > 0 else "−") + size

    def extremes(self) -> list[str]:
        """Return the units with the highest and the lowest index."""
        order = self.rows["index"].sort_values(ascending=False, kind="stable").index
        return list(dict.fromkeys([*order[:_EXTREMES], *order[-_EXTREMES:]]))


def parts_chart(span: Span, colours: Mapping[str, str]) -> Chart:
    """Draw each unit's catching up against the shift of the frontier that it faces."""
    rows = _some(span)
    drawn = thinned(rows.sort_values("index", kind="stable"), colours)
    groups = dict(zip(span.change.data.units, span.change.data.groups, strict=False))
    plain = {"name": "", "showlegend": False, "marker": {"color": style.GREY}}
    looks = group_looks(span.change.data)
    traces = []
    for group, part in drawn.groupby([groups.get(unit, "") for unit in drawn.index], sort=False):
        look = looks.get(str(group), plain)
        marker = {**look["marker"], "size": 9, "opacity": 0.85}
        if not looks:
            marker["color"] = [colours.get(unit, style.GREY) for unit in part.index]
        hover = "Catching up %{y:.3f}<br>Frontier shift %{x:.3f}"
        marks = unit_marks(part, "catch_up", hover, mode="markers")
        traces.append({**marks, **look, "x": part["frontier_shift"].tolist(), "marker": marker})
    labels = short_names(rows.index)
    x, y = (_range(drawn[name], span.none) for name in ("frontier_shift", "catch_up"))
    shifts = np.linspace(max(x[0], 1e-3) if span.change.ratios else x[0], x[1], 40)
    still = {
        "x": shifts.tolist(),
        "y": (1 / shifts if span.change.ratios else -shifts).tolist(),
        "name": "No change in productivity: progress lies above",
        "mode": "lines",
        "line": {**_GUIDE, "dash": "dash"},
        "hoverinfo": "skip",
    }
    figure = style.drawing(
        [still, *traces],
        x="Frontier shift: further right, the best did better",
        y="Catching up",
        height=400,
        showlegend=True,
        xaxis={"range": x},
        yaxis={"range": y},
        shapes=[_rule("x", span.none), _rule("y", span.none)],
        annotations=[
            _name(labels[unit], drawn.loc[[unit]].iloc[0], None if looks else colour)
            for unit, colour in colours.items()
            if unit in drawn.index
        ],
    )
    title = "Catching up against the frontier's shift"
    return Chart(title, _parts_sentence(span), figure, rows.reset_index())


def index_chart(span: Span) -> Chart:
    """Draw each unit's index in order, and with draws, the index without noise in its range."""
    rows = _some(span)
    ranged = "verdict" in rows
    column = "index_observed" if ranged else "index"
    ranked = rows.dropna(subset=column).sort_values(column, ascending=False, kind="stable")
    drawn, few = thinned(ranked), len(ranked) <= NAMED
    size, traces = 9 if few else 5, []
    if ranged:
        for verdict, (colour, symbol) in {**_VERDICTS, "": (style.GREY, "circle-open")}.items():
            part = drawn[drawn["verdict"] == verdict]
            marks = unit_marks(part, column, f"Index %{{y:.3f}} {verdict}", mode="markers")
            marker = {"size": size, "color": colour, "symbol": symbol}
            look = {"name": verdict.capitalize() or "No range", "marker": marker}
            whiskers = {**stems(part, "index_low", "index_high", colour), "opacity": 0.5}
            traces += [whiskers, {**marks, **look}] if len(part) else []
    else:
        marks = unit_marks(drawn, column, "Index %{y:.3f}", mode="markers")
        traces.append({**marks, "marker": {"size": size, "color": style.BLUE}})
    figure = unit_figure(
        traces,
        drawn,
        len(ranked),
        "highest first",
        "Index without noise" if ranged else "Productivity index",
        showlegend=ranged,
        shapes=[_rule("y", span.none)],
    )
    title = "Change or noise?" if ranged else "Each unit's productivity index"
    return Chart(title, _index_sentence(span, ranked), figure, rows.reset_index())


def period_chart(span: Span, colours: Mapping[str, str]) -> Chart:
    """Draw each unit's β* against its own period, period by period."""
    scores = span.of(span.change.scores)
    wide = scores_by_period(span)
    places = list(range(len(span.periods)))
    rest = wide.drop(index=list(colours), errors="ignore")
    rest = rest.iloc[:: max(1, len(rest) * 2 // DRAWN)]
    traces: list[dict[str, Any]] = [
        {
            "x": [*places, None] * len(rest),
            "y": [beta for row in rest.to_numpy().tolist() for beta in (*row, None)],
            "mode": "lines",
            "line": {"color": style.FAINT, "width": 1},
            "hoverinfo": "skip",
        }
    ]
    shown = {unit: colour for unit, colour in colours.items() if unit in wide.index}
    for unit, colour in shown.items():
        hover = f"<b>{text.plotly(unit)}</b><br>β* = %{{y:.3f}}<extra></extra>"
        line = {"mode": "lines+markers", "line": {"color": colour, "width": 2.5}}
        traces.append({"x": places, "y": [*wide.loc[unit]], "hovertemplate": hover, **line})
    y = _range(scores["beta"], 0)
    ends = {str(unit): beta for unit, beta in scores.groupby("unit")["beta"].last().items()}
    every = 1 + len(places) // 16
    labels = short_names(span.periods, 12)
    names = [labels[period] for period in span.periods]
    figure = style.drawing(
        traces,
        y="Inefficiency β*",
        showlegend=False,
        xaxis={"tickvals": places[::every], "ticktext": names[::every], "showgrid": False},
        yaxis={"range": y},
        margin={"r": style.label_room(shown), "b": 36},
        annotations=style.end_labels(
            {unit: ends[unit] for unit in shown}, shown, y, among=wide.index
        ),
    )
    means = wide.mean().dropna()
    sentence = "No unit has a score."
    if len(means):
        sentence = (
            f"The mean β* is {text.fixed(means.iloc[0])} in {means.index[0]} and "
            f"{text.fixed(means.iloc[-1])} in {means.index[-1]}. Each period has its own frontier, "
            "so a falling line is catching up, whatever that frontier did."
        )
    return Chart("Each unit's score, period by period", sentence, figure, scores)


def scores_by_period(span: Span) -> pd.DataFrame:
    """Return β*, unit by period."""
    scores = span.of(span.change.scores)
    wide = scores.set_index(["unit", "period"])["beta"].unstack()
    return wide.reindex(index=scores["unit"].unique(), columns=list(span.periods))


def _some(span: Span) -> pd.DataFrame:
    if span.rows.empty:
        raise CcdeaError(f"No unit has an index {span.words}.")
    return span.rows


def _range(values: "pd.Series[float]", centre: float) -> tuple[float, float]:
    low, high = min(centre, values.min()), max(centre, values.max())
    room = max(0.08 * (high - low), 0.002)
    return low - room, high + room


def _rule(axis: str, at: float) -> dict[str, Any]:
    other = "y" if axis == "x" else "x"
    ends = {f"{axis}0": at, f"{axis}1": at, f"{other}0": 0, f"{other}1": 1, f"{other}ref": "paper"}
    return {"type": "line", "line": _GUIDE, "layer": "below", **ends}


def _name(label: str, row: "pd.Series[float]", colour: str | None) -> dict[str, Any]:
    place = {"x": row["frontier_shift"], "y": row["catch_up"], "yshift": 13}
    font = {"size": 12, "color": colour}
    return {**place, "text": f"<b>{label}</b>", "font": font, "showarrow": False}


def _parts_sentence(span: Span) -> str:
    rows, (index, catch_up, shift) = span.rows, map(span.moved, span.means)
    opening = "After the safety margin, mean" if span.change.model.c > 0 else "On average"
    ahead = int((rows["index"] > span.none + ACCURACY).sum())
    return (
        f"{opening} productivity changed by {index}{span.each} {span.words}: {catch_up} by "
        f"catching up, and {shift} by the frontier's shift. The index is above {span.none} for "
        f"{ahead:,} of {text.count(len(rows), 'unit')}."
    )


def _index_sentence(span: Span, ranked: pd.DataFrame) -> str:
    if "verdict" not in ranked:
        best, worst = (span.moved(ranked["index"].iloc[end]) + span.each for end in (0, -1))
        if best == worst:
            return f"Every unit's index is a change of {best} {span.words}."
        return (
            f"{ranked.index[0]} has the highest index, a change of {best} {span.words}, and "
            f"{ranked.index[-1]} the lowest, {worst}."
        )
    counts = ranked["verdict"].value_counts()
    up, unclear, down = (int(counts.get(verdict, 0)) for verdict in _VERDICTS)
    lacking = f" {counts['']:,} have no range." if "" in counts else ""
    return (
        f"The change {span.words} is clear of the stated noise for {text.count(up, 'unit')} that "
        f"gained and {down:,} that lost; for {unclear:,} it could be noise alone.{lacking} A line "
        f"is the middle 95% of {span.change.draws:,} redrawn copies of the data."
    )
