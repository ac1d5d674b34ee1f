import streamlit as st

from ccdea_app import tasks
from ccdea_app.analyses.outcome import present
from ccdea_app.ui.tab import jobs
from toy_analysis import ANALYSIS


def show_page(work):
    st.markdown(present(jobs.run(tasks.of(ANALYSIS, work.study))).summary())
