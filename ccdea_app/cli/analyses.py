"""What each command solves."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from ccdea_app.cli.arguments import UsageError
from ccdea_app.cli.output import WHOLE, Outcome
from ccdea_app.cli.request import Request
from ccdea_app.cli.terminal import progress
from ccdea_app.exports import Findings
from ccdea_app.exports.findings import scores_first, with_unit
from ccdea_app.ranges import noise_grid, telling_limit
from ccdea_app.text import count, listing
from ccdea_core import Model, Result, Sweep, additive, critical_noise, solve, sweep

# Reversals are sought between every two units, unless --show names some.
_MOST_COMPARED = 200


def _solve(request: Request) -> Outcome:
    if request.flags.critical_noise and request.flags.table != "scores":
        raise UsageError("--critical-noise adds a column to the scores, not to another --table.")
    findings = _findings(request, None, request.flags.critical_noise)
    result, name = findings.result, request.flags.table
    request.notes.extend([*result.notes, *_unscored(with_unit(result.table))])
    if name == "scores":
        return Outcome(findings.scores(), findings)
    table = result.peers if name == "peers" else with_unit(getattr(result, name))
    return Outcome(table, findings)


def _sweep(request: Request) -> Outcome:
    problem, flags = request.problem, request.flags
    units = problem.scope["units"] or problem.data.units
    shown = [unit for unit in request.study.view.units or () if unit in units] or None
    if flags.table == "reversals" and len(shown or units) > _MOST_COMPARED:
        raise UsageError(
            f"Name at most {_MOST_COMPARED} units with --show to find their reversals."
        )
    grid = {"c": _levels(request), "alpha": request.risks or [problem.model.alpha]}
    separate = request.study.view.separate_ties or _suffix(request) == ".html"
    with progress("Sweeping") as report:
        swept = sweep(
            problem.data,
            problem.model,
            grid["c"],
            grid["alpha"],
            **request.options,
            separate_ties=separate,
            progress=report,
        )
    request.notes.extend(_unscored(swept.table))
    findings = _findings(request, swept, False) if _suffix(request) in WHOLE else None
    return Outcome(_sweep_table(swept, flags.table, shown), findings, grid)


def _additive(request: Request) -> Outcome:
    problem, name = request.problem, request.flags.table
    with progress("Solving") as report:
        result = additive(problem.data, problem.model, **request.options, progress=report)
    scores = with_unit(result.table)
    request.notes.extend(_unscored(scores))
    tables = {"scores": scores, "slacks": with_unit(result.slacks), "peers": result.peers}
    return Outcome(tables[name])


ANALYSES: dict[str, Callable[[Request], Outcome]] = {
    "solve": _solve,
    "sweep": _sweep,
    "additive": _additive,
}


def _suffix(request: Request) -> str:
    return Path(request.flags.output or "").suffix.lower()


def _findings(request: Request, swept: Sweep | None, critical: bool) -> Findings:
    model = request.problem.model
    compared = _suffix(request) in WHOLE and model.c > 0
    return Findings(
        request.study,
        _solved(request, model, "Solving"),
        swept,
        _critical(request) if critical else None,
        _solved(request, replace(model, c=0), "Solving without noise") if compared else None,
    )


def _solved(request: Request, model: Model, task: str) -> Result:
    with progress(task) as report:
        return solve(request.problem.data, model, **request.options, progress=report)


def _critical(request: Request) -> "pd.Series[float]":
    problem = request.problem
    with progress("Finding the critical noise") as report:
        return critical_noise(problem.data, problem.model, **request.options, progress=report)


def _levels(request: Request) -> list[float]:
    if request.levels or len(request.risks) > 1:
        return request.levels or [request.problem.model.c]
    view = request.study.view
    highest = view.c_max or telling_limit(_critical(request), 1.0)
    lowest = view.c_min if view.c_min < highest else 0.0
    request.notes.extend([f"c runs from {lowest:g} to {highest:g}; --c sets other values."])
    return noise_grid(lowest, highest, view.points)


def _sweep_table(swept: Sweep, name: str, shown: list[str] | None) -> pd.DataFrame:
    if name == "reversals":
        return swept.reversals(shown, along="c" if swept.table["c"].nunique() > 1 else "alpha")
    if name == "rank-range":
        return with_unit(swept.rank_range())
    return swept.kendall() if name == "kendall" else scores_first(swept.table)


def _unscored(table: pd.DataFrame) -> list[str]:
    rows = table[table["status"].isin(["infeasible", "unbounded", "failed"])]
    return [
        f"No score ({status}) for {count(len(units.unique()), 'unit')}: {listing(units.unique())}."
        for status, units in rows.groupby("status")["unit"]
    ]
