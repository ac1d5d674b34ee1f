"""A horizontal bar for each of a few rows, with its figure written at the right."""

import pandas as pd

from ccdea_app.charts import style
from ccdea_app.charts.names import short_names
from ccdea_app.common import text


def bar_drawing(
    rows: pd.DataFrame, colours: dict[str, str], axis: str, start: float = 0.0
) -> style.Drawing:
    """Draw each row's `label` and `note`, with a bar from `start` to its `value`.

    `colours` has a colour for each `kind` of row. A row may also have words for a `hover`.
    """
    rows = rows.reset_index(drop=True)
    hover = (rows["label"] + ": " + rows.get("hover", rows["note"])).map(text.plotly)
    traces = [
        {
            **{"type": "bar", "orientation": "h", "name": kind, "marker": {"color": colour}},
            **{"y": own.index.tolist(), "x": (own["value"].fillna(start) - start).tolist()},
            **{"base": start, "hovertext": hover[own.index].tolist(), "hoverinfo": "text"},
            "width": 0.7,  # or Plotly would widen the bars of a kind whose rows are not adjacent
        }
        for kind, colour in colours.items()
        if len(own := rows[rows["kind"] == kind])
    ]
    labels = rows["label"].map(short_names(rows["label"], 24)).tolist()
    ticks = {"tickvals": rows.index.tolist(), "ticktext": labels, "range": [len(rows) - 0.5, -0.5]}
    right = {"x": 1, "xref": "paper", "xanchor": "left", "xshift": 8, "showarrow": False}
    return style.drawing(
        traces,
        axis,
        height=96 + 22 * max(len(rows), 2),
        barmode="overlay",
        showlegend=True,
        yaxis={**ticks, "showgrid": False, "fixedrange": True},
        annotations=[{**right, "y": y, "text": note} for y, note in enumerate(rows["note"])],
        shapes=[style.guide_line("x", start, width=1.5)],
        margin={"r": 20 + 7 * max(map(len, rows["note"]))},
    )
