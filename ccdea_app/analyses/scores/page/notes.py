"""What to know before trusting the scores, with a way out where there is one."""

import streamlit as st

from ccdea_app import text
from ccdea_app.ui.tab import messages, state
from ccdea_core import Result
from ccdea_core.status import SUPER_EFFICIENCY_NOTE


def show_result_notes(result: Result) -> None:
    """Show the notes, and a button for each unit that is far beyond the others."""
    notes = [note for note in result.notes if not note.startswith(SUPER_EFFICIENCY_NOTE)]
    if len(missing := result.beta.index[result.beta.isna()]):
        notes.append(f"There is no score for {text.listing(missing)}. The table says why.")
    if not result.outliers:
        messages.show_notes(notes)
        return
    with st.container():
        messages.show_notes(notes)
        for unit in result.outliers:
            label = f"Leave out {text.markdown(unit)}"
            st.button(label, type="primary", on_click=state.leave_out, args=([unit],))
