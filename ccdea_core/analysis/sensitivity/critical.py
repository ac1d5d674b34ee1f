"""The least noise at which a unit can no longer be called inefficient."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.chunks import Progress, run_by_unit
from ccdea_core.analysis.scoring.problem import Names, Problem, build_problem
from ccdea_core.analysis.scoring.score import Optima, score, stage_one
from ccdea_core.analysis.scoring.scores import Scores, StatusCode, failure
from ccdea_core.arrays import Floats, Ints
from ccdea_core.dataset import Dataset
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.programs import Programs, near_the_unit
from ccdea_core.engine.riskless_mix import beaten_by_riskless_mix
from ccdea_core.model import Model

_ACCURACY = 1e-6
# If the solvers give out at the very edge of feasibility, a bracket this narrow will do.
_GOOD_ENOUGH = 1e-4
_MOST_STEPS = 80
_MOST_FAILURES = 10
# A score that falls to noise this small a share of every value falls to any: it rests on a tie.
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

    Parameters
    ----------
    data : Dataset
    model : Model
    units, reference, solver, progress, executor
        As in `solve`.

    Returns
    -------
    Series
        0 for a unit that is there without noise, and infinite for one that never gets there.
        Where it is NaN, ``attrs["reasons"]`` says why; ``attrs["notes"]`` has the warnings about
        the data and the noise.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, critical_noise
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> critical_noise(data, Model()).round(3).to_dict()
    {'A': 0.0, 'B': 2.149}
    """
    problem = build_problem(data, model, units, reference, solver)
    parts = run_by_unit(_critical, problem, executor, progress)
    scores, index = Scores.joined(parts, problem), problem.index(data)
    series = pd.Series(scores.beta, index=index, name="critical_noise").astype(float)
    series.attrs["reasons"] = {u: why for u, why in zip(index, scores.reason, strict=True) if why}
    series.attrs["notes"] = tables.notes(data, model, noisy=True)
    # Not in attrs, which pandas copies into whatever is derived, and writes to files as JSON.
    vars(series).update(
        data=data,
        model=model,
        reference=tables.reference(problem, data),
        solver=problem.solver_name,
    )
    return series


def _critical(problem: Problem) -> Scores:
    """Scores whose `beta` is the critical c."""
    scores, start = score(replace(problem, c=np.zeros(len(problem))), slacks=False)
    inefficient = scores.beta > 0
    there = np.flatnonzero((scores.beta <= 0) | (scores.status == StatusCode.INFEASIBLE))
    scores.beta[there], scores.reason[there] = 0, ""
    for member in (True, False):
        rows = np.flatnonzero(inefficient & (problem.in_reference == member))
        bounds = near_the_unit(problem.bounds) if member else problem.bounds
        if len(rows):
            with np.errstate(all="ignore"):
                search = _RootSearch(replace(problem.take(rows), bounds=bounds))
                scores.beta[rows] = search.run(start.take(rows))
    scores.reason[inefficient & np.isnan(scores.beta)] = failure("critical noise", np.inf)
    return scores


def _without_jumps(problem: Problem, quiet: Programs) -> Problem:
    """A direction whose β_out reaches 0 at the same c, but by a smooth descent.

    Below the critical c, each constraint in which the unit has noise of its own holds strictly,
    so moving those variables too changes nothing there. Above it, a negative step relaxes them,
    where the program could otherwise turn infeasible or stay flat at 0.
    """
    technology = problem.technology
    moved = problem.d * technology.values(problem.units) + problem.g > 0
    noisy = technology.own[problem.units] > 0
    # At α = 0.5 the noise has no say.
    noisy &= (problem.alpha < 0.5)[:, None]
    stride = quiet.scale / quiet.score_scale[:, None]
    # Where the step moves an equality it cannot be shortened to make room, so nothing is added.
    added = noisy & ~moved & ~(moved & technology.equal).any(axis=1, keepdims=True)
    return replace(problem, d=problem.d * ~added, g=problem.g + stride * added)


class _RootSearch:
    """Newton's method on β_out(c), kept inside a bracket."""

    def __init__(self, problem: Problem) -> None:
        quiet = replace(problem, c=np.zeros(len(problem))).programs()
        self.problem = _without_jumps(problem, quiet)
        technology, count = quiet.technology, len(problem)
        own = technology.deviations[problem.units]
        noise = np.where(own > 0, own, technology.deviations.max(axis=0))
        # The c at which the noise is as large as the unit itself.
        self.loud = 1 / (noise / quiet.scale).max(axis=1)
        self.faint = _FAINT / (technology.deviations / technology.scale).max()
        self.low, self.high = np.zeros(count), np.full(count, np.inf)
        self.failed_at = np.full((count, _MOST_STEPS), np.nan)
        # Noise of the unit's own cancels only on an input that the step takes to 0.
        lasting = (technology.signs > 0) | (problem.d == 0)
        self.may_cancel = ~(technology.own[problem.units] * lasting).any(axis=1)
        self.smooth = np.asarray(technology.own[problem.units][:, technology.noisy].all(axis=1))
        self.was_zero = np.zeros(count, dtype=bool)
        matters = np.isfinite(self.loud) & ((problem.alpha < 0.5) | problem.splits_risk)
        self.roots = np.where(matters, np.nan, np.inf)

    def run(self, start: Answers) -> Floats:
        rows = np.flatnonzero(np.isnan(self.roots))
        c, start = self.loud[rows] / 100, start.take(rows)
        for step in range(_MOST_STEPS):
            if len(rows) == 0:
                break
            here = replace(self.problem.take(rows), c=c)
            optima = stage_one(here, here.programs(), start)
            self.failed_at[rows, step] = np.where(np.isnan(optima.answers.value), c, np.nan)
            newton = self._record(rows, c, optima)
            self._look_for_immunity(rows, c, optima)
            c = self._next_level(rows, c, newton, step)
            failures = np.isfinite(self.failed_at[rows]).sum(axis=1)
            going_on = np.isnan(self.roots[rows]) & (failures < _MOST_FAILURES)
            rows, c, start = rows[going_on], c[going_on], optima.answers.take(going_on)
        return self.roots

    def _record(self, rows: Ints, c: Floats, optima: Optima) -> Floats:
        """Narrow the brackets and keep the roots that are found. Returns Newton's next c."""
        answers, value = optima.answers, optima.answers.value
        above, below = value > ZERO, value <= ZERO
        self.low[rows[above]], self.high[rows[below]] = c[above], c[below]
        # −c · dβ/dc, from the multipliers. With none, a 0 may lie on a plateau that began earlier.
        descent = (answers.multipliers * optima.programs.kappa * answers.sigma).sum(axis=1)
        newton: Floats = np.where(descent > 100 * ZERO, c * (1 + value / descent), np.nan)
        converged = np.isfinite(newton) & (np.abs(value) <= np.maximum(ZERO, _ACCURACY * descent))
        low, high = self.low[rows], self.high[rows]
        # Without noise of its own, a unit's β_out can rest at 0: so look just below, once.
        doubtful = (np.abs(value) <= ZERO) & ~self.smooth[rows] & (low < c * (1 - _GOOD_ENOUGH))
        probe = np.where(self.was_zero[rows] | ~converged, np.nan, c * (1 - _GOOD_ENOUGH / 2))
        newton, converged = np.where(doubtful, probe, newton), converged & ~doubtful
        self.was_zero[rows] |= doubtful
        narrow = 1 - low / high <= np.where(
            self._failed_between(rows)[0] > 0, _GOOD_ENOUGH, _ACCURACY
        )
        at_once = (high <= self.faint) | (converged & (newton <= self.faint))
        self.roots[rows] = np.select([at_once, converged, narrow], [0, newton, high], np.nan)
        return newton

    def _look_for_immunity(self, rows: Ints, c: Floats, optima: Optima) -> None:
        stubborn = (
            np.isinf(self.high[rows]) & np.isnan(self.roots[rows]) & (c >= self.loud[rows] / 2)
        )
        for place in np.flatnonzero(stubborn & self.may_cancel[rows])[:, None]:
            self.may_cancel[rows[place]] = False
            if beaten_by_riskless_mix(optima.programs.take(place)):
                self.roots[rows[place]] = np.inf

    def _failed_between(self, rows: Ints) -> tuple[Floats, Floats]:
        """The least and greatest c inside each bracket at which the solvers gave out, or NaN."""
        failed = self.failed_at[rows]
        inside = (failed > self.low[rows, None]) & (failed < self.high[rows, None])
        failed = np.where(inside, failed, np.nan)
        return np.fmin.reduce(failed, axis=1), np.fmax.reduce(failed, axis=1)

    def _next_level(self, rows: Ints, last: Floats, newton: Floats, step: int) -> Floats:
        low, high = self.low[rows], self.high[rows]
        # Close in on the failures from the side that has more room.
        first, final = self._failed_between(rows)
        from_above = np.isfinite(high) & (high - final > first - low)
        low, high = (
            np.where(from_above, final, low),
            np.where(from_above, high, np.fmin(first, high)),
        )
        cut = low + np.where(low > 0, 0.5, 0.2) * (high - low)
        reach = np.minimum(high, np.maximum(4 * last, self.loud[rows]))
        # Newton may creep along one side of a kink, so later steps alternate with cuts.
        trusted = (newton > low) & (newton < reach) & (step < 10 or step % 3 == 0)
        return np.where(trusted, newton, np.where(np.isinf(high), 4 * last, cut))
