"""Which way units are asked to improve."""

from dataclasses import replace
from typing import Any

import streamlit as st

from ccdea_app.options.kinds import (
    DIRECTION_KINDS,
    PRESET_LABELS,
    PRESETS,
    called_for,
    moved_variables,
)
from ccdea_app.study import DirectionSettings
from ccdea_app.ui.sidebar.per_variable import show_values
from ccdea_app.ui.tab import messages, state
from ccdea_app.ui.widgets import controls
from ccdea_core import Dataset
from ccdea_core.options import GOOD_BAD, RANGE

_HELP = (
    "How a unit is asked to improve: raise its **outputs**, cut its **inputs**, do **both**, or "
    "follow a **custom** value for each variable.\n\n"
    "With an **orientation d** a step is a share of the unit's own, noisy, value. With an "
    "**absolute direction g** it is a fixed amount in the data's units. β\\* counts the steps."
)
_RARER_HELP = {
    GOOD_BAD: "**Good-bad** raises the outputs and cuts the undesirable outputs by the same share.",
    RANGE: "**Range** heads for the best value of each variable. With variable returns to scale "
    "it takes negative data, and β\\* runs from 0 to 1.",
}


def change_direction(**changes: Any) -> None:
    """Replace fields of the study's `DirectionSettings`."""
    state.change_settings(direction=replace(state.study().settings.direction, **changes))


def show_direction(direction: DirectionSettings, data: Dataset) -> None:
    """Show the preset, the kind, and for a custom direction a value for each variable."""
    tabled = direction.table is not None or direction.preset == "table"
    labels = {
        preset: label
        for preset, label in PRESET_LABELS.items()
        if preset == direction.preset or called_for(preset, data)
    }
    rarer = [line for preset, line in _RARER_HELP.items() if preset in labels]
    with st.container(gap="xsmall"):
        # More than four buttons do not fit the sidebar.
        (controls.select if rarer else controls.segments)(
            "Direction",
            "listed direction" if rarer else "direction",
            {**labels, "table": "Table"} if tabled else labels,
            direction.preset,
            lambda preset: _choose_preset(preset, data),
            help="\n\n".join([_HELP, *rarer]),
            width="stretch",
        )
        controls.segments(
            "Kind of direction",
            "direction kind",
            DIRECTION_KINDS,
            direction.kind,
            lambda kind: change_direction(kind=kind),
            label_visibility="collapsed",
            disabled=direction.preset == RANGE,
            width="stretch",
        )
        if direction.associated:
            st.caption("Its associated model is solved: see More settings.")
        if direction.preset == "values":
            _show_steps(direction, data)
        messages.reserve_slot("direction")


def _choose_preset(preset: str, data: Dataset) -> None:
    direction = state.study().settings.direction
    values = direction.values
    if preset == "values" and not any(values.get(name) for name in data.variables):
        moved = moved_variables(direction.preset if direction.preset in PRESETS else "output", data)
        values = dict.fromkeys(moved, 1.0)
    kind = "proportional" if direction.preset == RANGE else direction.kind
    change_direction(preset=preset, values=values, kind=kind)


def _show_steps(direction: DirectionSettings, data: Dataset) -> None:
    def change(variable: str, value: float) -> None:
        change_direction(values={**state.study().settings.direction.values, variable: value})

    symbol = "d" if direction.kind == "proportional" else "g"
    sides = {
        f"Inputs fall by {symbol}⁻": data.inputs[: len(data.inputs) - len(data.undesirable)],
        f"Outputs rise by {symbol}⁺": data.outputs,
        f"Undesirable outputs fall by {symbol}⁻": data.undesirable,
    }
    for caption, names in sides.items():
        free = [name for name in names if name not in data.non_discretionary]
        if free:
            with st.container(gap=None):
                st.caption(caption)
                show_values("step", {name: direction.values.get(name, 0) for name in free}, change)
