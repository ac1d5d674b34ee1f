"""The Data page: choose a file, see how it was read, and say which column is what."""

import streamlit as st

from ccdea_app import text
from ccdea_app.samples import SAMPLES
from ccdea_app.study import DataSource
from ccdea_app.ui import messages, state
from ccdea_app.ui.data.cells import show_cells, show_left_out
from ccdea_app.ui.data.changes import leave_out
from ccdea_app.ui.data.choose import show_sources
from ccdea_app.ui.data.noise_sources import show_noise_sources
from ccdea_app.ui.data.reading import show_reading
from ccdea_app.ui.data.roles import show_period, show_roles
from ccdea_app.ui.page import Workspace
from ccdea_core import CcdeaError, DataError


def show_data(opened: Workspace | CcdeaError) -> None:
    """Show as much as could be made of the file, and the first thing that stands in the way."""
    source = state.study().source
    show_sources(source)
    verdict = st.container()
    if not show_reading(source):
        return
    fault = None
    with verdict:
        try:
            _show_understood(source)
        except CcdeaError as error:
            _show_fault(fault := error)
        if fault is None and isinstance(opened, CcdeaError):
            _show_fault(opened)
    show_roles(source)
    if fault is None:
        messages.show_notes([*source.prepared.notes, *source.prepared.data.notes])
    with st.container(horizontal=True):
        show_period(source)
        show_left_out(source)
    show_cells(source, fault.cells if isinstance(fault, DataError) else ())
    if fault is None:
        show_noise_sources(state.study())


def _show_understood(source: DataSource) -> None:
    prepared, file = source.prepared, source.file
    data = prepared.data
    counts = [
        text.count(len(data.units), "unit"),
        text.count(len(data.inputs) - len(data.undesirable), "input"),
        text.count(len(data.outputs) + len(data.undesirable), "output"),
    ]
    if prepared.periods and source.period is None:
        counts[0] += f" (means over {text.count(len(prepared.periods), 'period')})"
    with st.container(horizontal=True, vertical_alignment="center"):
        summary = f"**{text.markdown(file.name)}** has {text.listing(counts)}."
        st.success(summary, icon=":material/check_circle:")
        st.page_link(
            "pages/results.py",
            label="See the results",
            icon=":material/arrow_forward:",
            icon_position="right",
        )
    if file.sample:
        sample = SAMPLES[file.sample]
        st.caption(text.markdown(f"{sample.description} Source: {sample.credit}."))


def _show_fault(error: CcdeaError) -> None:
    st.error(text.markdown(error), icon=":material/error:")
    if isinstance(error, DataError) and error.units:
        label = f"Leave out {text.markdown(text.listing(error.units, 3))}"
        st.button(label, on_click=leave_out, args=(error.units,))
