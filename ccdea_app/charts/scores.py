"""Charts of one model's scores, a mark a unit."""

from typing import Any

import pandas as pd

from ccdea_app import text
from ccdea_app.charts import style
from ccdea_app.charts.statuses import LOOKS
from ccdea_app.charts.style import Chart
from ccdea_app.charts.unit_row import NAMED, UPRIGHT, name_room, thinned, unit_axis, unit_marks
from ccdea_core.status import Status

# Shape says the status too, for readers who cannot tell the colours apart.


def score_chart(table: pd.DataFrame, without_noise: "pd.Series[float]") -> Chart:
    """Draw each unit's β* beside its value without noise, from a result's table."""
    scores = table[["beta", "status"]].assign(beta_without_noise=without_noise)
    ranked = scores.dropna(subset="beta").sort_values(["beta", "beta_without_noise"], kind="stable")
    drawn = thinned(ranked)
    few, size = len(ranked) <= NAMED, _size(ranked)
    ring = {"symbol": "circle-open", "size": size, "color": style.GREY, "line": {"width": 1.5}}
    plain = unit_marks(drawn, "beta_without_noise", "Without noise: %{y:.3f}")
    traces = [_stems(drawn)] if few else []
    traces.append({**plain, "name": "Without noise", "mode": "markers", "marker": ring})
    figure = _by_status(traces, ranked, "beta", "β*", "Inefficiency β*")
    title = "Each unit's score, with and without noise"
    return Chart(title, _score_sentence(ranked), figure, scores.rename_axis("unit").reset_index())


def additive_chart(table: pd.DataFrame) -> Chart:
    """Draw each unit's additive score, from that model's table."""
    scores = table[["score", "status"]]
    ranked = scores.dropna(subset="score").sort_values("score", kind="stable")
    behind = ranked[ranked["score"] > 0]
    sentence = "No unit can be shown to be inefficient." if len(ranked) else "No unit has a score."
    if len(behind):
        sentence = (
            f"{text.count(len(behind), 'unit has', 'units have')} slack. {behind.index[-1]} has "
            f"the largest weighted sum of slacks, {text.number(behind['score'].iloc[-1])}."
        )
    figure = _by_status([], ranked, "score", "Score", "Weighted sum of slacks")
    numbers = scores.rename_axis("unit").reset_index()
    return Chart("Each unit's additive score", sentence, figure, numbers)


def _by_status(
    below: list[dict[str, Any]], ranked: pd.DataFrame, column: str, symbol: str, y: str
) -> "style.Figure":
    """Return a figure with a mark a unit, in its status's colour and shape, over other traces."""
    drawn, few, traces = thinned(ranked), len(ranked) <= NAMED, [*below]
    for status, (_, colour, symbol, _) in LOOKS.items():
        rows = drawn[drawn["status"] == status]
        if len(rows):
            marks = unit_marks(rows, column, f"{symbol} = %{{y:.3f}}, {status}", mode="markers")
            marker = {
                "size": _size(ranked),
                "color": colour,
                "symbol": symbol,
            }
            traces.append({**marks, "name": status.capitalize(), "marker": marker})
    return style.figure(
        traces,
        y=y,
        height=360,
        xaxis=unit_axis(drawn, len(ranked), "best first"),
        margin={"b": name_room(drawn) if few else 56},
    )


def _size(ranked: pd.DataFrame) -> int:
    return 9 if len(ranked) <= NAMED else 5


def _stems(drawn: pd.DataFrame) -> dict[str, Any]:
    ends = zip(drawn["beta"], drawn["beta_without_noise"], strict=True)
    return {
        "x": [x for place in drawn["place"].tolist() for x in (place, place, None)],
        "y": [y for pair in ends for y in (*pair, None)],
        "mode": "lines",
        "line": {"color": style.FAINT, "width": 2},
        "hoverinfo": "skip",
        "showlegend": False,
    }


def _score_sentence(ranked: pd.DataFrame) -> str:
    if ranked.empty:
        return "No unit has a score."
    behind = ranked[ranked["status"] == Status.INEFFICIENT]
    if behind.empty:
        opening = "No unit can be shown to be inefficient."
    else:
        worst = text.fixed(behind["beta"].iloc[-1])
        opening = f"{behind.index[-1]} is furthest from the frontier, at β* = {worst}."
    drop = (ranked["beta_without_noise"] - ranked["beta"]).dropna()
    if drop.empty or drop.max() < 1e-6:
        return f"{opening} No score differs from its value without noise."
    excused = int(((ranked["beta"] <= 0) & (ranked["beta_without_noise"] > 0)).sum())
    if excused:
        who = text.count(excused, "unit that looks", "units that look")
        return f"{opening} Noise could explain the whole gap of {who} inefficient without it."
    most = text.number(drop.max(), 3)
    return f"{opening} Noise lowers {drop.idxmax()}'s score most, by {most}."


def peer_chart(counts: "pd.Series[int]", most: int = 15) -> Chart:
    """Draw how often the most used peers are a peer of another unit."""
    used = counts[counts > 0].sort_values(ascending=False, kind="stable")
    drawn = thinned(used.head(most).to_frame("times"))
    bars = unit_marks(drawn, "times", "Peer of %{y:,} other units", type="bar")
    figure = style.figure(
        [{**bars, "marker": {"color": style.GREEN}}],
        y="Units that it is a peer of",
        height=300,
        xaxis={**unit_axis(drawn, max(UPRIGHT, len(drawn)), ""), "tickangle": None},
        yaxis={"tickformat": ",d", "dtick": 1 if used.empty or used.iloc[0] < 6 else None},
    )
    if used.empty:
        sentence = "No unit is a peer of another."
    else:
        leaders = used.index[used == used.iloc[0]]
        verb = "is" if len(leaders) == 1 else "are each"
        sentence = (
            f"{text.count(len(used), 'unit serves', 'units serve')} as a peer. The most used, "
            f"{text.listing(leaders, 4)}, {verb} a peer of "
            f"{text.count(int(used.iloc[0]), 'other unit')}."
        )
    table = counts.rename("times_a_peer").rename_axis("unit").reset_index()
    return Chart("Who serves as a peer", sentence, figure, table)
