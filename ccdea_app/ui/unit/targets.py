"""What a unit should aim for, variable by variable."""

import pandas as pd
import streamlit as st

from ccdea_app import text, verdict
from ccdea_app.explanation.targets import target_chart, variable_label, written
from ccdea_app.ui.widgets import display
from ccdea_app.ui.widgets.display import show_static_table
from ccdea_core import Dataset, Result, several_mixes

_COLUMNS = {
    "value": "Today",
    "step": "Directional step",
    "slack": "Slack",
    "target": "Target",
    "margin": "Safety margin",
    "mix": "Peers' mix",
}


def show_targets(result: Result, unit: str) -> None:
    """Show the way to the peers' mix as a chart and as a table."""
    display.show_chart(target_chart(result, unit), "way to the target")
    if several_mixes(result, [unit])[unit]:
        st.info(text.markdown(verdict.mixes_words([unit])), icon=":material/alt_route:")
    data, parts = result.data, result.explain(unit)
    table = written(parts).rename(columns=_COLUMNS)
    table["Target"] = "**" + table["Target"] + "**"
    table["Constraint"] = ["Binds" if binds else "Has slack" for binds in parts["binding"]]
    table.loc[verdict.matched_exactly(result), "Constraint"] = "Matched exactly"
    if parts["risk"].any():
        table["Risk allowed"] = [_risk(risk) for risk in parts["risk"]]
    _show_by_variable(table, data, "Each variable's target")
    notes = [
        "Today's value, the step and the slack add up to the target.",
        "The safety margin, z·σ, is how far the peers' mix must lie beyond the target for the "
        "promise to hold.",
    ]
    if data.non_discretionary:
        notes.append("A fixed variable keeps today's value: its slack lies beyond the target.")
    st.caption(" ".join(notes))


def show_values(data: Dataset, unit: str) -> None:
    """Show the values of a unit that has no other target, beside those of all units."""
    frame = data.frame
    values = pd.DataFrame(
        {
            "This unit": frame.loc[[unit]].iloc[0],
            "Least of all units": frame.min(),
            "Median": frame.median(),
            "Most": frame.max(),
        }
    )
    display.show_heading("Its values", values.rename_axis("variable").reset_index(), "values")
    table = values.map(text.number)
    table["This unit"] = "**" + table["This unit"] + "**"
    _show_by_variable(table, data, "The unit's values")


def _risk(risk: float) -> str:
    if 0 < risk < 0.00001:
        return "under 0.001%"
    return text.percent(risk) if risk else text.NO_VALUE


def _show_by_variable(table: pd.DataFrame, data: Dataset, about: str) -> None:
    labels = [text.markdown(variable_label(name, data)) for name in table.index]
    named = table.set_axis(pd.Index(labels, name="Variable")).reset_index()
    show_static_table(named, about, list(table.columns))
