"""A short table that is read as a whole, not sorted or scrolled."""

from collections.abc import Sequence

import pandas as pd
import streamlit as st


def show_static_table(table: pd.DataFrame, about: str, figures: Sequence[str] = ()) -> None:
    """Show cells of Markdown without the index, with the columns in `figures` to the right."""
    right = "text-align: right !important"
    places = [place for place, name in enumerate(table.columns) if name in figures]
    styled = table.reset_index(drop=True).style.set_table_styles(
        [{"selector": f"tr > :nth-child({place + 1})", "props": right} for place in places]
    )
    st.table(styled, border="horizontal", hide_index=True, alt=about)
