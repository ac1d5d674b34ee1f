"""The risk, the returns to scale, and the settings that are seldom changed."""

from collections.abc import Mapping

import streamlit as st

from ccdea_app import text
from ccdea_app.study import RTS_WORDS, Settings
from ccdea_app.ui.sidebar.direction import change_direction
from ccdea_app.ui.sidebar.per_variable import show_values
from ccdea_app.ui.tab import messages, state
from ccdea_app.ui.widgets import controls
from ccdea_core import Dataset

_JOINT = {
    None: "Each constraint alone",
    "independent": "All at once, independent variables",
    "any": "All at once, any dependence",
}
_JOINT_HELP = (
    "The paper makes its promise for **each constraint alone**, so a target may be met in full "
    "less often than that. **All at once** shares the risk α between the variables: exactly, if "
    "their noise is independent, or safely, whatever their dependence."
)
_WEIGHTS = {
    "unit": "Equal",
    "mip": "1 / own value (MIP)",
    "ram": "1 / range (RAM)",
    "own": "A weight for each variable",
}


def show_risk(settings: Settings) -> None:
    """Show α, and whether its promise covers each constraint or all of them."""
    alpha = settings.alpha
    sure = f"{text.percent(1 - alpha, 6)} " if 0 < alpha <= 0.5 else ""
    with st.container(gap="xsmall"):
        controls.number(
            "Risk α",
            "alpha",
            alpha,
            lambda value: state.change_settings(alpha=value),
            step=0.01,
            help="The chance you accept that a constraint fails, above 0 and at most 0.5. "
            "0.05 means 95% sure.",
        )
        messages.reserve_slot("alpha")
        controls.select(
            f"The {sure}promise covers",
            "joint",
            _JOINT,
            settings.joint,
            lambda joint: state.change_settings(joint=joint),
            help=_JOINT_HELP,
        )
        messages.reserve_slot("joint")


def show_returns_to_scale(settings: Settings) -> None:
    """Show the returns to scale, with L and U when they are generalised."""
    rts = settings.rts
    with st.container(gap="xsmall"):
        controls.select(
            "Returns to scale",
            "rts",
            {**RTS_WORDS, "grs": "Generalised (GRS)"},
            rts if isinstance(rts, str) else "grs",
            lambda name: state.change_settings(rts=(0.8, 1.2) if name == "grs" else name),
            help="Whether peers may be scaled up or down. **Constant** allows both; **variable** "
            "compares a unit only with averages of others.",
        )
        if not isinstance(rts, str):
            left, right = st.columns(2, gap="xsmall", wrap=False)
            with left:
                controls.number("Least Σλ, L", "low", rts[0], lambda v: _change_bound(0, v))
            with right:
                controls.number("Most Σλ, U", "high", rts[1], lambda v: _change_bound(1, v))
        messages.reserve_slot("rts")


def _change_bound(place: int, value: float) -> None:
    rts = state.study().settings.rts
    if not isinstance(rts, str):
        state.change_settings(rts=(value, rts[1]) if place == 0 else (rts[0], value))


def show_rarer_settings(settings: Settings, data: Dataset) -> None:
    """Show the associated model, the slacks' weights, and which units take part."""
    controls.toggle(
        "Solve the associated model",
        "associated",
        settings.direction.associated,
        lambda on: change_direction(associated=on),
        help="The same mean step in the other kind: g = d × value, or d = g / value. "
        "Without noise the two give the same scores.",
    )
    _show_weights(settings, data)
    _show_units("units", "Evaluated units", "The units that get a score.", settings.units, data)
    hint = "The units that may serve as peers. A unit outside this set can score below 0."
    _show_units("reference", "Reference units", hint, settings.reference, data)


def _show_weights(settings: Settings, data: Dataset) -> None:
    def change(variable: str, weight: float) -> None:
        latest = state.study().settings.weights
        if isinstance(latest, Mapping):
            state.change_settings(weights={**latest, variable: weight})

    weights = settings.weights
    controls.select(
        "Weights of the slacks w",
        "weights",
        _WEIGHTS,
        weights if isinstance(weights, str) else "own",
        lambda name: state.change_settings(weights={} if name == "own" else name),
        help="How stage two values the slack in each variable. β\\* does not depend on it.",
    )
    if not isinstance(weights, str):
        free = [name for name in data.variables if name not in data.non_discretionary]
        show_values("weight", {name: weights.get(name, 1.0) for name in free}, change, "{} weight")
    messages.reserve_slot("weights")


def _show_units(
    field: str, label: str, hint: str, chosen: tuple[str, ...] | None, data: Dataset
) -> None:
    def change(units: tuple[str, ...] | None) -> None:
        state.change_settings(**{field: units})

    # The list of names is sent to the browser only when asked for: it can be 50,000 long.
    limited = chosen is not None
    words = f"Choose the {label.lower()}"
    controls.toggle(
        words, f"limit {field}", limited, lambda on: change(() if on else None), help=hint
    )
    if chosen is not None:
        controls.several(label, field, data.units, chosen, change, label_visibility="collapsed")
    messages.reserve_slot(field)
