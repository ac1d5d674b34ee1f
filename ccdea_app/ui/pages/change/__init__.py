"""The Change page: the mean change, each unit's two parts, its range, and the tables."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import pairwise

import streamlit as st

from ccdea_app.analyses.change import FRONTIER, MEASURE, SCALE
from ccdea_app.analyses.change.charts import index_chart, parts_chart, period_chart
from ccdea_app.analyses.change.outcome import MARGINS, change_task
from ccdea_app.analyses.change.selection import ChangeSelection
from ccdea_app.analyses.cost import long_wait
from ccdea_app.common import text
from ccdea_app.study import ObservedNoise
from ccdea_app.study.noise_choices import main_source
from ccdea_app.study.study import period_by_period
from ccdea_app.ui.pages.change.tables import HINTS, show_files, show_scores, table_views
from ccdea_app.ui.sidebar.noise import choose_kind
from ccdea_app.ui.tab import jobs, messages, state
from ccdea_app.ui.tab.workspace import Workspace
from ccdea_app.ui.widgets import controls
from ccdea_app.ui.widgets.display import show_chart, show_tabs, stated_settings
from ccdea_app.ui.widgets.groups import pick_groups, shown_units
from ccdea_app.ui.widgets.unit_colours import pick_colours
from ccdea_core import CcdeaError, Dataset
from ccdea_core.status import Caveat

_FRONTIERS = {"pooled": "Pooled", "adjacent": "Adjacent"}
_FRONTIER_HELP = (
    "**Pooled** measures every period against the best of all periods. It gives every unit an "
    "index, and indices multiply up over the periods.\n\n**Adjacent** is the Malmquist index, "
    "from the two periods' own frontiers. A comparison can then be infeasible."
)
_MEASURES = {"directional": "Directional", "sbm": "Slacks-based"}


def show_change(work: Workspace) -> None:
    """Show the change between periods, or why these data have none."""
    try:
        study = period_by_period(work.study)
        data = study.source.prepared.data
    except CcdeaError as error:
        messages.show_error(error)
        return
    if data.panel is None:
        _show_no_periods()
        return
    period = work.view.later_period if work.view.later_period in data.panel.periods[1:] else None
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        _show_choices(work, data, period)
        files = st.empty()
    whole = change_task(work.study)
    # The figures on show are those without noise, which take less than half of a long wait.
    early = work.settings.c > 0 and not whole.is_short and jobs.known(whole) is None
    plain = change_task(replace(study, settings=replace(study.settings, c=0.0)))
    if (found := jobs.run(plain if early else whole)) is None:
        return
    shown = ChangeSelection(found, period, shown_units(data), early=early)
    _show_means(shown)
    if early:
        messages.show_notes(found.notes)
        if not shown.rows.empty:
            _show_parts(shown)
        rest = replace(whole, name="the change after the safety margins")
        if jobs.run(rest, asked=not long_wait(rest.name, rest.solves)):
            st.rerun()
        return
    _show_notes(work, shown)
    if shown.rows.empty:
        st.info("No unit on show has an index for these periods.")
    else:
        shown = _show_charts(work, shown)
    with files:
        show_files(study, shown.change)
    scores = partial(_show_periods, shown)
    show_tabs("change tab", {"Scores by period": scores, **table_views(shown)})


def _show_no_periods() -> None:
    st.info(
        "Change needs the same units in at least two periods, which these data lack. Use a file "
        "with a row for each unit and period, and give a column such as Year the role Period. The "
        "rice farms and the OECD countries are such samples.",
        icon=":material/info:",
    )
    st.page_link("pages/data.py", label="Go to the Data page", icon=":material/table:")


def _show_choices(work: Workspace, data: Dataset, period: str | None) -> None:
    assert data.panel is not None
    steps: dict[str | None, str]
    steps = {later: f"{earlier} to {later}" for earlier, later in pairwise(data.panel.periods)}
    if len(steps) > 1:
        controls.select(
            "Periods",
            "later period",
            {None: "All: the mean change", **steps},
            period,
            lambda chosen: state.change_view(later_period=chosen),
            width=220,
        )
    controls.segments(
        "Frontier",
        "frontier",
        _FRONTIERS,
        FRONTIER.value(work.view),
        partial(state.change_parameter, FRONTIER),
        help=_FRONTIER_HELP,
    )
    controls.segments(
        "Measure",
        "measure",
        _MEASURES,
        MEASURE.value(work.view),
        partial(state.change_parameter, MEASURE),
        help="**Directional** uses the sidebar's direction. The **slacks-based measure** (SBM) "
        "lets every variable improve by its own share, and needs the pooled frontier.",
    )
    controls.toggle(
        "Scale change",
        "change by scale",
        SCALE.value(work.view),
        partial(state.change_parameter, SCALE),
        help="Splits catching up under constant returns into pure catching up and scale change.",
    )
    pick_groups(data)


def _show_means(shown: ChangeSelection) -> None:
    kind = "geometric" if shown.change.ratios else "arithmetic"
    noisy, stated = shown.change.model.c > 0, replace(shown, after_margins=True)
    with st.grid(len(shown.figures), min_column_width=210):
        for name in shown.figures:
            mean = shown.means[name]
            hint = f"{HINTS[name]} This is the {kind} mean; above {shown.no_change} is progress."
            aside = shown.as_change(mean) if shown.change.ratios else "Steps of the direction"
            aside += shown.per_period
            if noisy:
                after = stated.as_change(stated.means[name])
                hint += f" After the safety margins it is {after}. {MARGINS}"
            figure = text.fixed(mean) if shown.change.ratios else text.number(mean, 3)
            label = shown.heading(name)
            st.metric(label, figure, help=hint, border=True, delta_description=aside)


def _show_notes(work: Workspace, shown: ChangeSelection) -> None:
    change, alone = shown.change, work.source.period
    other_pages = [Caveat(f"The other pages show {alone} alone; this one uses every period.")]
    if change.model.c != work.settings.c:
        st.caption(
            "The sidebar's c was estimated for each unit's mean. One period's figures are noisier, "
            f"so this page uses c = {text.number(change.model.c)}."
        )
    with st.container(gap="xsmall"):
        messages.show_notes([*change.notes, *(other_pages if alone else [])])
        with st.container(horizontal=True):
            if change.model.c > 0 and isinstance(main_source(work.settings), ObservedNoise):
                st.button("Use relative noise instead", on_click=choose_kind, args=("relative",))
            if change.frontier != "pooled" and change.table["index"].isna().any():
                pool = partial(state.change_parameter, FRONTIER, "pooled")
                st.button("Use the pooled frontier", on_click=pool)


def _show_parts(shown: ChangeSelection) -> None:
    chart = parts_chart(shown, _colours(shown))
    show_chart(chart, "catching up and shift", _add_colour, _stated(shown))


def _show_charts(work: Workspace, shown: ChangeSelection) -> ChangeSelection:
    """Show the two parts and the index, and return the selection, with any ranges."""
    _show_parts(shown)
    noisy = work.settings.c > 0 and not work.noiseless
    can_draw = shown.change.measure != "sbm"
    with_ranges = None
    if noisy and can_draw:
        with_ranges = jobs.run(change_task(work.study, ranges=True))
    said, shown = shown.change.notes, replace(shown, change=with_ranges or shown.change)
    show_chart(index_chart(shown), "productivity index", _add_colour, _stated(shown))
    messages.show_notes(note for note in shown.change.notes if note not in said)
    if can_draw and not noisy:
        st.caption("With noise in the sidebar, each index gets a range, to tell change from noise.")
    return shown


def _stated(shown: ChangeSelection) -> dict[str, str]:
    study = period_by_period(state.study())
    return {
        **stated_settings(by_group=True, study=study),
        "Frontier": _FRONTIERS[shown.change.frontier],
    }


def _colours(shown: ChangeSelection) -> Mapping[str, str]:
    chosen = [unit for unit in state.study().view.units or () if unit in shown.rows.index]
    return state.unit_colours(chosen or shown.extremes())


def _add_colour(unit: str) -> None:
    chosen = [other for other in state.study().view.units or () if other != unit]
    state.change_view(units=(*chosen[-7:], unit))


def _show_periods(shown: ChangeSelection) -> None:
    units = list(shown.of(shown.change.scores)["unit"].unique())
    colours = pick_colours(units, shown.extremes(), "the highest and the lowest index")
    show_chart(period_chart(shown, colours), "scores by period", settings=_stated(shown))
    show_scores(shown)
