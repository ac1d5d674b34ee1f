"""The least noise at which a unit can no longer be called inefficient."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.chunks import Progress, run_by_unit
from ccdea_core.analysis.scores import Scores, Status, failure
from ccdea_core.analysis.scoring import score
from ccdea_core.analysis.setting import Names, Setting, build_setting
from ccdea_core.analysis.stage_one import Optima, stage_one
from ccdea_core.arrays import Floats, Ints
from ccdea_core.dataset import Dataset
from ccdea_core.engine.answers import ZERO
from ccdea_core.engine.programs import near_the_unit
from ccdea_core.model import Model

_ACCURACY = 1e-6
# If the solvers give out at the very edge of feasibility, a bracket this narrow will do.
_GOOD_ENOUGH = 1e-4
_MOST_STEPS = 80
# A score that survives noise this many times the unit's own values survives any.
_OVERWHELMING = 1e4
# One that falls to noise this small a share of every value falls to any, as when it rests on a tie.
_FAINT = 1e-5


def critical_noise(
    data: Dataset,
    model: Model,
    *,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> "pd.Series[float]":
    """The least c at which each unit's β* is 0. The model's own c plays no part.

    It is 0 for a unit that is there without noise, and infinite for one that never gets there.
    Where it is NaN, ``attrs["reasons"]`` says why. The parameters are those of `solve`.
    """
    setting = build_setting(data, model, units, reference, solver)
    parts = run_by_unit(_critical, setting, executor, progress)
    scores, index = Scores.joined(parts, setting), setting.index(data)
    series = pd.Series(scores.beta, index=index, name="critical_noise", dtype=float)
    series.attrs["reasons"] = {u: why for u, why in zip(index, scores.reason, strict=True) if why}
    return series


def _critical(setting: Setting) -> Scores:
    """Scores whose `beta` is the critical c."""
    scores, start = score(replace(setting, c=np.zeros(len(setting))), slacks=False)
    inefficient = scores.beta > 0
    there = np.flatnonzero((scores.beta <= 0) | (scores.status == Status.INFEASIBLE))
    scores.beta[there], scores.reason[there] = 0, ""
    for member in (True, False):
        rows = np.flatnonzero(inefficient & (setting.in_reference == member))
        bounds = near_the_unit(setting.bounds) if member else setting.bounds
        if len(rows):
            scores.beta[rows] = _find_roots(replace(setting.take(rows), bounds=bounds), start[rows])
    scores.reason[inefficient & np.isnan(scores.beta)] = failure("critical noise", np.inf)
    return scores


def _without_jumps(setting: Setting) -> Setting:
    """A direction whose β_out reaches 0 at the same c, but by a smooth descent.

    Below the critical c, each constraint in which the unit has noise of its own holds strictly,
    so moving those variables too changes nothing there. Above it, a negative step relaxes them,
    where the program could otherwise turn infeasible or stay flat at 0.
    """
    technology = setting.technology
    moved = setting.d * technology.values(setting.units) + setting.g > 0
    noisy = technology.own[setting.units] > 0
    # At α = 0.5 the noise has no say.
    noisy &= (setting.alpha < 0.5)[:, None]
    stride = technology.scale[setting.units] / setting.programs().worth[:, None]
    added = noisy & ~moved
    return replace(setting, d=setting.d * ~added, g=setting.g + stride * added)


@np.errstate(all="ignore")
def _find_roots(setting: Setting, start: Ints) -> Floats:
    """Newton's method on β_out(c), kept inside a bracket."""
    setting = _without_jumps(setting)
    technology = setting.technology
    relative = technology.deviations[setting.units] / technology.scale[setting.units]
    widest = technology.deviations.max(axis=0) / technology.scale[setting.units]
    relative = np.where(relative > 0, relative, widest)
    roots = np.full(len(setting), np.inf)
    rows = np.flatnonzero(relative.any(axis=1) & ((setting.alpha < 0.5) | bool(setting.joint)))
    ceiling = _OVERWHELMING / np.where(relative > 0, relative, np.inf).min(axis=1)
    faint = _FAINT / (technology.deviations / technology.scale).max()
    low, high = np.zeros(len(setting)), np.full(len(setting), np.inf)
    c, start = 0.01 / relative.max(axis=1)[rows], start[rows]
    roots[rows] = np.nan
    for step in range(_MOST_STEPS):
        if len(rows) == 0:
            break
        here = replace(setting.take(rows), c=c)
        optima = stage_one(here, here.programs(), start)
        value, start = optima.answers.value, optima.answers.columns
        above, below = value > ZERO, value <= ZERO
        low[rows[above]], high[rows[below]] = c[above], c[below]
        newton = c + value / _descent(optima, c)
        # A value of 0 with no slope lies on a plateau that may begin at a lower c.
        sloped = _descent(optima, c) * c > 100 * ZERO
        converged = sloped & ((np.abs(value) <= ZERO) | (np.abs(newton - c) <= _ACCURACY * c))
        width = 1 - low[rows] / high[rows]
        narrow = width <= np.where(np.isnan(value), _GOOD_ENOUGH, _ACCURACY)
        never = low[rows] >= ceiling[rows]
        at_once = (high[rows] <= faint) | (converged & (newton <= faint))
        outcomes = [at_once, converged, narrow, never]
        roots[rows] = np.select(outcomes, [0, newton, high[rows], np.inf], np.nan)
        c = _next_level(np.where(sloped, newton, np.nan), low[rows], high[rows], c, step)
        going_on = ~np.any(outcomes, axis=0)
        rows, c, start = rows[going_on], np.minimum(c, ceiling[rows])[going_on], start[going_on]
    return roots


def _descent(optima: Optima, c: Floats) -> Floats:
    """−dβ/dc, from the multipliers."""
    answers = optima.answers
    return np.asarray((answers.multipliers * optima.programs.kappa * answers.sigma).sum(axis=1) / c)


def _next_level(newton: Floats, low: Floats, high: Floats, last: Floats, step: int) -> Floats:
    # An uneven cut, so that a level at which the solvers failed is not tried again.
    cut = 0.45 + 0.1 * (step % 2)
    fallback = np.where(np.isinf(high), 10 * last, low + np.where(low > 0, cut, 0.2) * (high - low))
    # Newton may creep along one side of a kink, so later steps alternate with cuts.
    trusted = (
        (newton > low) & (newton < np.minimum(high, 100 * last)) & (step < 10 or step % 3 == 0)
    )
    return np.where(trusted, newton, fallback)
