"""What one unit's size costs it, and how it stands in its group."""

import math
from contextlib import suppress

import streamlit as st

from ccdea_app import text, verdict
from ccdea_app.analyses.scale.charts import scale_sentence
from ccdea_app.study import DataSource, Settings
from ccdea_app.ui.tab import breakdowns, jobs
from ccdea_core import CcdeaError, GroupScores


def show_breakdowns(source: DataSource, alone: Settings, unit: str) -> None:
    """Show a sentence on scale, and one on the group. `alone` evaluates just this unit."""
    sentences = []
    # Where the model has no scale efficiency, Results says why.
    with suppress(CcdeaError):
        sentences.append(scale_sentence(breakdowns.at_once(breakdowns.scale(source, alone)), unit))
    if any(source.prepared.data.groups) and (found := jobs.run(breakdowns.groups(source, alone))):
        sentences.append(_group_sentence(found, unit))
    if sentences:
        st.subheader("Its size" + " and its group" * any(source.prepared.data.groups), anchor=False)
        st.markdown(text.markdown(" ".join(sentences)))


def _group_sentence(found: GroupScores, unit: str) -> str:
    group, beta, gap, reason = found.table.loc[
        [unit], ["group", "beta_group", "gap", "reason"]
    ].iloc[0]
    if math.isnan(gap):
        return str(reason)
    if gap == 0:
        return f"Against its own group alone, {group}, its score is the same."
    return f"Against its own group alone, {group}, it scores β* = {verdict.score_words(beta)}."
