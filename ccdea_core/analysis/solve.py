"""`solve`, which scores the units under one chance constrained directional model."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ccdea_core.analysis.prices import price_tables
from ccdea_core.analysis.scoring import data_warnings, tables
from ccdea_core.analysis.scoring.chunks import Progress, run_by_unit
from ccdea_core.analysis.scoring.many_solves import all_scores, efficiency
from ccdea_core.analysis.scoring.noise_warnings import noise_warnings
from ccdea_core.analysis.scoring.problem import Names, Problem, build_problem
from ccdea_core.analysis.scoring.ranks import rank, whole_numbers
from ccdea_core.analysis.scoring.score import score
from ccdea_core.analysis.scoring.scores import STATUS_WORDS, Scores
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, discretion, signs
from ccdea_core.direction import radial_rate
from ccdea_core.model import Model
from ccdea_core.result import Result


def solve(
    data: Dataset,
    model: Model,
    *,
    units: Names = None,
    reference: Names = None,
    slacks: bool = True,
    separate_ties: bool = False,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Result:
    """Score each unit (DMU) against the reference set, by chance constrained directional DEA.

    The score of unit o is the largest step β along the direction for which a mix λ of the
    reference units does at least as well on each variable k, with probability 1 − α::

        β* = max β  over β and λ ≥ 0,  such that  L ≤ Σλ ≤ U  and, for each k,
             s_k Z_kᵀ u_k − g_k β  ≥  z √(u_kᵀ Σ_k u_k),   u_k = λ − (1 + s_k d_k β) e_o

    Z_k holds the variable's values, Σ_k their covariance, and s_k is −1 for an input and +1 for an
    output. The direction gives d or g, the returns to scale give L and U, e_o marks the unit, and
    z = Φ⁻¹(1 − α). A second stage holds β* and maximises the weighted sum of the slacks.

    Parameters
    ----------
    data : Dataset
    model : Model
    units, reference : list of str, optional
        The units to evaluate, and those that may be their peers. By default, all.
    slacks : bool
        Solve stage two, for slacks, targets and peers. The statuses are the same without it.
    separate_ties : bool
        Rank the units at β* = 0 by super-efficiency, instead of letting them share a rank.
    solver : {"clarabel", "ecos"}, optional
        ``"ecos"`` solves every program through CVXPY. That is slow, but gives an independent check.
        Where ECOS is not installed, SCS takes its place.
    progress : callable, optional
        Called as ``progress(done, total)`` in this thread. An exception from it stops the work.
    executor : concurrent.futures.Executor, optional
        Where to run the chunks of work. By default, on this machine's cores.

    Returns
    -------
    Result
        A score that fails the accuracy check is NaN, with the status ``failed`` and a reason.

    References
    ----------
    Bolós, V. J., Benítez, R. and Coll-Serrano, V. (2024). Chance constrained directional models in
    stochastic data envelopment analysis. Operations Research Perspectives 12, 100307.
    doi:10.1016/j.orp.2024.100307

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, solve
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> solve(data, Model(c=0.5)).table[["beta", "status"]].round(3).to_dict("list")
    {'beta': [0.0, 0.679], 'status': ['efficient', 'inefficient']}
    """
    problem = build_problem(data, model, units, reference, solver)
    if slacks:
        problem = problem.for_slacks()
    scores = all_scores(problem, executor, progress, slacks=slacks)
    scores.explain_super_beta()
    problem = problem.take(np.argsort(problem.rows))
    index = problem.index(data)
    frames: dict[str, Any] = {
        "table": partial(_score_table, scores, problem, data, model, slacks, separate_ties),
        "ranks": partial(_rank_table, scores, index),
    }
    if slacks:
        frames["peers"] = tables.peer_table(scores, data)
        for name, values in tables.projection(scores, problem, data).items():
            frames[name] = partial(tables.by_variable, values, index, data)
    notes = tables.notes(data, model, model.c > 0)
    beta: Any = pd.Series(scores.beta, index, name="beta")
    result = Result(
        data,
        model,
        problem.solver_name,
        notes,
        tables.Tables(frames),
        tables.reference(problem, data),
        _beta=beta,
    )

    def rescore(other: Model, some: Names, peers: Names) -> Floats:
        again = build_problem(data, other, some, peers, solver)
        # Progress is already complete. The callback is still called, so that it can cancel.
        done = progress and (lambda *_: progress(len(problem), len(problem)))
        parts = run_by_unit(partial(score, slacks=False, below_zero=False), again, executor, done)
        return np.asarray(Scores.joined([part for part, _ in parts], again).beta)

    outliers = data_warnings.outliers(result, frames.get("peers"), rescore)
    all_zero = data_warnings.constant_that_cannot_move(problem, data, scores.beta)
    # Explain scores that are all 0 only if every unit was scored: a subset may well be efficient.
    if not all_zero and len(problem) == len(data.units):
        all_zero = data_warnings.why_all_zero(result, scores.beta, rescore)
    names = tuple(data.units[row] for row in problem.rows.tolist())
    prices = partial(price_tables, data, model, names, result.reference, solver)
    notes = (*outliers.values(), *notes, *all_zero)
    deferred: dict[str, Any] = {
        "_find_prices": prices,
        "_find_noise_warnings": partial(noise_warnings, count=not all_zero),
    }
    return replace(result, _notes=notes, outliers=tuple(outliers), **deferred)


def _score_table(
    scores: Scores, problem: Problem, data: Dataset, model: Model, slacks: bool, separate_ties: bool
) -> pd.DataFrame:
    columns: dict[str, Any] = {
        "beta": scores.beta,
        "status": STATUS_WORDS[scores.status],
        "rank": _ranks(scores, separate_ties),
        "super_beta": scores.super_beta,
        **_radial(scores.beta, problem, data),
    }
    if slacks:
        columns["slack_sum"] = (scores.slack * problem.weights).sum(axis=1)
    if problem.joint:
        columns["beta_bound"] = np.fmax(scores.bound, scores.beta)
        columns["joint_probability"] = tables.joint_probability(scores, problem)
    columns["reason"] = scores.reason
    if rate := radial_rate(model.direction, data, problem.rows[problem.reported].tolist()):
        columns["efficiency"] = efficiency(scores.beta, rate)
    return pd.DataFrame(columns, index=problem.index(data))


def _ranks(scores: Scores, separate_ties: bool) -> Any:
    beyond = scores.super_beta if separate_ties else None
    return whole_numbers(rank(scores.beta, scores.score_scale, beyond))


def _rank_table(scores: Scores, index: "pd.Index[str]") -> pd.DataFrame:
    ranks = {"tied": _ranks(scores, False), "separated": _ranks(scores, True)}
    return pd.DataFrame(ranks, index=index)


def _radial(beta: Floats, problem: Problem, data: Dataset) -> dict[str, Floats]:
    """θ or φ, if the direction is the input or the output orientation."""
    d = problem.d[problem.reported]
    for name, sign in (("theta", -1), ("phi", 1)):
        if d.any() and (d == (signs(data) == sign) * discretion(data)).all():
            return {name: 1 + sign * beta}
    return {}
