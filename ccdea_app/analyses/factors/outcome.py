"""The factors' effects as a table, charts and sentences."""

from functools import partial
from typing import Any

import pandas as pd

from ccdea_app.analyses.base import Analysis
from ccdea_app.analyses.factors import FACTORS, charts
from ccdea_app.analyses.outcome import Charts, Outcome, TitledTable
from ccdea_app.exports.script import ScriptStep
from ccdea_app.study import DataSource, Study
from ccdea_app.study.basis import Basis, basis_of
from ccdea_app.text import listing, number
from ccdea_core import CcdeaError, FactorEffects, spare_columns

_DEFAULT_COUNT = 5
_COLUMNS = ["factor", "effect", "low", "high", "p_value", "baseline", "warning"]
MEANING = (
    "An effect is the difference in efficiency, in percent, for a step up in a number, or for a "
    "category against the one that it is compared with."
)


def spare_columns_of(source: DataSource) -> pd.DataFrame:
    """Return the columns that could be factors, by unit."""
    frame, roles = source.frame, source.roles_in_force
    if all(roles.get(column, "ignore") not in ("ignore", "group") for column in frame.columns):
        return pd.DataFrame()
    return spare_columns(
        frame, roles, period=source.period, number_duplicates=source.number_duplicates
    )


def chosen_factors(study: Study, spare: pd.DataFrame) -> list[str]:
    """Return the factors that the user has named, or else the first few spare columns."""
    return list(FACTORS.value(study.view) or spare.columns[:_DEFAULT_COUNT])


class FactorsOutcome(Outcome[FactorEffects]):
    """The result of `factor_effects`."""

    @classmethod
    def keywords(cls, analysis: Analysis, study: Study) -> dict[str, Any]:
        spare = spare_columns_of(study.source)
        names = chosen_factors(study, spare)
        unfit = [name for name in names if name not in spare]
        if unfit or not names:
            offered = f"These are {listing(spare.columns)}." if len(spare.columns) else ""
            raise CcdeaError(
                f"{listing(unfit) or 'No column'} {'cannot' if unfit else 'can'} be a factor. A "
                "factor is a column that is no input or output, and whose values are numbers or "
                f"categories that differ between units. {offered}".strip()
            )
        return {"factors": spare[names], "complete_only": study.source.complete_only}

    def solved_from(self) -> Basis:
        return basis_of(self.result, self.result.efficiency.index.unique(0))

    def parameters(self) -> dict[str, Any]:
        return {"factors": tuple(self.result.factors.columns)}

    def script_step(self) -> ScriptStep:
        keywords = {"factors": self.result.factors, "complete_only": True}
        return ScriptStep(self.analysis, keywords, by_period=self._by_period)

    def saved_study(self) -> Study:
        if self.stated is None:
            self.remarks.append("A saved analysis holds the factors' names, but not their values.")
        return super().saved_study()

    @property
    def _by_period(self) -> bool:
        return self.result.efficiency.index.nlevels > 1

    def build_table(self, name: str) -> pd.DataFrame:
        return super().build_table(name)[_COLUMNS]

    def by_step(self) -> pd.DataFrame:
        """Return the effects as the chart has them. For 1 more, many would read as 0."""
        table = self.result.table.reset_index()
        steps = {name: table[f"step_{name}"] for name in ("effect", "low", "high")}
        step = table["step"].map(number).where(table["kind"] == "number", "")
        return table.assign(**steps, step=step)[["factor", "step", *steps, "p_value", "baseline"]]

    def charts(self) -> Charts:
        columns = self.result.factors.columns
        each = {f"by {name}": partial(charts.factor_chart, self.result, name) for name in columns}
        return {"effects": lambda: charts.effect_chart(self.result), **each}

    def summary(self) -> str:
        return charts.summary(self.result)

    def describe(self) -> dict[str, str]:
        words = {"Factors": ", ".join(self.result.factors.columns)}
        return words | ({"Period": "Each on its own"} if self._by_period else {})

    def method(self) -> str:
        errors = "HC3 standard errors"
        if self._by_period:
            errors = "a constant for each period and jackknife errors clustered by unit"
        return (
            "The logarithm of efficiency without noise was regressed on "
            f"{listing(self.result.factors.columns, 50)}, and on the centred log inputs and their "
            f"squares, by least squares with {errors} (compare Banker and Natarajan, 2008)."
        )

    def report_tables(self, whole_study: bool) -> list[TitledTable]:
        table = self.in_words(self.by_step())
        return [TitledTable("What goes with being efficient", table, MEANING)]
