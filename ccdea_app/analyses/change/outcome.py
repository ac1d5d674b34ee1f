"""The kinds of result that break the scores down: by period, by group, and by scale."""

from dataclasses import replace

from ccdea_app.analyses.change import charts as change
from ccdea_app.analyses.groups.charts import group_chart
from ccdea_app.analyses.outcome import Kind, Presentation
from ccdea_app.analyses.scale.charts import scale_chart
from ccdea_app.charts import style
from ccdea_app.exports.findings import change_words, with_unit
from ccdea_app.exports.script import Work
from ccdea_app.study import save_study
from ccdea_app.study.basis import basis_of


def _span(shown: Presentation) -> change.Span:
    return change.Span(shown.result)


def _colours(shown: Presentation) -> dict[str, str]:
    return style.unit_colours(shown.view.units or _span(shown).extremes())


def _change_work(shown: Presentation) -> Work:
    keywords = {name: getattr(shown.result, name) for name in ("frontier", "draws", "seed")}
    return Work("change", keywords, from_rows=True)


def _saved_change(shown: Presentation) -> bytes:
    study = shown.whole_study
    return save_study(replace(study, view=replace(study.view, frontier=shown.result.frontier)))


CHANGE = Kind(
    title="Change between periods",
    tables={
        "changes": lambda shown: shown.result.table,
        "scores": lambda shown: shown.result.scores,
        "by-period": lambda shown: shown.result.by_period.reset_index(),
        "by-unit": lambda shown: shown.result.by_unit.reset_index(),
    },
    charts={
        "parts": lambda shown: change.parts_chart(_span(shown), _colours(shown)),
        "index": lambda shown: change.index_chart(_span(shown)),
        "scores": lambda shown: change.period_chart(_span(shown), _colours(shown)),
    },
    work=_change_work,
    words=lambda shown: {"Period": "Each on its own", **change_words(shown.result)},
    files={".json": _saved_change},
    basis=lambda found: basis_of(found, found.scores["unit"].unique()),
    by_period=True,
)
GROUPS = Kind(
    title="Efficiency by group",
    tables={
        "scores": lambda shown: with_unit(shown.result.table),
        "groups": lambda shown: shown.result.summary.reset_index(),
    },
    charts={"groups": lambda shown: group_chart(shown.result)},
    work=lambda shown: Work("group_scores", from_rows=True),
)
SCALE = Kind(
    title="Scale efficiency",
    tables={"scale": lambda shown: with_unit(shown.result.table)},
    charts={"scale": lambda shown: scale_chart(shown.result)},
    work=lambda shown: Work("scale_efficiency"),
    words=lambda shown: {"Returns to scale": "Constant (CRS) against variable (VRS)"},
)
