"""β* and ranks along one axis of a sweep: a few units in colour, the rest in grey."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app import text
from ccdea_app.charts import style
from ccdea_app.charts.style import Chart
from ccdea_app.charts.sweep.axes import SweepAxis

# With more units than this, grey lines become a band.
MOST_LINES = 120
_HEIGHT = 380


def by_unit(table: pd.DataFrame, along: str, column: str) -> pd.DataFrame:
    """Return one column of a sweep's table, unit by c or α, in the data's order."""
    wide = table.pivot(index="unit", columns=along, values=column)
    return wide.reindex(table["unit"].unique()).astype(float)


def most_moved(table: pd.DataFrame, along: str = "c", how_many: int = 5) -> list[str]:
    """Return the units whose rank moves most while they are still inefficient."""
    ranks, beta = by_unit(table, along, "rank"), by_unit(table, along, "beta")
    behind = ranks.where(beta > 0)
    order = pd.DataFrame(
        {
            "inefficient": behind.max(axis=1) - behind.min(axis=1),
            "anywhere": ranks.max(axis=1) - ranks.min(axis=1),
        }
    ).sort_values(["inefficient", "anywhere"], ascending=False, kind="stable")
    return [str(unit) for unit in order.index[:how_many]]


def beta_chart(
    table: pd.DataFrame,
    axis: SweepAxis,
    colours: Mapping[str, str],
    reversals: pd.DataFrame | None = None,
) -> Chart:
    """Draw β* against c or α. `colours` names the units to pick out; reversals are ringed."""
    beta = by_unit(table, axis.column, "beta")
    rest = beta.drop(index=list(colours))
    many = len(beta) > MOST_LINES
    hover = "β* = %{y:.3f}"
    traces = _band(beta, axis) if many else [_grey_lines(rest, axis, hover)]
    traces += [_line(beta, unit, colour, axis, hover) for unit, colour in colours.items()]
    if reversals is not None and len(reversals):
        traces.append(_crossings(reversals, axis))
    known = beta.to_numpy()[beta.notna().to_numpy()]
    low, high = known.min(initial=0.0), known.max(initial=0.0) or 1.0
    pad = 0.04 * (high - low)
    figure = _figure(traces, beta, axis, colours, "Inefficiency β*", (low - pad, high + pad))
    columns = ["unit", "alpha", "c", "beta", "status"]
    return Chart(f"β* against {axis.symbol}", _beta_sentence(beta, axis), figure, table[columns])


def rank_chart(table: pd.DataFrame, axis: SweepAxis, colours: Mapping[str, str]) -> Chart:
    """Draw ranks against c or α, from a sweep whose ties at 0 are separated, and mark those."""
    ranks, beta = by_unit(table, axis.column, "rank"), by_unit(table, axis.column, "beta")
    hover = "Rank %{y:,d}"
    traces = [_tied_zone(beta, axis)]
    if len(ranks) <= MOST_LINES:
        traces.append(_grey_lines(ranks.drop(index=list(colours)), axis, hover))
    for unit, colour in colours.items():
        symbols = ["circle-open" if score <= 0 else "circle" for score in _row(beta, unit)]
        marks = {"mode": "lines+markers", "marker": {"symbol": symbols, "size": 6}}
        traces.append({**_line(ranks, unit, colour, axis, hover), **marks})
    pad = max(0.5, len(ranks) / 50)
    figure = _figure(traces, ranks, axis, colours, "Rank (1 is best)", (len(ranks) + pad, 1 - pad))
    figure.update_yaxes(tickvals=rank_ticks(len(ranks)), tickformat=",d", showgrid=False)
    columns = ["unit", "alpha", "c", "rank", "beta", "super_beta"]
    sentence = _rank_sentence(ranks.loc[list(colours)] if colours else ranks, axis)
    return Chart(f"Rank against {axis.symbol}", sentence, figure, table[columns])


def rank_ticks(units: int) -> list[int]:
    """Return round ranks for an axis, starting at 1."""
    steps = (factor * 10**power for power in range(6) for factor in (1, 2, 5))
    step = next(step for step in steps if units / step <= 8)
    return sorted({1, *range(step, units + 1, step)})


def _figure(
    traces: list[dict[str, Any]],
    wide: pd.DataFrame,
    axis: SweepAxis,
    colours: Mapping[str, str],
    y_title: str,
    span: tuple[float, float],
) -> "style.Figure":
    grid = wide.columns.to_numpy(float)
    shapes, notes = axis.marker(grid[0], grid[-1])
    ends = {unit: _row(wide, unit)[-1] for unit in colours}
    return style.figure(
        traces,
        axis.title,
        y_title,
        _HEIGHT,
        shapes=shapes,
        annotations=notes + style.end_labels(ends, colours, span, _HEIGHT - 110),
        xaxis={"range": axis.position(grid[[0, -1]]).tolist()},
        yaxis={"range": span},
        margin={"r": style.label_room(colours), "t": 22, "b": 90},
        legend={"y": 0, "yref": "container", "font": {"size": 12}},
    )


def _row(wide: pd.DataFrame, unit: str) -> list[float]:
    return list(wide.loc[unit].to_numpy().tolist())


def _positions(wide: pd.DataFrame, axis: SweepAxis) -> list[float]:
    return list(axis.position(wide.columns.to_numpy(float)).tolist())


def _hover(axis: SweepAxis, value: str) -> str:
    return f"<b>%{{text}}</b><br>{axis.symbol} = %{{x:,.4~r}}<br>{value}<extra></extra>"


def _line(
    wide: pd.DataFrame, unit: str, colour: str, axis: SweepAxis, hover: str
) -> dict[str, Any]:
    return {
        "name": text.plotly(unit),
        "x": _positions(wide, axis),
        "y": _row(wide, unit),
        "text": [text.plotly(unit)] * wide.shape[1],
        "mode": "lines",
        "line": {"color": colour, "width": 2.5},
        "hovertemplate": _hover(axis, hover),
        "showlegend": False,
        "cliponaxis": False,
    }


def _grey_lines(wide: pd.DataFrame, axis: SweepAxis, hover: str) -> dict[str, Any]:
    # One trace with gaps draws many times faster than a trace a unit.
    return {
        "name": "Other units",
        "x": np.tile([*_positions(wide, axis), np.nan], len(wide)),
        "y": np.column_stack([wide.to_numpy(), np.full(len(wide), np.nan)]).ravel(),
        "text": np.repeat([text.plotly(unit) for unit in wide.index], wide.shape[1] + 1),
        "mode": "lines",
        "line": {"color": style.FAINT, "width": 1},
        "hovertemplate": _hover(axis, hover),
        "showlegend": False,
    }


def _area(x: list[float], low: list[float], high: list[float], name: str) -> dict[str, Any]:
    return {
        "name": name,
        "x": x + x[::-1],
        "y": low + high[::-1],
        "mode": "none",
        "fill": "toself",
        "fillcolor": style.BAND,
        "hoverinfo": "skip",
        "showlegend": True,
    }


def _band(beta: pd.DataFrame, axis: SweepAxis) -> list[dict[str, Any]]:
    x = _positions(beta, axis)
    least, low, high, most = beta.quantile([0, 0.25, 0.75, 1]).to_numpy().tolist()
    middle = {**_area(x, low, high, "Middle half"), "fillcolor": style.FAINT}
    return [_area(x, least, most, f"All {len(beta):,} units"), middle]


def _tied_zone(beta: pd.DataFrame, axis: SweepAxis) -> dict[str, Any]:
    above, through = (beta < 0).sum() + 0.5, (beta <= 0).sum() + 0.5
    name = "Tied at β* = 0, ordered by super-efficiency"
    return _area(_positions(beta, axis), above.tolist(), through.tolist(), name)


def _crossings(reversals: pd.DataFrame, axis: SweepAxis) -> dict[str, Any]:
    pairs = zip(reversals["overtaker"], reversals["overtaken"], strict=True)
    return {
        "name": "Two units change places",
        "x": axis.position(reversals[axis.column]).tolist(),
        "y": reversals["beta"].tolist(),
        "text": [text.plotly(f"{first} overtakes {second}") for first, second in pairs],
        "mode": "markers",
        "marker": {"symbol": "circle-open", "size": 10, "color": style.GREY, "line": {"width": 2}},
        "hovertemplate": _hover(axis, "β* = %{y:.3f}"),
        "showlegend": True,
    }


def _beta_sentence(beta: pd.DataFrame, axis: SweepAxis) -> str:
    grid, behind = beta.columns.to_numpy(float), (beta > 0).sum().tolist()
    first, last = axis.words(grid[0]), axis.words(grid[-1])
    if not any(behind):
        return "No unit is inefficient anywhere in this range."
    opening = f"{text.count(behind[0], 'unit is', 'units are')} inefficient at {first}"
    if behind[0] == behind[-1]:
        return f"{opening}, and as many at {last}."
    return f"{opening}, and {behind[-1]:,} at {last}."


def _rank_sentence(ranks: pd.DataFrame, axis: SweepAxis) -> str:
    moves = (ranks.max(axis=1) - ranks.min(axis=1)).fillna(0)
    if not moves.any():
        return f"No unit in colour changes rank with {axis.symbol}."
    path = ranks.iloc[int(moves.argmax())].dropna()
    start, end = sorted([int(path.argmin()), int(path.argmax())])
    steps = [f"{int(path.iloc[at]):,} at {axis.words(path.index[at])}" for at in (start, end)]
    return f"{path.name} goes from rank {steps[0]} to {steps[1]}."
