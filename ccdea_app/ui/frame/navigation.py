"""The frame round every page: its set-up, the page links, the sidebar and the address."""

from contextvars import ContextVar
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st

from ccdea_app.locations import PAGES
from ccdea_app.ui.frame.address import show_address
from ccdea_app.ui.frame.keeping import keep_work
from ccdea_app.ui.sidebar import show_sidebar
from ccdea_app.ui.tab import messages, state
from ccdea_app.ui.widgets.component import send_scripts
from ccdea_core import CcdeaError

# A page's address is its file's name. Pages have no icons, because Streamlit fetches a page's icon
# from Google for the browser's tab.
_PAGES = ("results", "data", "sensitivity", "unit", "certainty", "change", "compare", "learn")
_HERE = Path(__file__).parent
_KEEP_FOCUS = f"<script>{(_HERE / 'focus.js').read_text('utf-8')}</script>"
_framed: ContextVar[bool] = ContextVar("framed", default=False)


def run_dashboard() -> None:
    """Draw the frame, and in it the page that the address asks for."""
    st.set_page_config("ccdea", str(_HERE / "icon.svg"), "wide", initial_sidebar_state=330)
    st.logo(str(_HERE / "logo.svg"), icon_image=str(_HERE / "icon.svg"))
    page, had_periods = _navigation(), _has_periods()
    st.set_page_config(f"{page.title} · ccdea")
    st.html(_HERE / "page.css")
    keep_work()
    # A link or kept work has opened other data than the page links were drawn for.
    if _has_periods() != had_periods:
        st.rerun()
    show_address()
    with st.container(key="focus"):
        st.html(_KEEP_FOCUS, unsafe_allow_javascript=True)
        send_scripts()
    messages.forget_slots()
    state.session().results.new_round()
    # The lesson has its own c and α, and two of each on one screen would mislead.
    if page.url_path != "learn":
        with st.sidebar:
            show_sidebar(page.url_path)
    _framed.set(True)
    try:
        page.run()
    finally:
        _framed.set(False)


def ensure_frame() -> None:
    """Start again through app.py if a deep link on a fresh server ran the page without it."""
    if not _framed.get():
        _navigation()
        st.rerun()


def open_unit(unit: str) -> None:
    """Go to the Unit page for this unit."""
    state.change_view(unit=unit)
    st.switch_page("pages/unit.py")


def _has_periods() -> bool:
    try:
        return "period" in state.study().source.roles_in_force.values()
    except CcdeaError:
        return False


def _navigation() -> st.Page:
    # The default page answers only to the bare address, so at /results another stands in.
    by_name = urlsplit(st.context.url or "").path.rstrip("/").endswith("/results")
    pages = [
        st.Page(
            PAGES / f"{name}.py",
            title=name.capitalize(),
            default=name == "results" and not by_name,
            visibility="hidden" if name == "change" and not _has_periods() else "visible",
        )
        for name in _PAGES
    ]
    if by_name:
        home = PAGES / "results.py"
        pages.append(st.Page(home, url_path="home", default=True, visibility="hidden"))
    return st.navigation(pages, position="top")
