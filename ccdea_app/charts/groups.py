"""The names and the marks of the groups, which are the same in every chart."""

from typing import Any

from ccdea_app.charts import style
from ccdea_app.charts.names import short_names
from ccdea_core import Dataset

_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down")


def group_names(data: Dataset) -> list[str]:
    """Return the groups in the order in which the data first name them."""
    return [group for group in dict.fromkeys(data.groups) if group]


def group_looks(data: Dataset) -> dict[str, dict[str, Any]]:
    """Return the name and the marker of each group's trace, the same in every chart."""
    labels = short_names(group_names(data), 30)
    return {
        group: {
            "name": labels[group],
            "marker": {
                "color": style.PALETTE[place % len(style.PALETTE)],
                "symbol": _SYMBOLS[place % len(_SYMBOLS)],
            },
        }
        for place, group in enumerate(group_names(data))
    }
