"""Change, groups and scale as tasks."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TypeVar

from ccdea_app.cost import batch_cost, evaluated
from ccdea_app.study import DataSource, Settings, Study, build_problem, digest
from ccdea_app.ui.tab import state
from ccdea_app.ui.tab.background import Progress
from ccdea_app.ui.tab.cache import Cache
from ccdea_app.ui.tab.jobs import Task, compute
from ccdea_core import (
    CcdeaError,
    Change,
    GroupScores,
    ScaleEfficiency,
    change,
    group_scores,
    scale_efficiency,
)

T = TypeVar("T")

DRAWS = 200
# About so many scores of a redrawn copy take the time of a plain solve.
_DRAWN_A_SOLVE = 50


def groups(source: DataSource, settings: Settings) -> Task[GroupScores]:
    """Score each unit against its own group, and against all."""
    return _task("the scores within groups", group_scores, source, settings, 2)


def scale(source: DataSource, settings: Settings) -> Task[ScaleEfficiency]:
    """Find each unit's scale efficiency, whatever the settings' own returns to scale."""
    return _task("scale efficiency", scale_efficiency, source, replace(settings, rts="crs"), 3)


def why_no_scale(source: DataSource, settings: Settings) -> str:
    """Return why scale efficiency has no meaning for this model, or nothing if it has."""
    problem = build_problem(source, settings)
    one = replace(settings, units=((problem.scope["units"] or problem.data.units)[0],))
    try:
        at_once(scale(source, one))
    except CcdeaError as error:
        return str(error)
    return ""


def changes(study: Study, ranges: bool = False) -> Task[Change]:
    """Find the change between all the periods, whichever one the other pages show."""
    source, frontier = every_period(study.source), study.view.frontier
    times = len(source.prepared.periods) * (2 if frontier == "pooled" else 3)
    analysis = partial(change, frontier=frontier, draws=DRAWS * ranges)
    name = "the range of each index" if ranges else "the change between periods"
    task = _task(name, analysis, source, study.settings, times)
    redrawn = ranges * DRAWS * task.scores / _DRAWN_A_SOLVE
    return replace(task, key=digest(task.key, frontier), solves=task.solves + redrawn)


def known_changes(study: Study, results: Cache) -> Task[Change]:
    """Return the task with the ranges if the tab has them, and else the one without."""
    ranged = changes(study, ranges=True)
    return changes(study) if results.get(ranged.key) is None else ranged


def at_once(task: Task[T]) -> T:
    """Return the answer of a task that is too small to wait for."""
    return compute(task, state.session().results)


def every_period(source: DataSource) -> DataSource:
    """Return the source without its choice of one period."""
    return source if source.period is None else replace(source, period=None)


def _task(
    name: str, analysis: Callable[..., T], source: DataSource, settings: Settings, times: int
) -> Task[T]:
    def work(progress: Progress) -> T:
        problem = build_problem(source, settings)
        return analysis(problem.data, problem.model, **problem.scope, progress=progress)

    solves, scores = times * batch_cost(source, settings), times * evaluated(source, settings)
    return Task(name, digest(name, source, settings), work, solves, scores)
