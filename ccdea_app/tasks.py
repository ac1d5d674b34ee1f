"""The library's analyses as tasks. Pages that ask for the same one share its answer."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app.cost import batch_cost
from ccdea_app.cost import cost as cost
from ccdea_app.cost import evaluated as evaluated
from ccdea_app.ranges import default_c_max, noise_grid, round_up
from ccdea_app.study import DataSource, Settings, Study, build_problem, digest
from ccdea_app.study.noise_choices import usual_limit
from ccdea_app.ui.tab.background import Progress
from ccdea_app.ui.tab.jobs import Task
from ccdea_core import Assessment, Result, Sweep, assess, critical_noise, solve, sweep
from ccdea_core.options import usual_draws

Fetch = Callable[[Task[Any]], Any]
# The critical noise of this many evenly spaced units settles a round range well enough.
_ENOUGH_FOR_A_RANGE = 100
_USUAL_RISK = 0.05


def scores(
    source: DataSource, settings: Settings, name: str = "the scores", solver: str | None = None
) -> Task[Result]:
    """Solve the model in full, with stage two."""

    def work(progress: Progress) -> Result:
        problem = build_problem(source, settings)
        return solve(problem.data, problem.model, **problem.scope, solver=solver, progress=progress)

    solves = 30 * cost(source, settings) if solver else 1.5 * batch_cost(source, settings)
    key = digest("scores", source, settings, solver)
    return Task(name, key, work, solves, 4 * evaluated(source, settings))


def trial(source: DataSource, settings: Settings) -> Task[Result]:
    """Solve one unit, to learn cheaply of faults that need the model, such as negative values."""
    problem = build_problem(source, settings)
    units = problem.scope["units"] or problem.data.units
    return scores(source, replace(settings, units=(units[0],)), "one score")


def noiseless(settings: Settings) -> Settings:
    """Return the model at c = 0, where the noise and the risk no longer matter."""
    return replace(settings, c=0.0, noise=(), alpha=0.05, joint=None)


def without_noise(source: DataSource, settings: Settings) -> Task[Result]:
    """Solve the same model at c = 0."""
    return scores(source, noiseless(settings), "the scores without noise")


def critical(source: DataSource, settings: Settings) -> "Task[pd.Series[float]]":
    """Find each unit's critical noise, which does not depend on c. One search serves every α."""
    settings, stretch = _usual(replace(settings, c=0.0, weights="unit"))

    def work(progress: Progress) -> "pd.Series[float]":
        problem = build_problem(source, settings)
        return critical_noise(problem.data, problem.model, **problem.scope, progress=progress)

    key, solves = digest("critical", source, settings), 4 * batch_cost(source, settings)
    scores = evaluated(source, settings)
    return Task("the critical noise", key, work, solves, scores, lambda found: found * stretch)


def assessment(study: Study, name: str = "the verdicts") -> Task[Assessment]:
    """Test each gap against the noise, in which joint constraints and weights play no part."""
    source, seed = study.source, study.view.seed
    settings = replace(study.settings, joint=None, weights="unit")
    data, units = source.prepared.data, evaluated(source, settings)
    draws = study.view.draws or usual_draws(len(data.units), settings.alpha)

    def work(progress: Progress) -> Assessment:
        problem = build_problem(source, settings)
        drawn: dict[str, Any] = {"draws": draws, "seed": seed, "progress": progress}
        return assess(problem.data, problem.model, **problem.scope, **drawn)

    # Each draw is scored twice without noise, at a cost that grows with the number of rivals.
    each = max(1, len(data.variables) / 8) * (0.02 + len(data.units) / 20_000)
    solves = each * (2 * draws * max(units, len(data.units) / 200) + 4 * len(data.units))
    key = digest("assessment", source, settings, draws, seed)
    return Task(name, key, work, solves, units + min(draws * units, 300_000) // 30)


def swept(
    source: DataSource,
    settings: Settings,
    c: Sequence[float],
    alpha: Sequence[float],
    name: str = "the sweep",
    separate_ties: bool = True,
) -> Task[Sweep]:
    """Score the units at every pair of c and α, whatever the settings' own."""
    settings = replace(settings, c=0.0, alpha=0.05, weights="unit")

    def work(progress: Progress) -> Sweep:
        problem = build_problem(source, settings)
        return sweep(
            problem.data,
            problem.model,
            list(c),
            list(alpha),
            **problem.scope,
            separate_ties=separate_ties,
            progress=progress,
        )

    points = len(c) * len(alpha)
    key = digest("sweep", source, settings, list(c), list(alpha), separate_ties)
    solves = batch_cost(source, settings, points) * (1 if separate_ties else 0.6)
    return Task(name, key, work, solves, points * evaluated(source, settings))


def noise_limit(study: Study, fetch: Fetch) -> float | None:
    """Return where the range of c ends: the user's choice, or else by the critical noise.

    `fetch` gets a task's answer or None, as `jobs.run` does.
    """
    source, settings, view = study.source, study.settings, study.view
    if view.c_max is not None:
        return view.c_max
    problem = build_problem(source, settings)
    units = problem.scope["units"] or problem.data.units
    if len(units) > _ENOUGH_FOR_A_RANGE:
        picks = np.linspace(0, len(units) - 1, _ENOUGH_FOR_A_RANGE).astype(int)
        settings = replace(settings, units=tuple(units[pick] for pick in picks))
    found = fetch(replace(critical(source, settings), name="the range of c"))
    if found is None:
        return None
    limit = default_c_max(found, usual_limit(settings, problem.data))
    return round_up(max(limit, settings.c, 2 * view.c_min))


def noise_sweep(study: Study, limit: float) -> Task[Sweep]:
    """Return the sweep over c up to `limit`, at the model's α."""
    levels = noise_grid(study.view.c_min, limit, study.view.points)
    alpha = study.settings.alpha
    return swept(study.source, study.settings, levels, [alpha], "the sweep over c")


def _usual(settings: Settings) -> tuple[Settings, float]:
    """Return settings with the same scores at the usual α, and the factor from their c to this c.

    Without joint constraints, α and c act only through z·c.
    """
    if settings.joint or not 0 < settings.alpha < 0.5:
        return settings, 1.0
    quantile = NormalDist().inv_cdf
    stretch = quantile(_USUAL_RISK) / quantile(settings.alpha)
    return replace(settings, c=settings.c / stretch, alpha=_USUAL_RISK), stretch


def has_one_curve(study: Study) -> bool:
    """Return whether the sweep over c at the usual α answers for this study's α too.

    The automatic range follows the critical noise, and so α. One that the user has set does not.
    """
    settings, view = study.settings, study.view
    return not settings.joint and 0 < settings.alpha < 0.5 and (view.c_min, view.c_max) == (0, None)


def at_usual_risk(study: Study) -> tuple[Study, float]:
    """Return the study whose sweep over c serves this one, and the factor from its c to this c."""
    settings, stretch = _usual(study.settings) if has_one_curve(study) else (study.settings, 1.0)
    return replace(study, settings=settings), stretch


def sweep_to_export(study: Study, fetch: Fetch) -> Sweep | None:
    """Return the sweep over round values of c, or else the long one that Sensitivity has run."""
    for solved in (study, at_usual_risk(study)[0]):
        limit = noise_limit(solved, fetch)
        found: Sweep | None = None if limit is None else fetch(noise_sweep(solved, limit))
        if found is not None:
            return (
                found if solved.settings == study.settings else found.at_risk(study.settings.alpha)
            )
    return None
