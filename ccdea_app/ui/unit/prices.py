"""What a unit's score rests on: each variable's price and share."""

import pandas as pd
import streamlit as st

from ccdea_app import tasks, text
from ccdea_app.explanation.targets import variable_label
from ccdea_app.study import build_problem, digest
from ccdea_app.ui.frame.page import Workspace
from ccdea_app.ui.tab import jobs
from ccdea_app.ui.widgets import display
from ccdea_core import Dataset, solve

_TITLE = "What its score rests on"
_MEANING = (
    "A price is the rate at which the score falls as this unit alone has more of an output or less "
    "of an input, with its step and its noise held. It is a multiplier of the model, not money. "
    "A share is price × value, out of all inputs or all outputs."
)


def show_prices(work: Workspace, unit: str) -> None:
    """Show the unit's prices and shares, with a word on how far they can be trusted."""

    def find(_: object) -> tuple[pd.DataFrame, str]:
        problem = build_problem(work.source, work.settings)
        peers = problem.scope["reference"]
        alone = solve(problem.data, problem.model, units=[unit], reference=peers, slacks=False)
        columns = {"price": alone.prices.iloc[0], "share": alone.price_shares.iloc[0]}
        return pd.DataFrame(columns).rename_axis("variable"), alone.price_notes["note"].iloc[0]

    key = digest("prices", work.source, work.settings, unit)
    found = jobs.run(tasks.Task("its prices", key, find, 3))
    if found is None or found[0]["price"].isna().all():
        return
    table, note = found
    display.show_heading(_TITLE, table.reset_index(), "prices")
    if words := " ".join(filter(None, [_leaders(table["share"], work.data), note])):
        st.markdown(text.markdown(words))
    labels = [text.markdown(variable_label(name, work.data)) for name in table.index]
    shares = table["share"].map(text.percent)
    is_input = table.index.isin(work.data.inputs)
    cells = {
        "Variable": labels,
        "Price μ": table["price"].map(lambda price: text.number(price, 3)),
        "Share of the inputs": shares.where(is_input, ""),
        "Share of the outputs": shares.mask(is_input, ""),
    }
    display.show_static_table(pd.DataFrame(cells), "Each variable's price", list(cells)[1:])
    st.caption(
        _MEANING + " Undesirable outputs count with the inputs." * bool(work.data.undesirable)
    )


def _leaders(shares: "pd.Series[float]", data: Dataset) -> str:
    """Name the largest share on each side that has several variables."""
    clauses = []
    for side, names in (("inputs", data.inputs), ("outputs", data.outputs)):
        own = shares[list(names)]
        if len(own) > 1 and own.abs().max() > 0:
            name = str(own.abs().idxmax())
            clauses.append(f"{name} among the {side} ({text.percent(own[name])})")
    return f"At these prices most weight is on {', and on '.join(clauses)}." if clauses else ""
