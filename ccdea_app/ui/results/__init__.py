"""The Results page: the counts, the chart of scores, and what stands behind them."""

import pandas as pd
import streamlit as st

from ccdea_app import text
from ccdea_app.charts.scores import peer_chart, score_chart
from ccdea_app.charts.statuses import LOOKS
from ccdea_app.exports import Findings
from ccdea_app.ui.frame.navigation import open_unit
from ccdea_app.ui.frame.page import Workspace
from ccdea_app.ui.results.score_table import show_score_table
from ccdea_app.ui.results.second_opinion import show_second_opinion
from ccdea_app.ui.tab import jobs, messages, tasks
from ccdea_app.ui.widgets.display import show_chart, show_tabs
from ccdea_app.verdict import scale_words
from ccdea_core import Result
from ccdea_core.status import Status

_ALWAYS_COUNTED = (Status.EFFICIENT, Status.WEAKLY_EFFICIENT, Status.INEFFICIENT)


def show_results(work: Workspace) -> None:
    """Show the answer first, then the table, the peers and the second opinion."""
    source, settings = work.source, work.settings
    result = jobs.run(tasks.scores(source, settings))
    if result is None:
        return
    baseline = jobs.run(tasks.without_noise(source, settings), asked=True)
    if baseline is None:
        return
    _show_counts(result.table, baseline.table)
    with st.empty():
        messages.show_notes([*result.notes, *_unscored(result.table)])
    show_chart(score_chart(result.table, baseline.beta), "chart of scores", open_unit)
    hints = [
        scale_words(settings.direction, work.data),
        "Click a point to see its targets and peers.",
    ]
    st.caption(text.markdown(" ".join([*hints, *source.prepared.notes])))
    views = {
        "Every unit": lambda: _show_table(work, result, baseline),
        "Peers": lambda: show_chart(peer_chart(result.peer_counts), "peers", open_unit),
        "A second opinion": lambda: show_second_opinion(work, result),
    }
    show_tabs("results tab", views)


def _show_table(work: Workspace, result: Result, baseline: Result) -> None:
    search = tasks.critical(work.source, work.settings)
    critical = jobs.run(search) if search.quick else jobs.known(search)
    show_score_table(Findings(work.study, result, critical=critical, baseline=baseline))
    # A long search comes last, so that the table is there while it runs.
    if critical is None and not search.quick and jobs.run(search) is not None:
        st.rerun()


def _show_counts(table: pd.DataFrame, plain: pd.DataFrame) -> None:
    now, before = table["status"].value_counts(), plain["status"].value_counts()
    figures = [
        (status.capitalize(), f"{now.get(status, 0):,}", f"{before.get(status, 0):,}", hint)
        for status, (hint, *_) in LOOKS.items()
        if status in _ALWAYS_COUNTED or status in now
    ]
    means = (text.number(scores["beta"].mean(), 3) for scores in (table, plain))
    hint = "The average over the units that have a score. 0 is the frontier."
    figures.append(("Mean score β\\*", next(means), next(means), hint))
    with st.grid(len(figures), min_column_width=160, key="counts"):
        for label, value, without, hint in figures:
            aside = f"{without} without noise"
            st.metric(label, value, help=hint, border=True, delta_description=aside)


def _unscored(table: pd.DataFrame) -> list[str]:
    missing = table.index[table["beta"].isna()]
    if missing.empty:
        return []
    return [f"There is no score for {text.listing(missing)}. The table says why."]
