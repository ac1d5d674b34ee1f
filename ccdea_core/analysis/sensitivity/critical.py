"""The critical noise: the least c at which a unit's β* is 0.

β_out is a unit's score with the unit left out of its own reference set, so β* = max(0, β_out).
It falls as c grows, and the critical noise is its root.
"""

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
from ccdea_core.engine.programs import Programs, local_bounds
from ccdea_core.engine.riskless_mix import beaten_by_riskless_mix
from ccdea_core.model import Model

_ACCURACY = 1e-6
# The relative width of a bracket that is accepted if the solvers fail inside it, as they can at the
# edge of feasibility.
_FALLBACK_ACCURACY = 1e-4
_MOST_STEPS = 80
_MOST_FAILURES = 10
# A root is reported as 0 if the noise there is below this share of every value. Such a score rests
# on an exact tie, which any noise breaks.
_NEGLIGIBLE_NOISE = 1e-5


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
        0 if β* is 0 without noise, and infinite if no noise brings it to 0.
        Where it is NaN, ``attrs["reasons"]`` says why; ``attrs["notes"]`` has the warnings about
        the data and the noise.

    Notes
    -----
    More noise widens every safety margin, so β*(c) never rises with c, and ::

        critical noise = min {c ≥ 0 : β*(c) ≤ 0}

    It is found by Newton's method inside a bracket, to a relative accuracy of 10⁻⁶, or 10⁻⁴ where
    the solvers fail close to it. It describes the model, and is not a statistical test.

    References
    ----------
    Bolós, V. J., Benítez, R. and Coll-Serrano, V. (2024). Chance constrained directional models in
    stochastic data envelopment analysis. *Operations Research Perspectives* 12, 100307.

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
    parts = run_by_unit(_critical_levels, problem, executor, progress)
    scores, index = Scores.joined(parts, problem), problem.index(data)
    series = pd.Series(scores.beta, index=index, name="critical_noise").astype(float)
    series.attrs["reasons"] = {u: why for u, why in zip(index, scores.reason, strict=True) if why}
    series.attrs["notes"] = tables.notes(data, model, noisy=True)
    series.attrs["origin"] = origin = _Origin("ccdea")
    vars(origin).update(
        data=data,
        model=model,
        reference=tables.reference(problem, data),
        solver=problem.solver_name,
        levels=pd.Series(series.to_numpy(copy=True), index),
    )
    return series


class _Origin(str):
    """Holds what a Series was solved from, and the `levels` found, for `plot` and `export`.

    pandas deep-copies `attrs` into every derived Series, and writes them to files as JSON. This
    subclass of str is therefore shared by copies, and becomes a plain string in a file or pickle.
    """

    def __deepcopy__(self, memo: object) -> "_Origin":
        return self

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def _critical_levels(problem: Problem) -> Scores:
    """Scores whose `beta` is the critical c."""
    scores, start = score(replace(problem, c=np.zeros(len(problem))), slacks=False)
    inefficient = scores.beta > 0
    at_zero = np.flatnonzero((scores.beta <= 0) | (scores.status == StatusCode.INFEASIBLE))
    scores.beta[at_zero], scores.reason[at_zero] = 0, ""
    for member in (True, False):
        rows = np.flatnonzero(inefficient & (problem.in_reference == member))
        bounds = local_bounds(problem.bounds) if member else problem.bounds
        if len(rows):
            with np.errstate(all="ignore"):
                search = _RootSearch(replace(problem.take(rows), bounds=bounds))
                scores.beta[rows] = search.run(start.take(rows))
    scores.reason[inefficient & np.isnan(scores.beta)] = failure("critical noise", np.inf)
    return scores


def _without_jumps(problem: Problem, noiseless: Programs) -> Problem:
    """Change the direction so that β_out(c) keeps its root, but is continuous there.

    Below the critical c, each constraint in which the unit has noise of its own holds strictly, so
    adding those variables to the direction does not move the root. Above it, a negative step
    relaxes those constraints. Without that, the program could become infeasible or stay at 0.
    """
    technology = problem.technology
    moved = problem.d * technology.values(problem.units) + problem.g > 0
    noisy = technology.own[problem.units] > 0
    # At α = 0.5 the safety margins are 0, so the noise has no effect.
    noisy &= (problem.alpha < 0.5)[:, None]
    full_step = noiseless.scale / noiseless.score_scale[:, None]
    # If the direction moves an equality, a shorter step gives no slack, so the direction is kept.
    added = noisy & ~moved & ~(moved & technology.equal).any(axis=1, keepdims=True)
    return replace(problem, d=problem.d * ~added, g=problem.g + full_step * added)


class _RootSearch:
    """Newton's method on β_out(c), kept inside a bracket."""

    def __init__(self, problem: Problem) -> None:
        noiseless = replace(problem, c=np.zeros(len(problem))).programs()
        self.problem = _without_jumps(problem, noiseless)
        technology, count = noiseless.technology, len(problem)
        own = technology.deviations[problem.units]
        noise = np.where(own > 0, own, technology.deviations.max(axis=0))
        # The c at which the noise is as large as the unit itself.
        self.large_c = 1 / (noise / noiseless.scale).max(axis=1)
        self.negligible_c = _NEGLIGIBLE_NOISE / (technology.deviations / technology.scale).max()
        self.low, self.high = np.zeros(count), np.full(count, np.inf)
        self.failed_at = np.full((count, _MOST_STEPS), np.nan)
        # A unit's own noise can vanish from a constraint only if the step takes that input to 0.
        never_zero = (technology.signs > 0) | (problem.d == 0)
        self.may_cancel = ~(technology.own[problem.units] * never_zero).any(axis=1)
        self.smooth = np.asarray(technology.own[problem.units][:, technology.noisy].all(axis=1))
        self.was_zero = np.zeros(count, dtype=bool)
        noise_matters = np.isfinite(self.large_c) & ((problem.alpha < 0.5) | problem.splits_risk)
        self.roots = np.where(noise_matters, np.nan, np.inf)

    def run(self, start: Answers) -> Floats:
        """Each unit's root, or NaN if none was found. `start` has the answers without noise."""
        rows = np.flatnonzero(np.isnan(self.roots))
        c, start = self.large_c[rows] / 100, start.take(rows)
        for step in range(_MOST_STEPS):
            if len(rows) == 0:
                break
            here = replace(self.problem.take(rows), c=c)
            optima = stage_one(here, here.programs(), start)
            self.failed_at[rows, step] = np.where(np.isnan(optima.answers.value), c, np.nan)
            newton = self._record(rows, c, optima)
            self._find_infinite_roots(rows, c, optima)
            c = self._next_level(rows, c, newton, step)
            failures = np.isfinite(self.failed_at[rows]).sum(axis=1)
            unfinished = np.isnan(self.roots[rows]) & (failures < _MOST_FAILURES)
            rows, c, start = rows[unfinished], c[unfinished], optima.answers.take(unfinished)
        return self.roots

    def _record(self, rows: Ints, c: Floats, optima: Optima) -> Floats:
        """Narrow the brackets and keep the roots that are found. Returns Newton's next c."""
        answers, value = optima.answers, optima.answers.value
        above, below = value > ZERO, value <= ZERO
        self.low[rows[above]], self.high[rows[below]] = c[above], c[below]
        # −c · dβ/dc, from the multipliers. If it is 0, β_out is flat and the root may lie lower.
        descent = (answers.multipliers * optima.programs.kappa * answers.sigma).sum(axis=1)
        newton: Floats = np.where(descent > 100 * ZERO, c * (1 + value / descent), np.nan)
        converged = np.isfinite(newton) & (np.abs(value) <= np.maximum(ZERO, _ACCURACY * descent))
        low, high = self.low[rows], self.high[rows]
        # Without noise of its own, a unit's β_out can stay at 0, so try a slightly lower c once.
        may_be_flat = (
            (np.abs(value) <= ZERO) & ~self.smooth[rows] & (low < c * (1 - _FALLBACK_ACCURACY))
        )
        probe = np.where(self.was_zero[rows] | ~converged, np.nan, c * (1 - _FALLBACK_ACCURACY / 2))
        newton, converged = np.where(may_be_flat, probe, newton), converged & ~may_be_flat
        self.was_zero[rows] |= may_be_flat
        narrow = 1 - low / high <= np.where(
            self._failed_between(rows)[0] > 0, _FALLBACK_ACCURACY, _ACCURACY
        )
        is_negligible = (high <= self.negligible_c) | (converged & (newton <= self.negligible_c))
        self.roots[rows] = np.select([is_negligible, converged, narrow], [0, newton, high], np.nan)
        return newton

    def _find_infinite_roots(self, rows: Ints, c: Floats, optima: Optima) -> None:
        """Set the root to infinity where a mix without any noise dominates the unit at every c."""
        still_positive = (
            np.isinf(self.high[rows]) & np.isnan(self.roots[rows]) & (c >= self.large_c[rows] / 2)
        )
        for place in np.flatnonzero(still_positive & self.may_cancel[rows])[:, None]:
            self.may_cancel[rows[place]] = False
            if beaten_by_riskless_mix(optima.programs.take(place)):
                self.roots[rows[place]] = np.inf

    def _failed_between(self, rows: Ints) -> tuple[Floats, Floats]:
        """The least and greatest c inside each bracket at which the solvers failed, or NaN."""
        failed = self.failed_at[rows]
        inside = (failed > self.low[rows, None]) & (failed < self.high[rows, None])
        failed = np.where(inside, failed, np.nan)
        return np.fmin.reduce(failed, axis=1), np.fmax.reduce(failed, axis=1)

    def _next_level(self, rows: Ints, last: Floats, newton: Floats, step: int) -> Floats:
        """The next c to try: Newton's step if it is inside the bracket, or else a bisection."""
        low, high = self.low[rows], self.high[rows]
        # Avoid the c at which the solvers failed, by searching the wider side of the bracket.
        first, final = self._failed_between(rows)
        from_above = np.isfinite(high) & (high - final > first - low)
        low, high = (
            np.where(from_above, final, low),
            np.where(from_above, high, np.fmin(first, high)),
        )
        cut = low + np.where(low > 0, 0.5, 0.2) * (high - low)
        reach = np.minimum(high, np.maximum(4 * last, self.large_c[rows]))
        # Newton's method can be slow near a kink, so later steps alternate with bisection.
        trusted = (newton > low) & (newton < reach) & (step < 10 or step % 3 == 0)
        return np.where(trusted, newton, np.where(np.isinf(high), 4 * last, cut))
