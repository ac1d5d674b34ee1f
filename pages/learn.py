"""Learn: what is a chance constraint doing to the frontier?"""

import streamlit as st

from ccdea_app.lesson.steps import STEPS
from ccdea_app.ui.learn.lesson import show_step
from ccdea_app.ui.learn.paper import show_paper_tables
from ccdea_app.ui.page import open_frame

open_frame("What does a chance constraint do to the frontier?")
steps = {step.label: step for step in STEPS}
chosen = st.segmented_control(
    "Step of the lesson",
    [*steps, "The paper's tables"],
    default=STEPS[0].label,
    required=True,
    key="lesson step",
    label_visibility="collapsed",
    width="stretch",
    persist_state="session",
)
if chosen in steps:
    show_step(steps[chosen])
else:
    show_paper_tables()
