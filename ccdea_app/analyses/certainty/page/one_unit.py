"""Whether noise alone could have given the unit its gap."""

from dataclasses import replace

import streamlit as st

from ccdea_app import tasks, text
from ccdea_app.analyses.certainty import ANALYSIS, words
from ccdea_app.ui.frame.page import Workspace
from ccdea_app.ui.tab import jobs, messages, state


def show_test(work: Workspace, unit: str, said: tuple[str, ...]) -> None:
    """State the Certainty page's verdict, with the notes that are not `said` elsewhere.

    Tested alone, a unit gets the same draws and so the same p-value.
    """
    if work.settings.c == 0 or work.noiseless:
        return
    alone = replace(work.study, settings=replace(work.settings, units=(unit,)))
    with st.container(border=True, gap="xsmall"):
        whole = jobs.known(tasks.of(ANALYSIS, work.study))
        found = whole or jobs.run(tasks.of(ANALYSIS, alone, "the test of its gap"))
        if found is None:
            return
        headline, grounds = words.headline(found, unit), words.grounds(found, unit)
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            st.markdown(f"**{text.markdown(headline)}** {text.markdown(grounds)}", width="stretch")
            if st.button("See the test", type="tertiary", icon=":material/rule:"):
                state.change_view(unit=unit)
                st.switch_page("pages/certainty.py")
        messages.show_notes(note for note in found.notes if note not in said)
