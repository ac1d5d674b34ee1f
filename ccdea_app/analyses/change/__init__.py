"""The Malmquist index: each unit's change between periods, as catching up and frontier shift."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ccdea_app.analyses.base import Analysis, Command, Page, Parameter, Table, seed_parameter
from ccdea_app.options import spelling
from ccdea_core import options

if TYPE_CHECKING:
    from ccdea_app.cost import Workload

FRONTIER = Parameter(
    "frontier",
    "frontier",
    options.FRONTIER.default,
    spelling.one_of(*options.FRONTIER.values),
    "pooled (default), over all periods at once, or adjacent, over each two",
    "NAME",
)
DRAWS = Parameter(
    "draws",
    "change_draws",
    0,
    spelling.whole_number,
    "add each index's range, from N draws of noise",
)
SEED = seed_parameter("change_seed")
# The page draws the noise this often for its ranges, unless a link or a saved analysis says.
USUAL_DRAWS = 200
# One ordinary solve costs about this many scores of a resampled table.
_DRAWN_A_SOLVE = 50


def _scores_a_unit(load: Workload) -> int:
    return load.periods * (2 if load.keywords["frontier"] == "pooled" else 3)


def _cost(load: Workload) -> float:
    drawn: float = load.keywords["draws"] * load.units / _DRAWN_A_SOLVE
    return _scores_a_unit(load) * (load.batch + drawn)


ANALYSIS = Analysis(
    __name__,
    title="Change between periods",
    task="the change between periods",
    function="ccdea_core.change",
    result="Change",
    tables={
        "changes": Table("table", "Changes"),
        "scores": Table("scores", "Scores by period"),
        "by-period": Table("by_period", "Change by period"),
        "by-unit": Table("by_unit", "Change by unit"),
    },
    headings={
        "period": "Period",
        "periods": "Periods",
        "index": "Productivity index",
        "catch_up": "Catching up",
        "frontier_shift": "Frontier shift",
        "beta_pooled": "β* against all periods",
        "index_observed": "Index without noise",
        "index_low": "Range from",
        "index_high": "Range to",
    },
    cost=_cost,
    size=lambda load: _scores_a_unit(load) * load.units,
    parameters=(FRONTIER, DRAWS, SEED),
    unused=("weights",),
    by_period=True,
    applies=lambda source: "period" in source.roles_in_force.values(),
    command=Command(
        "change",
        "split each unit's change between periods into catching up and frontier shift",
        groups=True,
    ),
    page=Page("change", "Who improved, and did the frontier move?", 60),
)
