"""The model's controls, the same on every page."""

import streamlit as st

from ccdea_app.ui.sidebar.data import show_data_name
from ccdea_app.ui.sidebar.direction import show_direction
from ccdea_app.ui.sidebar.noise import show_noise, show_noise_details
from ccdea_app.ui.sidebar.noise_guide import show_guide
from ccdea_app.ui.sidebar.options import (
    show_disposability,
    show_rarer_settings,
    show_returns_to_scale,
    show_risk,
)
from ccdea_app.ui.sidebar.prices import show_prices
from ccdea_app.ui.sidebar.restrictions import show_restrictions
from ccdea_app.ui.sidebar.second_solver import show_second_solver
from ccdea_app.ui.tab import state
from ccdea_app.ui.widgets.sections import show_folded


def show_sidebar(page: str) -> None:
    """Show the controls, the most used first, beside the page with this address."""
    source, settings = state.study().source, state.study().settings
    show_data_name(source)
    if not source.is_usable:
        st.caption("The model's controls appear here once the data can be used.")
        return
    prepared, data = source.prepared, source.prepared.data
    show_direction(settings.direction, data)
    show_noise(settings, prepared, along_chart=page == "sensitivity")
    show_risk(settings)
    show_returns_to_scale(settings)
    show_disposability(settings, data)
    show_folded("Noise in detail", lambda: show_noise_details(settings, prepared))
    show_folded("More settings", _show_more_settings)
    if state.session().noise_guide_open:
        show_guide()


def _show_more_settings() -> None:
    study = state.study()
    show_restrictions(study.settings, study.source.prepared.data)
    show_prices(study.source)
    show_rarer_settings(study.settings, study.source.prepared.data)
    show_second_solver(study)
