"""Which outside factors go with being efficient: a regression on the data's spare columns."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ccdea_app.analyses.base import Analysis, Command, Page, Parameter, Reference, Table
from ccdea_app.options import spelling

if TYPE_CHECKING:
    from ccdea_app.study import DataSource

FACTORS = Parameter(
    "factors",
    "factors",
    None,
    spelling.distinct_names,
    "columns that are neither inputs nor outputs (default: the first five such)",
    "A,B",
)


def _has_spare_columns(source: DataSource) -> bool:
    from ccdea_app.analyses.factors.outcome import spare_columns_of

    return len(spare_columns_of(source).columns) > 0


ANALYSIS = Analysis(
    __name__,
    title="Outside factors",
    task="the factors' effects",
    function="ccdea_core.factor_effects",
    result="FactorEffects",
    tables={"effects": Table("table", "Factors")},
    headings={
        "factor": "Factor",
        "step": "For a step of",
        "effect": "Effect, %",
        "low": "From, %",
        "high": "To, %",
        "p_value": "p-value",
        "baseline": "Compared with",
        "warning": "Warning",
    },
    cost=lambda load: load.batch * max(1, load.periods),
    parameters=(FACTORS,),
    unused=("noise", "c", "joint", "weights"),
    applies=_has_spare_columns,
    exported="if computed",
    command=Command("factors", "find which outside factors go with efficiency", groups=True),
    page=Page("factors", "What goes with being efficient?", 80),
    references=(
        Reference(
            "Banker, R. D. and Natarajan, R.",
            2008,
            "Evaluating contextual variables affecting productivity using data envelopment "
            "analysis",
            "Operations Research",
            "56",
            "48-58",
        ),
    ),
)
