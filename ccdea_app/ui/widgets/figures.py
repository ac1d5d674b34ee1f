"""A table of results, with readable headings and a fitting number of decimals."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd
import streamlit as st

from ccdea_app.analyses.base import Analysis
from ccdea_app.tables import headings_of
from ccdea_app.ui.widgets.display import show_heading, show_table


def show_figures(
    analysis: Analysis,
    title: str,
    table: pd.DataFrame,
    name: str,
    hints: Mapping[str, str] | None = None,
) -> None:
    """Show an analysis's table with its download. `hints` are lines of help, by column."""
    show_heading(title, table, name)
    headings = headings_of(table, analysis.headings)
    places = {key: decimals(table[key]) for key in headings if table[key].dtype.kind == "f"}
    # An index and the ends of its range are compared, so they get the same decimals.
    alike = [key for key in places if str(key).startswith("index")]
    places |= dict.fromkeys(alike, max((places[key] for key in alike), default=3))
    columns = {
        key: st.column_config.NumberColumn(
            words, help=(hints or {}).get(str(key)), format=f"%.{places[key]}f"
        )
        if key in places
        else st.column_config.Column(words, help=(hints or {}).get(str(key)))
        for key, words in headings.items()
    }
    shown = table[list(headings)]
    # Adding zero turns the −0.0 of rounding into 0.0.
    rounded = shown.assign(**{str(key): shown[key].round(n) + 0.0 for key, n in places.items()})
    show_table(rounded, title, {str(key): column for key, column in columns.items()})


def decimals(values: "pd.Series[float]") -> int:
    """Return 3, or more where that would leave a column of small numbers without digits."""
    sizes = np.abs(values.to_numpy(float))
    if values.name == "scale_efficiency":  # a value just below 1 must not be rounded to 1
        sizes = 100 * np.sort(1 - sizes[sizes < 1])[:1]
    largest = sizes[np.isfinite(sizes)].max(initial=0.0)
    return min(12, max(3, 2 - math.floor(math.log10(largest)))) if largest > 0 else 3
