"""The choice of the units that are drawn in colour."""

from ccdea_app.charts import style
from ccdea_app.ui.tab import state
from ccdea_app.ui.widgets import controls


def pick_colours(units: list[str], suggested: list[str], why: str) -> dict[str, str]:
    """Show the choice of units in colour, and return their colours.

    Until the user chooses any that are evaluated, they are the `suggested` ones, for that reason.
    """
    evaluated = set(units)
    chosen = [unit for unit in state.study().view.units or () if unit in evaluated]
    coloured = chosen or suggested
    controls.several(
        "Units in colour" if chosen else f"Units in colour: {why}",
        "coloured units",
        units,
        coloured,
        lambda picked: state.change_view(units=picked or None),
        max_selections=max(len(style.PALETTE), len(coloured)),
        select_all=False,
        wrap=False,  # long names would push the charts off the first screen
        help="Up to eight. Clear the list to go back to those whose rank moves most.",
    )
    return state.unit_colours(coloured)
