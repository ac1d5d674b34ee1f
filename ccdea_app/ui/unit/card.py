"""The button that downloads a unit's scorecard."""

from functools import partial

import streamlit as st

from ccdea_app import tasks
from ccdea_app.exports.report import unit_card
from ccdea_app.study import Study
from ccdea_app.ui.tab import jobs, state


def show_card_download(study: Study, unit: str) -> None:
    """Show the button, once the scores of all units are at hand: the card has the unit's rank."""
    scores = tasks.scores(study.source, study.settings)
    if not scores.quick and jobs.known(scores) is None:
        return
    # The file is built on a click, outside the page, so it gets the tab's cache now.
    fetch = partial(jobs.if_quick, results=state.session().results)
    st.download_button(
        "Scorecard",
        partial(unit_card, study, unit, fetch),
        "scorecard.html",
        "text/html",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )
