"""The change between periods as tables, charts and sentences."""

from ccdea_app import tasks
from ccdea_app.analyses.base import Analysis
from ccdea_app.analyses.change import ANALYSIS, DRAWS, USUAL_DRAWS
from ccdea_app.analyses.change.charts import Span, index_chart, parts_chart, period_chart
from ccdea_app.analyses.outcome import Charts, Outcome
from ccdea_app.charts import style
from ccdea_app.study import Study
from ccdea_app.study.basis import Basis, basis_of
from ccdea_core import Change


def change_task(study: Study, ranges: bool = False) -> tasks.Task[Change]:
    """Return the task of finding the change, with or without each index's range."""
    if not ranges:
        return tasks.of(ANALYSIS, study, draws=0, seed=0)
    draws = DRAWS.value(study.view) or USUAL_DRAWS
    return tasks.of(ANALYSIS, study, "the range of each index", draws=draws)


class ChangeOutcome(Outcome[Change]):
    """The result of `change`."""

    @classmethod
    def gather(cls, analysis: Analysis, study: Study, fetch: tasks.Fetch) -> Change | None:
        """Return the change with its ranges if its page has drawn them, and else without."""
        ranged: Change | None = fetch(change_task(study, ranges=True).only_if_computed())
        return ranged or fetch(change_task(study))

    def solved_from(self) -> Basis:
        return basis_of(self.result, self.result.scores["unit"].unique())

    def charts(self) -> Charts:
        span = Span(self.result)

        def colours() -> dict[str, str]:
            return style.unit_colours(self.view.units or span.extremes())

        return {
            "parts": lambda: parts_chart(span, colours()),
            "index": lambda: index_chart(span),
            "scores": lambda: period_chart(span, colours()),
        }

    def describe(self) -> dict[str, str]:
        change = self.result
        pooled = change.frontier == "pooled"
        words = {
            "Period": "Each on its own",
            "Frontier of change": "Pooled: every unit in every period" if pooled else "Adjacent",
            "Productivity index": "A ratio: above 1 is progress, and means are geometric"
            if change.ratios
            else "A difference of β*: above 0 is progress, and means are arithmetic",
        }
        if change.draws:
            words["Range of the index"] = (
                f"Middle 95% of {change.draws:,} draws, scored without noise; seed {change.seed}"
            )
        return words


OUTCOME = ChangeOutcome
