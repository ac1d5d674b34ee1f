"""A unit's score with other figures, or without some peers or variables. The study stays as is."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from ccdea_app.analyses import tasks
from ccdea_app.analyses.unit_scores import UnitScores, share_words
from ccdea_app.charts.frontier.plane import peers_of
from ccdea_app.common import text
from ccdea_app.study import digest, stated_problem
from ccdea_app.study.settings import WhatIf
from ccdea_app.ui.tab import jobs, state
from ccdea_app.ui.tab.workspace import Workspace
from ccdea_app.ui.widgets import controls, display
from ccdea_core import CcdeaError, Result, what_if

_NAME = "what if"
_HINT = (
    "Type another figure, or a change such as −10%, or tick off peers and variables. This is only "
    "a trial: your data, your model and all other results stay as they are."
)


def show_what_if(work: Workspace, before: Result, unit: str) -> None:
    """Show the controls, and after a change the score, rank and peers before and after it."""
    trial = _in_force(work, unit)
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.subheader("What if?", anchor=False)
            if changed := trial != WhatIf(unit):
                reset = partial(state.note_view, what_if=WhatIf())
                st.button("Start again", type="tertiary", icon=":material/replay:", on_click=reset)
        st.caption(_HINT)
        _show_figures(work, trial, unit)
        ticks = st.container(gap="xsmall")
        if message := state.session().problems.pop(_NAME, None):
            st.error(text.markdown(message), icon=":material/error:")
        task = _task(work, trial, unit)
        after = jobs.run(task, asked=True) if changed else None
        if isinstance(after, Result):
            _show_comparison(work, trial, before, after, unit)
        elif after:
            st.error(text.markdown(after), icon=":material/error:")
        # The peers that take the place of one that is ticked off can be ticked off in turn.
        peers = [*peers_of(before, unit), *trial.peers]
        peers += peers_of(after, unit) if isinstance(after, Result) else []
        with ticks:
            _show_ticks("Without these peers", "peers", list(dict.fromkeys(peers)), trial)
            _show_ticks("Without these variables", "variables", work.data.variables, trial)


def _in_force(work: Workspace, unit: str) -> WhatIf:
    """Return this unit's trial, without the names that the data no longer have."""
    stated, data = work.view.what_if, work.data
    if stated.unit != unit:
        return WhatIf(unit)
    return WhatIf(
        unit,
        {name: value for name, value in stated.figures.items() if name in data.variables},
        tuple(peer for peer in stated.peers if peer in data.units),
        tuple(name for name in stated.variables if name in data.variables),
    )


def _change(unit: str | None, **fields: Any) -> None:
    trial = replace(_latest(unit), **fields)
    state.note_view(what_if=WhatIf() if trial == WhatIf(unit) else trial)


def _latest(unit: str | None) -> WhatIf:
    """Return the trial as it is now: two controls may report a change in the same run."""
    stated = state.study().view.what_if
    return stated if stated.unit == unit else WhatIf(unit)


def _show_figures(work: Workspace, trial: WhatIf, unit: str) -> None:
    file, today = work.source.file, work.data.frame.loc[[unit]].iloc[0]

    def written(value: float) -> str:
        # With the file's decimal mark, since a typed number is read as the file's are.
        return f"{value:.10g}".replace(".", file.how_read.decimal)

    def receive(name: str, typed: str) -> None:
        value, typed = file.typed(typed, name), typed.strip()
        is_change = isinstance(value, str) and typed[0] in "+-−" and typed.endswith("%")
        if is_change and isinstance(share := file.typed(typed[:-1], name), float):
            value = float(f"{today[name] + abs(today[name]) * share / 100:.10g}")
        if not isinstance(value, float):
            fault = f"“{typed}” is not a number" if typed else "it cannot be empty"
            state.session().problems[_NAME] = f"{name} was not changed, because {fault}."
            return
        figures = {key: kept for key, kept in _latest(unit).figures.items() if key != name}
        is_new = written(value) != written(today[name])
        _change(unit, figures=figures | ({name: value} if is_new else {}))

    with st.container(horizontal=True, gap="xsmall"):
        for name in work.data.variables:
            label = text.markdown(name) + (" **(changed)**" if name in trial.figures else "")
            value = written(trial.figures.get(name, today[name]))
            controls.line(label, f"{_NAME} figure {name}", value, partial(receive, name), width=150)


def _show_ticks(label: str, field: str, choices: Sequence[str], trial: WhatIf) -> None:
    if not choices:
        return
    ticked = list(getattr(trial, field))
    name = f"{_NAME} {field} {digest(choices)}"
    binding = controls.bound(name, ticked, lambda new: _change(trial.unit, **{field: tuple(new)}))
    st.pills(
        label, choices, selection_mode="multi", default=ticked, format_func=text.markdown, **binding
    )


def _task(work: Workspace, trial: WhatIf, unit: str) -> "tasks.Task[Result | CcdeaError]":
    """Solve the trial: for all units if that is quick, since a rank needs them, or else for one."""
    source, settings = work.source, work.settings
    if not tasks.scores(source, settings).is_short:
        settings = replace(settings, units=(unit,))

    def solve(progress: tasks.Progress) -> Result | CcdeaError:
        problem = stated_problem(source, settings)
        try:
            return what_if(
                problem.data,
                problem.model,
                figures={unit: trial.figures},
                without_peers=trial.peers,
                without_variables=trial.variables,
                progress=progress,
                **problem.scope,
            )
        except CcdeaError as error:  # the fault is the trial's, and not the sidebar's or the data's
            return error.with_traceback(None)

    plain = tasks.scores(source, settings)
    key = digest(_NAME, plain.key, trial)
    return tasks.Task("the trial", key, solve, plain.solves, plain.scores)


def _show_comparison(
    work: Workspace, trial: WhatIf, before: Result, after: Result, unit: str
) -> None:
    today = work.data.frame.loc[[unit]].iloc[0]
    changes = [
        f"with {name} at {text.number(value, 6)}{share_words(value - today[name], today[name])}"
        for name, value in trial.figures.items()
    ]
    if left_out := [*trial.peers, *trial.variables]:
        changes.append(f"without {text.listing(left_out, 12)}")
    title = f"A trial for {unit}, {text.listing(changes, 12)}"
    ranked = len(before.beta) == len(after.beta) == len(work.units)
    columns = {}
    for heading, result in (("As it is", before), ("What if", after)):
        figures = UnitScores(work.study, result, result).figures(unit, ranked)
        columns[heading] = {k: v for k, v in figures.items() if not k.endswith("without noise")}
        columns[heading]["Peers"] = text.listing(peers_of(result, unit), 12) or text.NO_VALUE
    table = pd.DataFrame(columns).fillna(text.NO_VALUE).map(text.markdown)
    table["What if"] = "**" + table["What if"] + "**"
    st.markdown(f":orange-badge[Not your result] {text.markdown(title)}.")
    rows = table.rename(index=text.markdown).rename_axis("Figure").reset_index()
    display.show_static_table(rows, title)
    if pd.isna(after.beta[unit]):
        st.markdown(text.markdown(f"It would have no score. {after.table['reason'][unit]}"))
