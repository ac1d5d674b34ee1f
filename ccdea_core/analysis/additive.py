"""The chance constrained additive model: a verdict that needs no direction."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.chunks import Progress, run_by_unit
from ccdea_core.analysis.scoring.problem import Names, Problem, build_problem, with_slack
from ccdea_core.analysis.scoring.ranks import rank, whole_numbers
from ccdea_core.analysis.scoring.score import score
from ccdea_core.analysis.scoring.scores import STATUS_WORDS, Scores, StatusCode
from ccdea_core.arrays import Floats, Ints
from ccdea_core.dataset import Dataset
from ccdea_core.engine import programs as formulation
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.stage_two.compressed_weights import most_slack
from ccdea_core.engine.stage_two.polish import polished
from ccdea_core.engine.stage_two.slacks import with_clean_slacks
from ccdea_core.errors import ModelError
from ccdea_core.model import Model
from ccdea_core.result import AdditiveResult

_SMALL = 0.05


def additive(
    data: Dataset,
    model: Model,
    *,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> AdditiveResult:
    """Score each unit by its largest weighted sum of slacks at β = 0.

    The weights are the model's; its direction plays no part. A unit outside the reference set
    that no mix of it dominates is ``super-efficient``, with the score 0.

    Parameters
    ----------
    data : Dataset
    model : Model
        With individual constraints.
    units, reference, solver, progress, executor
        As in `solve`.

    Returns
    -------
    AdditiveResult

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, additive
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> additive(data, Model(c=1)).table["score"].round(3).to_dict()
    {'A': 0.0, 'B': 2.674}
    """
    if isinstance(model, Model) and model.joint:
        raise ModelError("The additive model has individual chance constraints only.", "joint")
    problem = build_problem(data, model, units, reference, solver, directed=False)
    scores = Scores.joined(run_by_unit(_score, problem, executor, progress), problem)
    problem = problem.take(np.argsort(problem.rows))
    index, score_scale = problem.index(data), _least_scale(problem)
    table = {
        "score": scores.beta,
        "status": STATUS_WORDS[scores.status],
        "rank": whole_numbers(rank(scores.beta, score_scale, scores.super_beta)),
        "super_score": np.abs(scores.super_beta),
        "reason": scores.reason,
    }
    if model.weights == "ram":
        table["ram"] = scores.beta / max(with_slack(data, model).sum(), 1)
    frames = {
        "table": pd.DataFrame(table, index=index),
        "slacks": tables.by_variable(scores.slack, index, data),
        "peers": tables.peer_table(scores, data),
    }
    notes = tables.notes(data, model, model.c > 0, directed=False)
    if model.weights == "ram" and problem.bounds != (1, 1):
        notes += ("The published RAM assumes variable returns. Under these, ram can pass 1.",)
    reference = tables.reference(problem, data)
    return AdditiveResult(data, model, problem.solver_name, notes, frames, reference)


def _score(problem: Problem) -> Scores:
    """Scores whose `beta` is the additive score, and `super_beta` minus the super score.

    A directional score first sorts the units. Above 0 the additive program has an interior and
    can be solved as written; at 0, stage two is that program; below 0 nobody dominates the unit.
    """
    undirected = problem.programs()
    every_way = undirected.scale * ~(undirected.unused_inputs | problem.technology.equal)
    scores, start = score(replace(problem, g=every_way), slacks=True)
    depth, status = scores.beta.copy(), scores.status.copy()
    matched = (depth > 0) | (scores.super_beta == 0)
    scores.super_beta[:] = 0
    for member in (False, True):
        # Only under GRS can a unit be part of its own best mix.
        self_peer = member and formulation.near_the_unit(problem.bounds) != problem.bounds
        rows = np.flatnonzero((depth > 0) & (problem.in_reference == member))
        if len(rows):
            _improve(scores, rows, problem.take(rows), start.take(rows), self_peer)

    beyond = np.flatnonzero(
        (status == StatusCode.SUPER_EFFICIENT) | (status == StatusCode.INFEASIBLE)
    )
    scores.refuse(beyond, StatusCode.SUPER_EFFICIENT, "")
    scores.slack[beyond] = 0
    scores.beta = (scores.slack * problem.weights).sum(axis=1)
    scores.status[scores.beta > 0] = StatusCode.INEFFICIENT
    level = (scores.beta == 0) & (scores.status == StatusCode.INEFFICIENT)
    scores.status[level] = StatusCode.EFFICIENT
    scores.efficient(np.flatnonzero(level & problem.in_reference))

    # Where the others already match a unit, it need not worsen at all.
    _worsen(scores, np.flatnonzero((scores.beta == 0) & ~matched), problem, start)
    scores.super_beta[np.isnan(scores.beta)] = np.nan
    return scores


def _improve(scores: Scores, rows: Ints, problem: Problem, start: Answers, self_peer: bool) -> None:
    programs = replace(problem.programs(), self_peer=self_peer)

    def solve(which: Ints, gains: Floats) -> Answers:
        part = formulation.additive(programs.take(which), gains / programs.scale[which], 1)
        return polished(part, optimise(part, problem.solver, start.take(which)))

    gains = problem.weights * programs.scale * ~programs.unused_inputs
    answers = most_slack(programs.units, gains, solve)
    programs = formulation.additive(programs, gains / programs.scale, 1)
    at_rest = replace(
        answers, steps=np.zeros_like(answers.steps), binding=np.zeros_like(answers.binding)
    )
    answers = with_clean_slacks(programs, at_rest)
    scores.project(rows, programs, answers)
    lost = ~np.isfinite(answers.value)
    scores.fail(rows[lost], answers.error[lost], "score")


def _worsen(scores: Scores, rows: Ints, problem: Problem, start: Answers) -> None:
    """The super scores. The cheapest worsening may be tiny beside the weightiest variable, so a
    small answer is solved again in its own units."""
    score_scale = None
    while len(rows):
        part = problem.take(rows)
        programs = formulation.additive(part.programs(), part.weights, -1, score_scale)
        answers = optimise(programs, problem.solver, start.take(rows))
        scores.super_beta[rows] = np.where(
            answers.value > -ZERO, 0, answers.value * programs.score_scale
        )
        lost = np.isnan(answers.value)
        scores.fail(rows[lost], answers.error[lost], "super score")
        least = _least_scale(part)
        again = (answers.value > -_SMALL) & (programs.score_scale > 2 * least)
        score_scale = np.maximum(
            programs.score_scale * np.maximum(-answers.value, 10 * ZERO), least
        )[again]
        rows = rows[again]


def _least_scale(problem: Problem) -> Floats:
    """The score of a step as large as the unit, in its least weighty variable."""
    gains = problem.weights * problem.technology.scale[problem.units]
    return np.asarray(np.where(gains > 0, gains, np.inf).min(axis=1))
