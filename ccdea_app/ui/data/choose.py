"""Where the data come from: a file, pasted cells, or a sample."""

import streamlit as st

from ccdea_app import text
from ccdea_app.exports.formats import FORMATS
from ccdea_app.exports.template import data_template
from ccdea_app.samples import SAMPLES
from ccdea_app.study import DataSource, sample_study
from ccdea_app.ui.data.changes import open_file
from ccdea_app.ui.tab import state
from ccdea_app.ui.widgets import controls
from ccdea_app.ui.widgets.display import side_by_side
from ccdea_core import CcdeaError


def show_sources(source: DataSource) -> None:
    """Show the uploader beside the samples."""
    left, right = side_by_side()
    with left:
        controls.upload(
            "Your own file: CSV, Excel, ODS, Stata, SPSS, R or a saved analysis",
            "data file",
            open_file,
            help="A row a unit and a column a variable. Titles, notes and totals may stay. The "
            "server stores nothing. This browser keeps your work until you press Forget my data "
            "under Save and share, or for 30 days.",
        )
    with right, st.container(gap="xsmall"):
        sample = source.file.sample
        st.pills(
            "Or a sample",
            list(SAMPLES),
            default=sample,
            required=True,
            format_func=lambda key: SAMPLES[key].title,
            **controls.bound("sample", sample, lambda key: state.start(sample_study(key))),
        )
        with st.container(horizontal=True, vertical_alignment="center"):
            _show_paste()
            st.download_button(
                "Template",
                data_template,
                "ccdea-template.xlsx",
                FORMATS[".xlsx"].mime,
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )
            _show_way_back()


def _show_paste() -> None:
    def use() -> None:
        try:
            open_file("Pasted cells", st.session_state["pasted"].encode(errors="replace"))
        except CcdeaError as error:
            state.session().problems["paste"] = str(error)
        else:
            st.session_state["paste"] = False

    icon = ":material/content_paste:"
    popover = st.popover("Paste cells", key="paste", type="tertiary", icon=icon, on_change="rerun")
    with popover, st.form("paste form", border=False):
        st.text_area("Copy the cells in your spreadsheet, with their headings", key="pasted")
        st.form_submit_button("Use these cells", on_click=use, type="primary")
        if message := state.session().problems.pop("paste", None):
            st.error(text.markdown(message))


def _show_way_back() -> None:
    replaced = state.session().replaced
    if replaced is not None:
        st.button(
            "Previous data",
            type="tertiary",
            icon=":material/undo:",
            help=f"Return to {text.markdown(replaced.source.file.name)} as you left it.",
            on_click=state.start,
            args=(replaced,),
        )
