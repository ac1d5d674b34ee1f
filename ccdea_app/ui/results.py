"""The Results page: the counts, the chart of scores, and what stands behind them."""

import numpy as np
import pandas as pd
import streamlit as st

from ccdea_app import text
from ccdea_app.charts.scores import peer_chart, score_chart
from ccdea_app.exports import Findings
from ccdea_app.ui import jobs, messages, tasks
from ccdea_app.ui.display import show_chart, show_tabs
from ccdea_app.ui.navigation import open_unit
from ccdea_app.ui.page import Workspace
from ccdea_app.ui.score_table import show_score_table
from ccdea_core import Result

_STATUS_HELP = {
    "super-efficient": "Beyond the frontier of a reference set that it is not part of.",
    "efficient": "β\\* = 0 and no slack: no mix of units can be shown to do better.",
    "weakly efficient": "β\\* = 0, but some single variable could still improve.",
    "inefficient": "β\\* > 0: a mix of units does better, even allowing for the noise.",
    "infeasible": "No mix of the reference units can be compared with it.",
    "unbounded": "Its direction vanishes, so it has no finite score.",
    "failed": "No solver's answer passed the checks. The table gives the reason.",
}
_ALWAYS_COUNTED = ("efficient", "weakly efficient", "inefficient")
# The accuracy to which scores are held, relative to the larger of the score and 1.
_AGREEMENT = 1e-6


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
    about_data = text.markdown(" ".join(source.prepared.notes))
    st.caption(f"{_meaning(work)} Click a point to see its targets and peers. {about_data}")
    views = {
        "Every unit": lambda: _show_table(work, result, baseline),
        "Peers": lambda: show_chart(peer_chart(result.peer_counts), "peers", open_unit),
        "A second opinion": lambda: _show_second_opinion(work, result),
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
        for status, hint in _STATUS_HELP.items()
        if status in _ALWAYS_COUNTED or status in now
    ]
    means = (text.number(scores["beta"].mean(), 3) for scores in (table, plain))
    hint = "The average over the units that have a score. 0 is the frontier."
    figures.append(("Mean score β\\*", next(means), next(means), hint))
    with st.grid(len(figures), min_column_width=130, key="counts"):
        for label, value, without, hint in figures:
            aside = f"{without} without noise"
            st.metric(label, value, help=hint, border=True, delta_description=aside)


def _meaning(work: Workspace) -> str:
    direction = work.settings.direction
    radial = {
        "output": "every output could rise",
        "input": "every input could fall",
        "both": "inputs could fall and outputs rise",
    }
    if direction.kind == "proportional" and direction.preset in radial:
        return f"β\\* = 0.1 means that {radial[direction.preset]} by 10%."
    symbol = "d" if work.problem.model.direction.kind == "proportional" else "g"
    return f"β\\* counts the steps of {symbol} that a unit could still take."


def _unscored(table: pd.DataFrame) -> list[str]:
    missing = table.index[table["beta"].isna()]
    if missing.empty:
        return []
    return [f"There is no score for {text.listing(missing)}. The table says why."]


def _show_second_opinion(work: Workspace, result: Result) -> None:
    task = tasks.scores(work.source, work.settings, "the scores with the second solver", "ecos")
    label = "Solve again with the second solver"
    st.button(label, icon=":material/fact_check:", on_click=jobs.start, args=(task,))
    if jobs.known(task) is None and not jobs.in_hand(task):
        st.caption("It states the same model afresh in CVXPY, and compares every score.")
    elif second := jobs.run(task):
        agreed, sentence = compare_solvers(result, second)
        (st.success if agreed else st.warning)(text.markdown(sentence))


def compare_solvers(first: Result, second: Result) -> tuple[bool, str]:
    """Say whether two solvers agree, and what their largest difference is."""
    gap = (first.beta - second.beta).abs().dropna()
    alone = first.beta.index[first.beta.isna() != second.beta.isna()]
    solvers = f"{first.solver} and {second.solver}"
    close = bool((gap <= _AGREEMENT * np.maximum(1, first.beta.abs()[gap.index])).all())
    if gap.empty:
        sentence = f"No unit has a score from both {solvers}."
    elif gap.max() < 1e-8:
        sentence = f"The largest difference in β* between {solvers} is below 0.00000001."
    else:
        size = text.number(gap.max(), 2)
        sentence = f"The largest difference in β* between {solvers} is {size}, at {gap.idxmax()}."
    if len(alone):
        sentence += f" Only one of them gives a score for {text.listing(alone)}."
    return close and len(gap) > 0 and alone.empty, sentence
