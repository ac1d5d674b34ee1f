"""How a page starts."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import streamlit as st

from ccdea_app.analyses import ANALYSES
from ccdea_app.study import DataSource, Settings, Study, View, build_problem
from ccdea_app.ui.frame.navigation import ensure_frame
from ccdea_app.ui.frame.save_menu import show_save_menu
from ccdea_app.ui.tab import messages, state
from ccdea_core import CcdeaError, Dataset, Model


@dataclass(frozen=True)
class Workspace:
    """The open study and its parts, with the data set, the model and the evaluated units."""

    study: Study
    source: DataSource
    settings: Settings
    view: View
    data: Dataset
    model: Model
    units: list[str]

    @property
    def noiseless(self) -> bool:
        """Whether no value has any noise for c to multiply."""
        try:
            return not self.model.noise.deviations(self.data).to_numpy().any()
        except CcdeaError:
            return False  # the error is reported when the model is solved


def open_frame(heading: str, tools: Callable[[], None] | None = None) -> Workspace | CcdeaError:
    """Start a page even if the model is invalid. `tools` draws buttons beside the heading."""
    ensure_frame()
    study = state.study()
    opened: Workspace | CcdeaError
    try:
        problem = build_problem(study.source, study.settings)
        parts = study.source, study.settings, study.view
        opened = Workspace(study, *parts, problem.data, problem.model, problem.evaluated)
    except CcdeaError as error:
        messages.show_beside_control(error)
        opened = error
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title(heading, anchor=False)
        if tools:
            tools()
        show_save_menu(study)
    return opened


def open_page(heading: str, tools: Callable[[], None] | None = None) -> Workspace:
    """Start a page that needs a valid model. Without one, say why and stop."""
    opened = open_frame(heading, tools)
    if isinstance(opened, CcdeaError):
        messages.show_error(opened)
        st.stop()
    if warning := opened.source.role_warning:
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            messages.show_notes([warning])
            st.page_link("pages/data.py", label="Check the roles")
    return opened


def show_analysis(name: str, tools: Callable[[], None] | None = None) -> None:
    """Show the page of the analysis with this name."""
    analysis = ANALYSES[name]
    assert analysis.page is not None
    work = open_page(analysis.page.question, tools)
    import_module(f"{analysis.folder}.page").show_page(work)
