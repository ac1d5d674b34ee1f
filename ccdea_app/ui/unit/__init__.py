"""The Unit page: the verdict, then the targets, the peers and the simulation."""

import math
from dataclasses import replace

import streamlit as st

from ccdea_app import tasks, text, verdict
from ccdea_app.analyses import ANALYSES
from ccdea_app.analyses.certainty.page.one_unit import show_test
from ccdea_app.analyses.simulation.page import show_promise
from ccdea_app.charts.statuses import BY_NOISE, LOOKS, told_apart
from ccdea_app.study import Study
from ccdea_app.ui.frame.page import Workspace
from ccdea_app.ui.tab import jobs, messages
from ccdea_app.ui.unit.card import show_card_download
from ccdea_app.ui.unit.peers import show_followers, show_peer_path, show_peers
from ccdea_app.ui.unit.prices import show_prices
from ccdea_app.ui.unit.targets import show_targets, show_values
from ccdea_app.ui.widgets import controls
from ccdea_core import Result
from ccdea_core.status import REWARDED


def show_unit(work: Workspace) -> None:
    """Explain the chosen unit. In a large data set it is solved alone, without the wait."""
    everyone = tasks.scores(work.source, work.settings)
    whole = jobs.known(everyone)
    if whole is None and everyone.quick and (whole := jobs.run(everyone)) is None:
        return
    unit = _chosen_unit(work, whole)
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        controls.pick_unit("unit", work.units, unit)
        figures = st.empty()
        show_card_download(work.study, unit)
    alone = replace(work.settings, units=(unit,))
    result = whole or jobs.run(tasks.scores(work.source, alone, "its score"))
    if result is None:
        return
    plain = jobs.run(tasks.without_noise(work.source, alone))
    found = jobs.run(tasks.critical(work.source, alone))
    if plain is None or found is None:
        return
    critical = float(found[unit])
    own = result.table["status"][[unit]]
    status = told_apart(own, plain.table["status"], noisy=verdict.is_noisy(result))[unit]
    figures.markdown(_figures(result, unit, status, critical, ranked=whole is not None))
    _show_verdict(result, unit, status, critical, plain.beta[unit])
    if not math.isnan(result.beta[unit]):
        show_test(work, unit, result.notes)
    _show_details(work, result, unit, critical, whole)
    if not math.isnan(result.beta[unit]):
        _show_size_and_group(replace(work.study, settings=alone), unit)
        show_prices(work, unit)
    # The rank here does not separate the ties, so the note on that would be beside the point.
    messages.show_notes(note for note in result.notes if not note.startswith(REWARDED))


def _chosen_unit(work: Workspace, whole: Result | None) -> str:
    """The user's choice, or else the unit furthest behind, which then stays as settings change."""
    units = work.units
    for unit in (work.view.unit, st.session_state.get("telling unit")):
        if unit in units:
            return str(unit)
    scores = whole.beta.dropna() if whole else None
    telling = units[0] if scores is None or scores.empty else str(scores.idxmax())
    st.session_state["telling unit"] = telling
    return telling


def _figures(result: Result, unit: str, status: str, critical: float, *, ranked: bool) -> str:
    table, beta = result.table, result.beta[unit]
    figures = [f":{LOOKS[status].badge}-badge[{status.capitalize()}]"]
    if not math.isnan(beta):
        figures.append(f"Score β\\* **{verdict.score_words(beta)}**")
        if ranked:
            rank = table["rank"][unit]
            shared = " (shared)" if (table["rank"] == rank).sum() > 1 else ""
            figures.append(f"Rank **{rank:,}** of {table['rank'].count():,}{shared}")
        figures.append(f"Critical noise c\\* **{text.number(critical, 3)}**")
    # A line may break between two figures, but not inside one.
    return "&emsp;&ensp;".join(figure.replace(" ", "\u00a0") for figure in figures)


def _show_verdict(
    result: Result, unit: str, status: str, critical: float, plain_beta: float
) -> None:
    sentences = (
        # How far ahead the margin puts such a unit would only flatter it.
        "" if status == BY_NOISE and plain_beta > 0 else verdict.meaning(result, unit),
        verdict.noise_verdict(result, unit, critical, plain_beta),
    )
    body = text.markdown(" ".join(filter(None, sentences)))
    st.markdown(f"**{text.markdown(verdict.headline(result, unit, status))}** {body}")
    if joint := verdict.joint_verdict(result, unit):
        st.caption(text.markdown(joint))


def _show_size_and_group(alone: Study, unit: str) -> None:
    pages = [analysis.module("page") for analysis in ANALYSES.values() if analysis.score_columns]
    if sentences := [
        words for page in pages if page and (words := page.unit_sentence(alone, unit))
    ]:
        grouped = any(alone.source.prepared.data.groups)
        st.subheader("Its group and its size" if grouped else "Its size", anchor=False)
        st.markdown(text.markdown(" ".join(sentences).strip()))


def _show_details(
    work: Workspace, result: Result, unit: str, critical: float, whole: Result | None
) -> None:
    peers = result.peers
    weights = peers[peers["unit"] == unit].set_index("peer")["weight"]
    has_peers = bool((weights.index != unit).any())
    # Under non-increasing returns, say, the best mix may be no unit at all.
    has_target = has_peers or (weights.empty and not math.isnan(result.beta[unit]))
    if has_target:
        show_targets(result, unit)
    else:
        show_values(work.data, unit)
    if has_peers:
        show_peers(work.data, unit, weights)
    if whole:
        show_followers(whole, unit)
    if has_peers or critical > 0:
        show_peer_path(work, unit, critical, weights)
    if has_target:
        show_promise(work, result, unit)
