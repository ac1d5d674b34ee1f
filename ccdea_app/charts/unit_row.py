"""Units in a row along the x axis, a mark each."""

from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app import text
from ccdea_app.charts import style

# Past UPRIGHT units the names are turned, past NAMED they no longer fit, and past DRAWN the marks
# merge.
UPRIGHT = 8
NAMED = 60
DRAWN = 400
_LONGEST_NAME = 16


def thinned(table: pd.DataFrame, keep: Iterable[Hashable] = ()) -> pd.DataFrame:
    """Return `DRAWN` evenly spaced rows of a sorted table at most, and those to `keep`.

    Each row gains its `place` in the whole table.
    """
    placed = table.assign(place=np.arange(1, len(table) + 1))
    picks = np.linspace(0, len(table) - 1, min(len(table), DRAWN)).round().astype(int)
    return placed.iloc[np.union1d(picks, np.flatnonzero(table.index.isin(list(keep))))]


def unit_axis(drawn: pd.DataFrame, total: int, order: str) -> dict[str, Any]:
    """Return an x axis for `thinned` rows: names while they fit, else places in the order."""
    if total > NAMED:
        sample = f" ({DRAWN} evenly spaced ones are drawn)" if len(drawn) < total else ""
        span = [0.5 - total / 200, total * 1.005 + 0.5]
        return {
            "showgrid": False,
            "title": {"text": f"{total:,} units, {order}{sample}"},
            "range": span,
        }
    # Categories and not listed ticks, so that `fit_to_window` can let Plotly skip some.
    names = [style.short(str(unit), _LONGEST_NAME) for unit in drawn.index]
    places = [str(place) for place in drawn["place"]]
    return {
        "type": "category",
        "categoryarray": places,
        "labelalias": dict(zip(places, names, strict=True)),
        "dtick": 1,
        "range": [-0.7, total - 0.3],
        "showgrid": False,
        "tickfont": {"size": 11},
        "tickangle": -90 if total > UPRIGHT else None,
    }


def fit_to_window(figure: "style.Figure") -> None:
    """Let a `unit_axis` skip the names that have no room. On paper, all of them are written."""
    figure.update_xaxes(dtick=None, selector={"type": "category"})


def bar_width(total: int) -> float:
    """Return the width of a bar: apart while the units are named, and touching after that."""
    return 0.75 if total <= NAMED else max(1.0, total / DRAWN)


def name_room(drawn: pd.DataFrame) -> int:
    """Return the bottom margin, in pixels, for the names on a `unit_axis`."""
    longest = max((len(str(unit)) for unit in drawn.index), default=0)
    return 24 + 6 * min(_LONGEST_NAME, longest) if len(drawn) > UPRIGHT else 30


def unit_marks(rows: pd.DataFrame, column: str, hover: str, **trace: Any) -> dict[str, Any]:
    """Return a trace of one column of `thinned` rows, whose points carry their unit's name."""
    return {
        "x": rows["place"].tolist(),
        "y": rows[column].tolist(),
        "text": [text.plotly(unit) for unit in rows.index],
        "customdata": [str(unit) for unit in rows.index],
        "hovertemplate": f"<b>%{{text}}</b><br>{hover}<extra></extra>",
        **({"textposition": "none"} if trace.get("type") == "bar" else {}),
        **trace,
    }
