"""Scale efficiency, as a tab of Results and as a sentence on Unit."""

from dataclasses import replace

import streamlit as st

from ccdea_app import tasks, text
from ccdea_app.analyses.scale import ANALYSIS
from ccdea_app.analyses.scale.charts import scale_chart, scale_sentence
from ccdea_app.study import Study
from ccdea_app.tables import with_unit
from ccdea_app.ui.frame.navigation import open_unit
from ccdea_app.ui.frame.page import Workspace
from ccdea_app.ui.tab import jobs, messages
from ccdea_app.ui.widgets.display import show_chart, stated_settings
from ccdea_app.ui.widgets.figures import show_figures
from ccdea_app.ui.widgets.groups import shown_units
from ccdea_core import CcdeaError, Result

_HINTS = {
    "scale_efficiency": "Efficiency under constant returns over that under variable returns. "
    "Below 1, part of the distance from the best is due to the unit's size.",
    "returns": "Increasing: a larger unit with its mix would be more productive. Decreasing: a "
    "smaller one would.",
}


def show_scale(work: Workspace, result: Result) -> None:
    """Show each unit's scale efficiency and returns, or why this model has none."""
    one = replace(work.study, settings=replace(work.settings, units=(work.units[0],)))
    try:
        jobs.at_once(tasks.of(ANALYSIS, one))
    except CcdeaError as refusal:
        st.info(text.markdown(refusal), icon=":material/info:")
        return
    if (found := jobs.run(tasks.of(ANALYSIS, work.study))) is not None:
        table, units = with_unit(found.table), shown_units(work.data)
        table = table if units is None else table[table["unit"].isin(units)]
        if table["scale_efficiency"].notna().any():
            show_chart(
                scale_chart(found, units), "scale", open_unit, stated_settings(by_group=True)
            )
        messages.show_notes(note for note in found.notes if note not in result.notes)
        show_figures(ANALYSIS, "Scale efficiency and returns", table, "scale efficiency", _HINTS)


def unit_sentence(alone: Study, unit: str) -> str:
    """Say what a unit's size costs it. `alone` evaluates just this unit."""
    try:
        return scale_sentence(jobs.at_once(tasks.of(ANALYSIS, alone)), unit)
    except CcdeaError:
        return ""  # the model has no scale efficiency, and Results says why
