"""The chance constrained additive model, which scores units by slacks, without a direction."""

from collections.abc import Iterator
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
from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.dataset import Dataset
from ccdea_core.engine import programs as formulation
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.stage_two.compressed_weights import most_slack
from ccdea_core.engine.stage_two.polish import polished
from ccdea_core.engine.stage_two.slacks import with_clean_slacks
from ccdea_core.errors import ModelError
from ccdea_core.model import Model
from ccdea_core.result import AdditiveResult

# A super score below this share of its scale is solved again, with a smaller scale.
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
    """Score each unit (DMU) by the additive model: its largest weighted sum of slacks.

    With the model's weights w, u = λ − e_o, and the rest as in `solve`::

        score = max Σ w_k slack_k  over slack ≥ 0 and λ ≥ 0,  such that  L ≤ Σλ ≤ U  and,
                for each k,  s_k Z_kᵀ u − slack_k  ≥  z √(uᵀ Σ_k u)

    The direction plays no part. A unit outside the reference set that no mix of it dominates is
    ``super-efficient``, with the score 0.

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

    References
    ----------
    Charnes, Cooper, Golany, Seiford and Stutz (1985). Foundations of data envelopment analysis for
    Pareto-Koopmans efficient empirical production functions. Journal of Econometrics 30, 91-107.

    Cooper, Park and Pastor (1999). RAM: a range adjusted measure of inefficiency for use with
    additive models, and relations to other models and measures in DEA. Journal of Productivity
    Analysis 11, 5-42.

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
        notes += (
            "The published RAM assumes variable returns to scale. With the returns chosen here, "
            "the range-adjusted inefficiency (ram) can exceed 1.",
        )
    reference = tables.reference(problem, data)
    return AdditiveResult(data, model, problem.solver_name, notes, frames, reference)


def screen(problem: Problem, *, slacks: bool) -> tuple[Scores, Answers]:
    """Classify the units by a directional score that moves all variables, and find likely peers.

    If that score is above 0, the program that maximises slacks is strictly feasible and can be
    solved directly. If it is 0, stage two finds whether there is slack. If it is below 0, no mix
    dominates the unit, and its score is set to 0.
    """
    undirected = problem.programs()
    all_variables = undirected.scale * ~(undirected.unused_inputs | problem.technology.equal)
    scores, start = score(replace(problem, g=all_variables), slacks=slacks)
    beyond = np.flatnonzero(
        np.isin(scores.status, [StatusCode.SUPER_EFFICIENT, StatusCode.INFEASIBLE])
    )
    scores.refuse(beyond, StatusCode.SUPER_EFFICIENT, "")
    scores.beta[beyond], scores.slack[beyond] = 0, 0
    return scores, start


def split_by_reference_set(problem: Problem, wanted: Mask) -> Iterator[tuple[Ints, Programs]]:
    """Yield the wanted rows with their programs: those outside the reference set, then the rest."""
    for member in (False, True):
        if len(rows := np.flatnonzero(wanted & (problem.in_reference == member))):
            self_peer = member and problem.is_generalised
            yield rows, replace(problem.take(rows).programs(), self_peer=self_peer)


def record_slacks(scores: Scores, rows: Ints, programs: Programs, answers: Answers) -> None:
    """Record the answers' peers, then recompute and check every variable's slack at that mix."""
    without_steps = replace(
        answers, steps=np.zeros_like(answers.steps), binding=np.zeros_like(answers.binding)
    )
    answers = with_clean_slacks(programs, without_steps)
    scores.project(rows, programs, answers)
    lost = ~np.isfinite(answers.value)
    scores.fail(rows[lost], answers.error[lost], "score")


def _score(problem: Problem) -> Scores:
    """Scores whose `beta` is the additive score, and `super_beta` minus the super score."""
    scores, start = screen(problem, slacks=True)
    matched = (scores.beta > 0) | (scores.super_beta == 0)
    scores.super_beta[:] = 0
    for rows, programs in split_by_reference_set(problem, scores.beta > 0):
        _maximise_slacks(scores, rows, problem.take(rows), programs, start.take(rows))
    scores.beta = (scores.slack * problem.weights).sum(axis=1)
    scores.status[scores.beta > 0] = StatusCode.INEFFICIENT
    no_slack = (scores.beta == 0) & (scores.status == StatusCode.INEFFICIENT)
    scores.status[no_slack] = StatusCode.EFFICIENT
    scores.efficient(np.flatnonzero(no_slack & problem.in_reference))

    # A unit that a mix of the others already matches has the super score 0.
    _find_super_scores(scores, np.flatnonzero((scores.beta == 0) & ~matched), problem, start)
    scores.super_beta[np.isnan(scores.beta)] = np.nan
    return scores


def _maximise_slacks(
    scores: Scores, rows: Ints, problem: Problem, programs: Programs, start: Answers
) -> None:
    """Find the largest weighted sum of slacks."""

    def solve(which: Ints, gains: Floats) -> Answers:
        part = formulation.additive(programs.take(which), gains / programs.scale[which], 1)
        return polished(part, optimise(part, problem.solver, start.take(which)))

    gains = problem.weights * programs.scale * ~programs.unused_inputs
    answers = most_slack(programs.units, gains, solve)
    record_slacks(scores, rows, formulation.additive(programs, gains / programs.scale, 1), answers)


def _find_super_scores(scores: Scores, rows: Ints, problem: Problem, start: Answers) -> None:
    """Find the super scores: the least weighted worsening at which the others match the unit.

    The optimum can be tiny relative to the variable with the largest weight, and so lose accuracy.
    A small optimum is therefore solved again, with the objective rescaled by that optimum.
    """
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
    """Each unit's smallest positive product of a slack's weight and its variable's scale."""
    gains = problem.weights * problem.technology.scale[problem.units]
    return np.asarray(np.where(gains > 0, gains, np.inf).min(axis=1))
