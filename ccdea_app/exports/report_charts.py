"""The dashboard's charts, set for the report's page."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from ccdea_app.charts import scores, style
from ccdea_app.charts.breakdown.change import Span, parts_chart
from ccdea_app.charts.breakdown.groups import group_chart
from ccdea_app.charts.breakdown.scale import scale_chart
from ccdea_app.charts.style import Chart
from ccdea_app.charts.sweep import robustness, sensitivity
from ccdea_app.charts.sweep.axes import SweepAxis
from ccdea_app.charts.sweep.line import sweep_line
from ccdea_app.exports.findings import Findings
from ccdea_core import CcdeaError, Change

_WIDTH = 670


def charts_of(findings: Findings) -> list[Chart]:
    """Return the charts that the findings can fill."""
    result, view = findings.result, findings.study.view
    baseline = result if result.model.c == 0 else findings.baseline
    charts = [] if baseline is None else [scores.score_chart(result.table, baseline.beta)]
    if findings.critical is not None and (findings.critical > 0).any():
        axis = SweepAxis(view.axis, result.model.c)
        charts.append(robustness.critical_noise_chart(findings.critical, axis))
    return charts + _breakdown_charts(findings) + _sweep_charts(findings)


def plotly_library() -> str:
    """Return plotly.js, to be placed in the page."""
    from plotly.offline import get_plotlyjs

    return str(get_plotlyjs())


def chart_markup(chart: Chart, name: str) -> str:
    """Return a chart's element and the script that draws it."""
    figure = chart.figure.update_layout(template="plotly_white", width=_WIDTH)
    markup = figure.to_html(
        config=style.toolbar(name), include_plotlyjs=False, full_html=False, div_id=name
    )
    return f'<div class="wide">{markup}</div>'


def _breakdown_charts(findings: Findings) -> list[Chart]:
    charts = []
    drawers: dict[str, Callable[[Any], Chart]]
    drawers = {"groups": group_chart, "scale": scale_chart, "change": _change_chart}
    for name, draw in drawers.items():
        if (part := getattr(findings, name)) is not None:
            with suppress(CcdeaError):  # no unit has such a figure
                charts.append(draw(part))
    return charts


def _change_chart(change: Change) -> Chart:
    span = Span(change)
    return parts_chart(span, style.unit_colours(span.extremes()))


def _sweep_charts(findings: Findings) -> list[Chart]:
    if findings.sweep is None:
        return []
    table, model = findings.sweep.table, findings.result.model
    line = sweep_line(table, model, findings.study.view)
    if line is None:
        return []
    charts = [line.titled(sensitivity.beta_chart(line.table, line.axis, line.colours))]
    if line.ties_are_separated:
        charts.append(line.titled(sensitivity.rank_chart(line.table, line.axis, line.colours)))
    if line.risk is not None:
        charts.append(robustness.frontier_map(table, line.axis, model.alpha))
    return charts
