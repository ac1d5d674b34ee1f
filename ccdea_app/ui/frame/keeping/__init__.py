"""Keep a tab's work in the user's own browser, and bring it back into a new session."""

import streamlit as st

from ccdea_app.ui.frame.address import open_link
from ccdea_app.ui.frame.keeping.exchange import exchange, keeping
from ccdea_app.ui.frame.keeping.notices import show_forget_button, show_notices, show_waiting
from ccdea_app.ui.tab import state

__all__ = ["keep_work", "show_forget_button"]


def keep_work() -> None:
    """Open the tab's kept work or else its link, and keep each change.

    The run stops here until the browser answers, so that a sample does not flash on the screen.
    """
    kept, session, error = keeping(), state.session(), ""
    if not kept.waiting and not session.link_read:
        error = open_link()
        session.link_read, kept.untouched = True, session.study
    exchange()
    with st.container():
        if kept.waiting:
            show_waiting()
            st.stop()
        if error:
            st.warning(error)
        show_notices()
