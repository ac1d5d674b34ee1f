"""The dashboard's charts as the report has them, at its own c and at each stop of its slider."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from ccdea_app.analyses.certainty.charts import league_chart, verdict_chart
from ccdea_app.analyses.change.charts import Span, parts_chart
from ccdea_app.analyses.groups.charts import group_chart
from ccdea_app.analyses.scale.charts import scale_chart
from ccdea_app.analyses.scores import overview as scores
from ccdea_app.analyses.sensitivity import line_charts as sensitivity
from ccdea_app.analyses.sensitivity import stability_charts as robustness
from ccdea_app.analyses.sensitivity.line import SweepLine, sweep_line
from ccdea_app.charts import style
from ccdea_app.charts.style import Chart
from ccdea_app.charts.sweep.axes import SweepAxis
from ccdea_app.cost import can_follow
from ccdea_app.exports.findings import Findings
from ccdea_app.live.frames import Frame, moment_of, packed_frames, tables_at
from ccdea_app.live.stops import Stops, noise_stops
from ccdea_app.ranges import round_up
from ccdea_app.study.noise_choices import usual_limit
from ccdea_app.text import number
from ccdea_core import CcdeaError, Change, sweep
from ccdea_core.lazy import lazy_property


@dataclass(frozen=True)
class ReportCharts:
    """The counts and the charts that the findings can fill, by name."""

    findings: Findings

    def own(self) -> Frame:
        """Return them all at the result's own c."""
        result, line = self.findings.result, self._line
        table = result.table.assign(rank=result.ranks(separate_ties=True))
        parts = dict(self._at(result.model.c, table))
        if line and not self._along_c:
            parts |= self._along(line, None)
        if line and self.findings.sweep and line.risk is not None:
            whole = self.findings.sweep.table
            parts["map"] = robustness.frontier_map(whole, line.axis, result.model.alpha)
        if found := self.findings.assessment:
            at = f", at c = {number(found.model.c, 6)}"
            for name, chart in (("league", league_chart(found)), ("gaps", verdict_chart(found))):
                parts[name] = replace(chart, title=chart.title + at)
        return parts | _breakdown_charts(self.findings)

    def reel(self) -> tuple[Stops, str] | None:
        """Return the slider's stops and their frames, unless there is too much or nothing to do."""
        study, result = self.findings.study, self.findings.result
        noisy = result.model.noise.deviations(result.data).to_numpy().any()
        if not noisy or self._plain is None or not can_follow(study.source, study.settings):
            return None
        end = study.view.c_max or usual_limit(study.settings, result.data)
        if self._line and self._along_c:
            end = float(self._line.curves.grid[-1])
        stops = noise_stops(end if result.model.c <= end else round_up(result.model.c))
        scope: dict[str, Any] = {"units": list(result.beta.index), "reference": result.reference}
        with suppress(CcdeaError):  # noise so large is refused
            swept = sweep(
                result.data, result.model, stops.values, **scope, separate_ties=self._along_c
            )
            return stops, packed_frames(stops, (self._at(*at) for at in tables_at(swept, stops)))
        return None

    def _at(self, c: float, table: pd.DataFrame) -> Frame:
        """The parts that follow c."""
        findings, parts = self.findings, {}
        if self._plain is not None:
            parts = dict(scores.overview(table, self._plain, c, findings.result.model.alpha).frame)
        if findings.critical is not None and (findings.critical > 0).any():
            axis = SweepAxis(findings.study.view.axis, c)
            parts["critical noise"] = robustness.critical_noise_chart(findings.critical, axis)
        if self._line and self._along_c:
            parts |= self._along(self._line, (c, table))
        return parts

    def _along(self, line: SweepLine, at: tuple[float, pd.DataFrame] | None) -> dict[str, Chart]:
        now = moment_of(at[0], at[1].loc[line.curves.units]) if at else line.curves.on_grid()
        charts = {"beta": line.titled(sensitivity.beta_chart(line.curves, now))}
        if line.ties_are_separated:
            charts["rank"] = line.titled(sensitivity.rank_chart(line.curves, now))
        return charts

    @lazy_property
    def _plain(self) -> pd.DataFrame | None:
        result = self.findings.result
        baseline = result if result.model.c == 0 else self.findings.baseline
        return None if baseline is None else baseline.table

    @lazy_property
    def _line(self) -> SweepLine | None:
        swept, model = self.findings.sweep, self.findings.result.model
        return sweep_line(swept.table, model, self.findings.study.view) if swept else None

    @lazy_property
    def _along_c(self) -> bool:
        """Whether the sweep's line runs along c, at the result's own α."""
        line, alpha = self._line, self.findings.result.model.alpha
        return bool(line and line.axis.column == "c" and line.table["alpha"].iloc[0] == alpha)


def _breakdown_charts(findings: Findings) -> dict[str, Chart]:
    charts = {}
    drawers: dict[str, Callable[[Any], Chart]]
    drawers = {"groups": group_chart, "scale": scale_chart, "change": _change_chart}
    for name, draw in drawers.items():
        if (part := getattr(findings, name)) is not None:
            with suppress(CcdeaError):  # no unit has such a figure
                charts[name] = draw(part)
    return charts


def _change_chart(change: Change) -> Chart:
    span = Span(change)
    return parts_chart(span, style.unit_colours(span.extremes()))
