"""The browser's address, which for a sample carries the settings."""

import json
import time
from urllib.parse import urlencode

import streamlit as st

from ccdea_app import text
from ccdea_app.study import LINK_PARAMETERS, Study, from_link, to_link
from ccdea_app.ui.tab import state
from ccdea_core import CcdeaError


def link_query(study: Study) -> str:
    """Return the part of a link from its question mark on; empty if no link can carry the study."""
    link = to_link(study)
    return "?" + urlencode(link, safe=",:;=|") if link else ""


def follow_link() -> None:
    """Open the link that the tab came with, and from then on keep the address in step."""
    current, slot = state.session(), st.empty()
    if not current.link_read:
        current.link_read = True
        given = st.query_params.to_dict()
        try:
            if any(name in given for name in LINK_PARAMETERS):
                current.study = from_link(given)
        except CcdeaError as error:
            slot.warning(text.markdown(f"{error} The schools are shown as they usually open."))
    query = link_query(current.study)
    _show_in_address("" if query == "?sample=schools" else query)


def _show_in_address(query: str) -> None:
    # st.query_params adds a history entry with every change, which would trap the Back button.
    # The clock makes the script new, so that it also runs after a move to another page.
    change = f"history.replaceState(history.state, '', location.pathname + {json.dumps(query)})"
    with st.container(key="address"):
        st.html(f"<script>{change} // {time.monotonic()}</script>", unsafe_allow_javascript=True)
