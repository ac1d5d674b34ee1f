"""An assessment as a kind of result."""

from dataclasses import replace

from ccdea_app.analyses.certainty import words
from ccdea_app.analyses.certainty.charts import league_chart, verdict_chart
from ccdea_app.analyses.certainty.gap_chart import gap_chart, telling_unit
from ccdea_app.analyses.outcome import Kind, Presentation
from ccdea_app.charts.style import Chart
from ccdea_app.exports.findings import with_unit
from ccdea_app.exports.script import Work
from ccdea_app.study import save_study


def _gap_chart(shown: Presentation) -> Chart:
    chosen = [*(shown.coloured or ()), shown.view.unit, telling_unit(shown.result)]
    units = shown.result.table.index
    return gap_chart(shown.result, str(next(unit for unit in chosen if unit in units)))


def _saved(shown: Presentation) -> bytes:
    study, found = shown.whole_study, shown.result
    return save_study(replace(study, view=replace(study.view, draws=found.draws, seed=found.seed)))


ASSESSMENT = Kind(
    title="Could noise alone have done this",
    tables={"verdicts": lambda shown: with_unit(shown.result.table)},
    charts={
        "ranks": lambda shown: league_chart(shown.result),
        "verdicts": lambda shown: verdict_chart(shown.result),
        "unit": _gap_chart,
    },
    work=lambda shown: Work("assess", {"draws": shown.result.draws, "seed": shown.result.seed}),
    words=lambda shown: {
        **words.described(shown.result),
        "Outcome": words.summary(shown.result).removesuffix("."),
    },
    files={".json": _saved},
)
