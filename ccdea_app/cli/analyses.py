"""What each command solves."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from ccdea_app.analyses.certainty import words as certainty
from ccdea_app.cli.arguments import UsageError
from ccdea_app.cli.request import Request
from ccdea_app.cli.terminal import progress
from ccdea_app.exports.findings import mixes_note, with_unit
from ccdea_app.ranges import default_c_max, noise_grid
from ccdea_app.results import Presentation, present
from ccdea_app.text import count, listing
from ccdea_core import (
    Result,
    additive,
    assess,
    change,
    critical_noise,
    group_scores,
    scale_efficiency,
    solve,
    sweep,
)
from ccdea_core.status import UNSCORED

# Reversals are sought between every two units, unless --show names some.
_MOST_COMPARED = 200


def _solve(request: Request) -> Presentation:
    flags = request.flags
    for flag, given in (("--critical-noise", flags.critical_noise), ("--scale", flags.scale)):
        if given and flags.table != "scores":
            raise UsageError(f"{flag} adds a column to the scores, not to another --table.")
    grouped = flags.table == "groups" or (request.problem.data.groups and flags.table == "scores")
    scale = _run(request, "Comparing returns to scale", scale_efficiency) if flags.scale else None
    groups = _run(request, "Solving within groups", group_scores) if grouped else None
    result = _run(request, "Solving", solve)
    notes = [note for part in (result, groups, scale) if part for note in part.notes]
    request.notes.extend([*notes, *_unscored(with_unit(result.table))])
    if flags.table in ("prices", "price-shares"):
        request.notes.extend(_about_prices(result))
    if flags.table in ("targets", "slacks", "peers"):
        request.notes.extend(mixes_note(result))
    shown = _present(request, result, _critical(request) if flags.critical_noise else None)
    return replace(shown, groups=groups, scale=scale)


def _sweep(request: Request) -> Presentation:
    problem, flags = request.problem, request.flags
    units = problem.scope["units"] or problem.data.units
    shown = [unit for unit in request.study.view.units or () if unit in units]
    if flags.table == "reversals" and len(shown or units) > _MOST_COMPARED:
        raise UsageError(
            f"Name at most {_MOST_COMPARED} units with --show to find their reversals."
        )
    grid = {"c": _levels(request), "alpha": request.risks or [problem.model.alpha]}
    report = Path(flags.output or "").suffix.lower() == ".html"
    separate = request.study.view.separate_ties or report
    swept = _run(request, "Sweeping", sweep, **grid, separate_ties=separate)
    request.notes.extend(_unscored(swept.table))
    return _present(request, swept)


def _additive(request: Request) -> Presentation:
    result = _run(request, "Solving", additive)
    request.notes.extend(_unscored(with_unit(result.table)))
    return _present(request, result)


def _assess(request: Request) -> Presentation:
    flags, view = request.flags, request.study.view
    draws = view.draws if flags.draws is None else flags.draws
    seed = view.seed if flags.seed is None else flags.seed
    found = _run(request, "Drawing", assess, draws=draws, seed=seed)
    request.notes.extend([*found.notes, certainty.summary(found), certainty.sampling(found)])
    return _present(request, found)


def _change(request: Request) -> Presentation:
    flags = request.flags
    frontier = flags.frontier or request.study.view.frontier
    found = _run(request, "Solving", change, frontier=frontier, draws=flags.draws, seed=flags.seed)
    request.notes.extend(found.notes)
    return _present(request, found)


ANALYSES: dict[str, Callable[[Request], Presentation]] = {
    "solve": _solve,
    "sweep": _sweep,
    "additive": _additive,
    "assess": _assess,
    "change": _change,
}


def _run(request: Request, task: str, analysis: Callable[..., Any], **keywords: Any) -> Any:
    problem = request.problem
    with progress(task) as report:
        return analysis(problem.data, problem.model, **request.options, **keywords, progress=report)


def _present(
    request: Request, result: object, critical: "pd.Series[float] | None" = None
) -> Presentation:
    asked = {"stated": request.study, "solver": request.flags.solver}
    return present(result, **asked, critical=critical, watch=progress, remarks=request.notes)


def _critical(request: Request) -> "pd.Series[float]":
    critical: pd.Series[float] = _run(request, "Finding the critical noise", critical_noise)
    return critical


def _levels(request: Request) -> list[float]:
    if request.levels or len(request.risks) > 1:
        return request.levels or [request.problem.model.c]
    view = request.study.view
    highest = view.c_max or default_c_max(_critical(request), 1.0)
    lowest = view.c_min if view.c_min < highest else 0.0
    request.notes.extend([f"c runs from {lowest:g} to {highest:g}; --c sets other values."])
    return noise_grid(lowest, highest, view.points)


def _about_prices(result: Result) -> Iterator[str]:
    scored = result.beta.dropna().index
    notes, prices = result.price_notes.loc[scored], result.prices.loc[scored]
    doubtful = scored[~notes["unique"]]
    if len(doubtful):
        yield (
            f"The prices of {count(len(doubtful), 'unit')} need not be unique, or are missing: "
            f"{listing(doubtful)}. --table price-notes says why."
        )
    if len(idle := prices.columns[((prices == 0) | prices.isna()).all() & (prices == 0).any()]):
        yield f"The price of {listing(idle)} is 0 for every unit that has prices."


def _unscored(table: pd.DataFrame) -> list[str]:
    rows = table[table["status"].isin(UNSCORED)]
    return [
        f"No score ({status}) for {count(len(units.unique()), 'unit')}: {listing(units.unique())}."
        for status, units in rows.groupby("status")["unit"]
    ]
