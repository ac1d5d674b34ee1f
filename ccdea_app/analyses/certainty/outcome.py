"""An assessment as tables, charts and sentences."""

from dataclasses import replace

from ccdea_app import text
from ccdea_app.analyses.certainty import words
from ccdea_app.analyses.certainty.charts import league_chart, verdict_chart
from ccdea_app.analyses.certainty.gap_chart import gap_chart, telling_unit
from ccdea_app.analyses.outcome import Charts, Outcome, TitledTable
from ccdea_app.charts.style import Chart
from ccdea_app.live.frames import Frame
from ccdea_core import Assessment


class CertaintyOutcome(Outcome[Assessment]):
    """The result of `assess`."""

    def charts(self) -> Charts:
        return {
            "ranks": lambda: league_chart(self.result),
            "verdicts": lambda: verdict_chart(self.result),
            "unit": self._gap_chart,
        }

    def _gap_chart(self) -> Chart:
        chosen = [*(self.coloured or ()), self.view.unit, telling_unit(self.result)]
        units = self.result.table.index
        return gap_chart(self.result, str(next(unit for unit in chosen if unit in units)))

    def describe(self) -> dict[str, str]:
        return {**words.described(self.result), "Outcome": self.summary().removesuffix(".")}

    def summary(self) -> str:
        return words.summary(self.result)

    def command_notes(self, table: str) -> list[str]:
        return [*super().command_notes(table), words.sampling(self.result)]

    def report_charts(self, whole_study: bool) -> Frame:
        if not whole_study:
            return super().report_charts(whole_study)
        # These do not follow the report's slider, so their titles say which c they hold for.
        at = f", at c = {text.number(self.result.model.c, 6)}"
        charts = {"league": self.chart("ranks"), "gaps": self.chart("verdicts")}
        return {name: replace(chart, title=chart.title + at) for name, chart in charts.items()}

    def report_tables(self, whole_study: bool) -> list[TitledTable]:
        sentence = (
            "A p-value is how often noise alone gives a unit on the frontier so large a gap, and "
            "not the chance that the unit is efficient."
        )
        table = self.in_words(self.table().drop(columns="p_error"))
        return [TitledTable("Could noise alone have done this?", table, sentence)]


OUTCOME = CertaintyOutcome
