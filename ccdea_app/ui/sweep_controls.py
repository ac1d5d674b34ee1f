"""What a sweep covers, and which of its units are in colour."""

from typing import Any

import streamlit as st

from ccdea_app.charts import style
from ccdea_app.study import View
from ccdea_app.ui import controls, state
from ccdea_app.ui.page import Workspace


def pick_colours(work: Workspace, suggested: list[str], why: str) -> dict[str, str]:
    """Show the choice of units in colour, and return their colours.

    Until the user chooses any that are evaluated, they are the `suggested` ones, for that reason.
    """
    evaluated = set(work.units)
    chosen = [unit for unit in work.view.units or () if unit in evaluated]
    coloured = chosen or suggested
    controls.several(
        "Units in colour" if chosen else f"Units in colour: {why}",
        "coloured units",
        work.units,
        coloured,
        lambda units: state.change_view(units=units or None),
        max_selections=max(len(style.PALETTE), len(coloured)),
        select_all=False,
        help="Up to eight. Clear the list to go back to those whose rank moves most.",
    )
    return state.unit_colours(coloured)


def show_axis_choice(view: View) -> None:
    """Show the choice between c and c² on the noise axis."""
    controls.segments(
        "Noise axis",
        "axis",
        {"c": "Axis: c", "variance": "c²"},
        view.axis,
        lambda axis: state.change_view(axis=axis),
        label_visibility="collapsed",
    )


def show_range(view: View, limit: float | None) -> None:
    """Show the ranges of c and α. `limit` is where c ends when the user has not said."""
    with st.popover("Range", icon=":material/tune:", key="range"):
        left, right = st.columns(2)
        with left:
            controls.number("c from", "c_min", view.c_min, lambda c: state.change_view(c_min=c))
            _show_risk("α from", "alpha_min", view.alpha_min)
        with right:
            st.number_input(
                "c to",
                value=None,
                format="%.6g",
                placeholder="Automatic" if limit is None else f"{limit:g}",
                help="Left empty, it follows the units' critical noise.",
                **_c_max_binding(view),
            )
            _show_risk("α to", "alpha_max", view.alpha_max)
        binding = controls.bound("points", view.points, lambda n: state.change_view(points=n))
        hint = "More points give smoother lines and take longer."
        st.number_input("Points on a line", value=view.points, step=5, help=hint, **binding)


def _c_max_binding(view: View) -> dict[str, Any]:
    # Only a field whose default is empty can be emptied again, so the value goes in by its key.
    binding = controls.bound("c_max", view.c_max, lambda c: state.change_view(c_max=c))
    st.session_state.setdefault(binding["key"], view.c_max)
    return binding


def _show_risk(label: str, field: str, value: float) -> None:
    controls.number(label, field, value, lambda v: state.change_view(**{field: v}), step=0.01)
