"""Solve the models on show as one job, so that a large data set needs one press of Run."""

from functools import partial

import pandas as pd
import streamlit as st

from ccdea_app import tasks, text
from ccdea_app.comparison.entries import Entry
from ccdea_app.comparison.standings import solve_entry, standing
from ccdea_app.cost import batch_cost, cost
from ccdea_app.study import DataSource, digest
from ccdea_app.ui.tab import jobs, state
from ccdea_app.ui.tab.background import Progress
from ccdea_core import CcdeaError

# A model's table, or why it has none.
_Outcome = pd.DataFrame | str
# A row of three values weighs this much less in the cache than a whole score.
_LIGHTER = 4


def solve_entries(source: DataSource, models: list[Entry]) -> dict[str, pd.DataFrame] | None:
    """Return each model's table by name, after naming those that cannot be solved.

    Returns None while the work waits for Run.
    """
    keys = {
        entry.name: digest("standing", source, entry.settings, entry.additive) for entry in models
    }
    known = {keys[entry.name]: _known(source, entry, keys[entry.name]) for entry in models}
    missing = {keys[entry.name]: entry for entry in models if known[keys[entry.name]] is None}
    if missing:
        solved = jobs.run(_task(source, missing))
        if solved is None:
            return None
        for key, outcome in solved.items():
            state.session().results.put(key, outcome, len(outcome) // _LIGHTER)
        known |= solved
    tables = {}
    for name, key in keys.items():
        table = known[key]
        if isinstance(table, pd.DataFrame):
            tables[name] = table
        else:
            st.warning(text.markdown(f"“{name}” cannot be solved on these data. {table}"))
    return tables


def _known(source: DataSource, entry: Entry, key: str) -> _Outcome | None:
    outcome: _Outcome | None = state.session().results.get(key)
    if outcome is None and not entry.additive:
        result = jobs.known(tasks.scores(source, entry.settings))
        return standing(result) if result else None
    return outcome


def _task(source: DataSource, missing: dict[str, Entry]) -> jobs.Task[dict[str, _Outcome]]:
    costs = [
        3 * cost(source, entry.settings) if entry.additive else batch_cost(source, entry.settings)
        for entry in missing.values()
    ]

    def report(progress: Progress, place: int, done: int, total: int) -> None:
        spent = sum(costs[:place]) + costs[place] * done / max(total, 1)
        progress(round(spent), round(sum(costs)))

    def work(progress: Progress) -> dict[str, _Outcome]:
        outcomes: dict[str, _Outcome] = {}
        for place, (key, entry) in enumerate(missing.items()):
            try:
                outcomes[key] = solve_entry(source, entry, partial(report, progress, place))
            except CcdeaError as error:
                outcomes[key] = str(error)
        return outcomes

    weight = len(missing) * len(source.prepared.data.units) // _LIGHTER
    return jobs.Task("the models to compare", digest(*missing), work, sum(costs), weight)
