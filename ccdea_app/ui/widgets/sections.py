"""The folded parts of a page."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from ccdea_app.ui.tab import state
from ccdea_app.ui.widgets import controls


def show_sections(page: str, sections: Mapping[str, Callable[[], object]]) -> None:
    """Show a folded section for each label. Only the open ones are computed and drawn."""
    for label, show in sections.items():
        is_open = state.shown(_name(page, label), ("", "open")) == "open"
        _show_expander(label, show, _name(page, label), is_open, partial(set_section, page, label))


def show_folded(label: str, show: Callable[[], None], name: str = "") -> None:
    """Show controls only while they are unfolded, since drawing them delays the whole page.

    A link does not open them. A label that changes needs a `name` that does not.
    """
    # Streamlit alone would fold them on each change of page.
    opened, name = st.session_state.setdefault("unfolded controls", {}), name or label
    _show_expander(label, show, name, opened.get(name, False), partial(opened.__setitem__, name))


def _show_expander(
    label: str, show: Callable[[], object], name: str, is_open: bool, keep: Callable[[bool], object]
) -> None:
    with st.expander(label, is_open, **controls.bound(name, is_open, keep)):
        if is_open:
            show()


def set_section(page: str, label: str, is_open: bool) -> None:
    """Open or fold a section. The study records that, so a link opens the same ones."""
    state.show(_name(page, label), "open" if is_open else "")


def _name(page: str, label: str) -> str:
    return f"{page} section {label.partition(':')[0]}"  # in a link, a colon ends the name
