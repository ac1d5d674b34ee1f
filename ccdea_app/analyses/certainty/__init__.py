"""The test of each gap against the noise, with the ranges of scores and ranks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ccdea_app.analyses.base import Analysis, Command, Page, Parameter, Table, seed_parameter
from ccdea_app.options import spelling
from ccdea_core.options import usual_draws

if TYPE_CHECKING:
    from ccdea_app.cost import Workload

DRAWS = Parameter(
    "draws",
    "draws",
    None,
    spelling.positive_number,
    "how often to draw the noise (default: 1,000, and fewer for large data)",
)
SEED = seed_parameter("seed")


def _draws(load: Workload) -> int:
    return load.keywords["draws"] or usual_draws(load.all_units, load.settings.alpha)


def _cost(load: Workload) -> float:
    # Each draw is scored twice. Building its reference set costs time even for one unit.
    scores = 2 * _draws(load) * max(load.units, load.all_units / 200)
    return load.resampled_score * (scores + 4 * load.all_units)


ANALYSIS = Analysis(
    __name__,
    title="Test of the gaps",
    task="the verdicts",
    function="ccdea_core.assess",
    result="Assessment",
    tables={"verdicts": Table("table", "Certainty")},
    headings={
        "beta_observed": "Gap β in the table",
        "p_value": "p-value",
        "p_error": "Its sampling error",
        "beta_low": "β from",
        "beta_high": "β to",
        "rank_observed": "Rank in the table",
        "rank_low": "Rank from",
        "rank_high": "Rank to",
        "share_efficient": "Share of draws on the frontier",
    },
    cost=_cost,
    size=lambda load: load.units + min(_draws(load) * load.units, 300_000) // 30,
    parameters=(DRAWS, SEED),
    unused=("joint", "weights"),
    exported="if computed",
    command=Command(
        "assess", "test whether noise alone could give each unit its gap, with ranges of ranks"
    ),
    page=Page("certainty", "Could noise alone have done this?", 50),
)
