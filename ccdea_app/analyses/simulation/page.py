"""How often a unit's target is met, by drawing the data again and again."""

import pandas as pd
import streamlit as st

from ccdea_app import tasks, text
from ccdea_app.analyses.simulation.charts import promise_chart, promise_words, share_words
from ccdea_app.study import digest
from ccdea_app.ui.frame.page import Workspace
from ccdea_app.ui.tab import jobs
from ccdea_app.ui.widgets import display
from ccdea_app.ui.widgets.display import show_static_table
from ccdea_core import Model, Result, Simulation, simulate

_SEED = "simulation seed"


def show_promise(work: Workspace, result: Result, unit: str) -> None:
    """Show the simulation of a unit's constraints, or say that none is uncertain."""
    seed = st.session_state.get(_SEED, 0)
    # Solved alone or with the rest, a unit may get other peers that are just as good.
    key = digest("simulation", work.source, work.settings, unit, len(result.beta), seed)
    task = tasks.Task(
        "the simulation", key, lambda _: simulate(result, unit, seed=seed), 50, 10_000
    )
    simulation = jobs.run(task)
    if simulation is None:
        return
    if not simulation.table["noisy"].any():
        st.subheader("Is the promise kept?", anchor=False)
        st.markdown("No chance constraint of this unit is noisy here, so each always holds.")
        return
    display.show_chart(promise_chart(simulation, result.model), "simulation")
    table = _shares(simulation, result.model)
    show_static_table(table, "How often each constraint holds", list(table.columns[1:]))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.button(
            "Draw again",
            icon=":material/casino:",
            on_click=lambda: st.session_state.update({_SEED: seed + 1}),
        )
        st.caption(
            f"Seed {seed}. Each draw takes the unit's and its peers' values from the stated noise, "
            "independently between variables, and asks whether the mix still matches the unit "
            "after its directional step. Slack makes a constraint hold more often than promised. "
            "The table is taken as the true means, so this is no test of whether the unit lags."
        )


def _shares(simulation: Simulation, model: Model) -> pd.DataFrame:
    def row(name: str, share: float, low: float, high: float, promise: str) -> list[str]:
        return [name, share_words(share), f"{share_words(low)} to {share_words(high)}", promise]

    table = simulation.table
    rows = [
        row(
            text.markdown(name) + (" (binds)" if values["binding"] else ""),
            values["share"],
            values["low"],
            values["high"],
            promise_words(values["promised"]),
        )
        for name, values in table[table["noisy"]].iterrows()
    ]
    promised = text.percent(1 - model.alpha, 6) if model.joint or len(rows) == 1 else "No promise"
    rows.append(row("**All together**", *simulation.joint, promised))
    columns = ["Constraint", "Holds in", "95% sampling interval", "Promised, 1 − α"]
    return pd.DataFrame(rows, columns=columns)
