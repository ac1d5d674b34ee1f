"""The Learn page's lesson and the paper's tables."""

import streamlit as st

from ccdea_app.lesson.measuring import LABEL
from ccdea_app.lesson.steps import STEPS
from ccdea_app.ui.learn.lesson import show_step
from ccdea_app.ui.learn.measuring import show_measuring
from ccdea_app.ui.learn.paper import show_paper_tables

# Streamlit keeps an empty sidebar when one comes to the lesson from another page.
_NO_SIDEBAR = """<style>
[data-testid="stSidebar"], [data-testid="stExpandSidebarButton"] { display: none; }
</style>"""


def show_learn() -> None:
    """Show the choice of a step, and that step."""
    st.html(_NO_SIDEBAR)
    steps = {step.label: step for step in STEPS}
    chosen = st.segmented_control(
        "Step of the lesson",
        [*steps, LABEL, "The paper's tables"],
        default=STEPS[0].label,
        required=True,
        key="lesson step",
        label_visibility="collapsed",
        width="stretch",
        persist_state="session",
    )
    if chosen in steps:
        show_step(steps[chosen])
    elif chosen == LABEL:
        show_measuring()
    else:
        show_paper_tables()
