"""Every kind of result. An entry in `KINDS` gives it `plot`, `export` and every kind of file."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from ccdea_app.analyses.certainty.outcome import ASSESSMENT
from ccdea_app.analyses.change import outcome as breakdowns
from ccdea_app.analyses.outcome import Kind, Of, Presentation
from ccdea_app.analyses.scores import outcome as scores
from ccdea_app.analyses.scores.charts import additive_chart, peer_chart, score_chart
from ccdea_app.analyses.sensitivity import outcome as sweeps
from ccdea_app.analyses.sensitivity.stability_charts import critical_noise_chart
from ccdea_app.analyses.simulation.charts import promise_chart, share_words
from ccdea_app.charts.style import Chart
from ccdea_app.charts.sweep.axes import SweepAxis
from ccdea_app.exports.findings import scores_first, with_unit
from ccdea_app.exports.script import Work
from ccdea_app.study.basis import Basis, basis_of
from ccdea_app.text import number
from ccdea_core import (
    AdditiveResult,
    Assessment,
    CcdeaError,
    Change,
    GroupScores,
    Result,
    ScaleEfficiency,
    Simulation,
    Sweep,
    additive,
)

_BY_VARIABLE = ("targets", "slacks", "margins", "risks")


def _unit_table(attribute: str) -> Of[pd.DataFrame]:
    return lambda shown: with_unit(getattr(shown.result, attribute))


def _peer_chart(shown: Presentation) -> Chart:
    return peer_chart(shown.result.peer_counts)


def _plain_additive(shown: Presentation) -> pd.DataFrame | None:
    basis = shown.basis
    if basis.model.c == 0:
        return None
    return additive(basis.data, replace(basis.model, c=0.0), **basis.options).table


def _critical_basis(critical: "pd.Series[float]") -> Basis:
    if "model" not in vars(critical):
        raise CcdeaError(
            "Pass the critical noise as critical_noise returned it: a sorted, cut, copied or "
            "pickled Series no longer knows its model."
        )
    return basis_of(critical, critical.index)


def _critical_table(shown: Presentation) -> pd.DataFrame:
    critical = shown.result
    reasons = [critical.attrs.get("reasons", {}).get(unit, "") for unit in critical.index]
    return with_unit(critical.to_frame().assign(reason=reasons))


def _simulation_chart(shown: Presentation) -> Chart:
    if not shown.result.table["noisy"].any():
        raise CcdeaError("No chance constraint of this unit is noisy, so each always holds.")
    chart = promise_chart(shown.result, shown.basis.model)
    return replace(chart, title=f"{shown.result.unit}: is the promise kept?")


def _simulation_work(shown: Presentation) -> Work:
    drawn = shown.result
    keywords = {"draws": len(drawn.margins), "seed": drawn.seed, "correlation": drawn.correlation}
    return Work("simulate", {"unit": drawn.unit, **keywords}, of_result=True)


def _simulation_words(shown: Presentation) -> dict[str, str]:
    drawn = shown.result
    share, low, high = map(share_words, drawn.joint)
    return {
        "Simulated unit": drawn.unit,
        "Draws": f"{len(drawn.margins):,}, from seed {drawn.seed}",
        "Correlation between variables": number(drawn.correlation),
        "All constraints hold together": f"{share} (95% sampling interval {low} to {high})",
    }


KINDS: Mapping[type, Kind] = {
    Result: Kind(
        title="Efficiency under noise",
        tables={
            "scores": scores.table,
            **{name: _unit_table(name) for name in _BY_VARIABLE},
            "peers": lambda shown: shown.result.peers,
            "groups": scores.groups,
            "prices": _unit_table("prices"),
            "price-shares": _unit_table("price_shares"),
            "price-notes": _unit_table("price_notes"),
        },
        charts={
            "scores": lambda shown: score_chart(
                shown.result.table, scores.without_noise(shown).table
            ),
            "peers": _peer_chart,
        },
        work=lambda shown: Work(
            "solve",
            {"separate_ties": shown.view.separate_ties},
            critical=shown.critical is not None,
            scale=shown.scale is not None,
            groups=shown.groups is not None,
        ),
        by_variable=(*_BY_VARIABLE, "prices", "price-shares"),
        files={
            ".xlsx": scores.whole(".xlsx"),
            ".html": scores.whole(".html"),
            ".tex": scores.latex,
        },
        basis=scores.basis,
    ),
    Sweep: Kind(
        title="Efficiency under noise",
        tables={
            "scores": lambda shown: scores_first(shown.result.table),
            "reversals": sweeps.reversals,
            "rank-range": lambda shown: with_unit(shown.result.rank_range()),
            "kendall": lambda shown: shown.result.kendall(),
        },
        charts={
            "scores": sweeps.beta_chart,
            "ranks": sweeps.rank_chart,
            "rank-range": sweeps.rank_range_chart,
            "kendall": sweeps.kendall_chart,
            "map": sweeps.frontier_map,
        },
        work=sweeps.work,
        words=sweeps.words,
        files={
            ".xlsx": scores.whole(".xlsx"),
            ".html": scores.whole(".html"),
            ".tex": sweeps.latex,
            ".json": sweeps.saved,
        },
        basis=sweeps.basis,
    ),
    AdditiveResult: Kind(
        title="The additive model",
        tables={
            "scores": _unit_table("table"),
            "slacks": _unit_table("slacks"),
            "peers": lambda shown: shown.result.peers,
        },
        charts={
            "scores": lambda shown: additive_chart(shown.result.table, _plain_additive(shown)),
            "peers": _peer_chart,
        },
        work=lambda shown: Work("additive"),
        by_variable=("slacks",),
        words=lambda shown: {"Direction": "None (additive model)"},
    ),
    Simulation: Kind(
        title="A simulation of one unit's promise",
        tables={"constraints": lambda shown: shown.result.table.reset_index()},
        charts={"constraints": _simulation_chart},
        work=_simulation_work,
        words=_simulation_words,
        basis=lambda simulation: scores.basis(simulation.result),
    ),
    Change: breakdowns.CHANGE,
    GroupScores: breakdowns.GROUPS,
    ScaleEfficiency: breakdowns.SCALE,
    Assessment: ASSESSMENT,
    pd.Series: Kind(
        title="Critical noise",
        tables={"critical-noise": _critical_table},
        charts={
            "critical-noise": lambda shown: critical_noise_chart(
                shown.result, SweepAxis(shown.view.axis, shown.basis.model.c)
            )
        },
        work=lambda shown: Work("critical_noise", table="result.to_frame()"),
        basis=_critical_basis,
    ),
}


def present(result: object, **context: Any) -> Presentation:
    """Return a result with its kind. `context` holds the other fields of `Presentation`."""
    kind = KINDS.get(type(result))
    if kind is None or (isinstance(result, pd.Series) and result.name != "critical_noise"):
        raise CcdeaError(
            "Pass a result as it is returned by solve, sweep or another analysis, "
            f"not this {type(result).__name__}."
        )
    return Presentation(kind, result, **context)
