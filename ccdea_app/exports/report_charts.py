"""The dashboard's charts, set for the report's page."""

import plotly.graph_objects as go
from plotly.offline import get_plotlyjs

from ccdea_app.charts import robustness, scores, sensitivity, style
from ccdea_app.charts.axes import SweepAxis
from ccdea_app.charts.style import Chart
from ccdea_app.exports.findings import Findings

_WIDTH = 670


def charts_of(findings: Findings) -> list[Chart]:
    """Return the charts that the findings can fill."""
    result, view = findings.result, findings.study.view
    baseline = result if result.model.c == 0 else findings.baseline
    charts = [] if baseline is None else [scores.score_chart(result.table, baseline.beta)]
    if findings.critical is not None and (findings.critical > 0).any():
        axis = SweepAxis(view.axis, result.model.c)
        charts.append(robustness.critical_noise_chart(findings.critical, axis))
    return charts + _sweep_charts(findings)


def plotly_library() -> str:
    """Return plotly.js, to be placed in the page."""
    return str(get_plotlyjs())


def chart_markup(chart: Chart, name: str) -> str:
    """Return a chart's element and the script that draws it."""
    figure = go.Figure(chart.figure).update_layout(template="plotly_white", width=_WIDTH)
    markup = figure.to_html(
        config=style.toolbar(name), include_plotlyjs=False, full_html=False, div_id=name
    )
    return f'<div class="wide">{markup}</div>'


def _sweep_charts(findings: Findings) -> list[Chart]:
    if findings.sweep is None:
        return []
    table, model, view = findings.sweep.table, findings.result.model, findings.study.view
    if table["c"].nunique() > 1:
        axis = SweepAxis(view.axis, model.c)
    elif table["alpha"].nunique() > 1:
        axis = SweepAxis("alpha", model.alpha)
    else:
        return []
    risk = table["alpha"].iloc[int((table["alpha"] - model.alpha).abs().argmin())]
    line = table if axis.column == "alpha" else table[table["alpha"] == risk]
    known = set(line["unit"])
    shown = [unit for unit in view.units or () if unit in known]
    colours = style.unit_colours(shown or sensitivity.most_moved(line, axis.column))
    charts = [sensitivity.beta_chart(line, axis, colours)]
    # The rank chart says that its ties are separated, which takes every super-efficiency.
    if line.loc[line["beta"] == 0, "super_beta"].notna().all():
        charts.append(sensitivity.rank_chart(line, axis, colours))
    if len(line) < len(table):
        charts.append(robustness.frontier_map(table, axis, model.alpha))
    return charts
