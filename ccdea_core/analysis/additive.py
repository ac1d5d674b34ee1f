"""The chance constrained additive model: a verdict that needs no direction."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pandas as pd

from ccdea_core.analysis import tables
from ccdea_core.analysis.chunks import Progress, run_by_unit
from ccdea_core.analysis.ranks import rank, whole_numbers
from ccdea_core.analysis.scores import STATUS_WORDS, Scores, Status
from ccdea_core.analysis.scoring import score
from ccdea_core.analysis.setting import Names, Setting, build_setting
from ccdea_core.arrays import Floats, Ints
from ccdea_core.dataset import Dataset
from ccdea_core.engine import programs as formulation
from ccdea_core.engine.answers import ZERO
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.polish import polished
from ccdea_core.engine.stage_two import with_clean_slacks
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
    that no mix of it dominates is ``super-efficient``, with the score 0. The parameters are those
    of `solve`.
    """
    if isinstance(model, Model) and model.joint:
        raise ModelError("The additive model has individual chance constraints only.", "joint")
    setting = build_setting(data, model, units, reference, solver, directed=False)
    scores = Scores.joined(run_by_unit(_score, setting, executor, progress), setting)
    setting = setting.take(np.argsort(setting.rows))
    index, worth = setting.index(data), _least_worth(setting)
    table = {
        "score": scores.beta,
        "status": STATUS_WORDS[scores.status],
        "rank": whole_numbers(rank(scores.beta, worth, scores.super_beta)),
        "super_score": np.abs(scores.super_beta),
        "reason": scores.reason,
    }
    frames = {
        "table": pd.DataFrame(table, index=index),
        "slacks": tables.by_variable(scores.slack, index, data),
        "peers": tables.peer_table(scores, data),
    }
    notes, reference = tables.notes(data, model, model.c > 0), tables.reference(setting, data)
    return AdditiveResult(data, model, setting.solver, notes, frames, reference)


def _score(setting: Setting) -> Scores:
    """Scores whose `beta` is the additive score, and `super_beta` minus the super score.

    A directional score first sorts the units. Above 0 the additive program has an interior and
    can be solved as written; at 0, stage two is that program; below 0 nobody dominates the unit.
    """
    undirected = setting.programs()
    every_way = undirected.scale * ~undirected.unused_inputs()
    scores, start = score(replace(setting, g=every_way), slacks=True)
    depth, status = scores.beta.copy(), scores.status.copy()
    matched = (depth > 0) | (scores.super_beta == 0)
    scores.super_beta[:] = 0
    for member in (False, True):
        # Only under GRS can a unit be part of its own best mix.
        self_peer = member and formulation.near_the_unit(setting.bounds) != setting.bounds
        rows = np.flatnonzero((depth > 0) & (setting.in_reference == member))
        if len(rows):
            _improve(scores, rows, setting.take(rows), start[rows], self_peer)

    beyond = np.flatnonzero((status == Status.SUPER_EFFICIENT) | (status == Status.INFEASIBLE))
    scores.refuse(beyond, Status.SUPER_EFFICIENT, "")
    scores.slack[beyond] = 0
    scores.beta = (scores.slack * setting.weights).sum(axis=1)
    scores.status[scores.beta > 0] = Status.INEFFICIENT
    level = (scores.beta == 0) & (scores.status == Status.INEFFICIENT)
    scores.status[level] = Status.EFFICIENT
    scores.efficient(np.flatnonzero(level & setting.in_reference))

    # Where the others already match a unit, it need not worsen at all.
    _worsen(scores, np.flatnonzero((scores.beta == 0) & ~matched), setting, start)
    scores.super_beta[np.isnan(scores.beta)] = np.nan
    return scores


def _improve(scores: Scores, rows: Ints, setting: Setting, start: Ints, self_peer: bool) -> None:
    programs = replace(setting.programs(), self_peer=self_peer)
    weights = setting.weights * ~programs.unused_inputs()
    gentler = formulation.tempered(weights * programs.scale) / programs.scale
    uneven = np.flatnonzero((gentler > 1.01 * weights).any(axis=1))
    programs = formulation.additive(programs, weights, 1)
    if self_peer:
        start = np.column_stack([setting.units, start])
    answers = polished(programs, optimise(programs, setting.solver, start))
    second = formulation.additive(programs.take(uneven), gentler[uneven], 1)
    other = polished(second, optimise(second, setting.solver, answers.columns[uneven]))
    as_good = (programs.gain[uneven] * other.steps).sum(axis=1) >= answers.value[uneven] - ZERO
    as_good &= np.isfinite(other.value)
    answers = answers.merged(uneven[as_good], other.take(as_good), programs.units)
    at_rest = replace(
        answers, steps=np.zeros_like(answers.steps), binding=np.zeros_like(answers.binding)
    )
    answers = with_clean_slacks(programs, at_rest)
    scores.project(rows, programs, answers)
    lost = ~np.isfinite(answers.value)
    scores.fail(rows[lost], answers.error[lost], "score")


def _worsen(scores: Scores, rows: Ints, setting: Setting, start: Ints) -> None:
    """The super scores. The cheapest worsening may be tiny beside the weightiest variable, so a
    small answer is solved again in its own units."""
    worth = None
    while len(rows):
        part = setting.take(rows)
        programs = formulation.additive(part.programs(), part.weights, -1, worth)
        answers = optimise(programs, setting.solver, start[rows])
        scores.super_beta[rows] = np.where(answers.value > -ZERO, 0, answers.value * programs.worth)
        lost = np.isnan(answers.value)
        scores.fail(rows[lost], answers.error[lost], "super score")
        least = _least_worth(part)
        again = (answers.value > -_SMALL) & (programs.worth > 2 * least)
        worth = np.maximum(programs.worth * np.maximum(-answers.value, 10 * ZERO), least)[again]
        rows = rows[again]


def _least_worth(setting: Setting) -> Floats:
    """The score of a step as large as the unit, in its least weighty variable."""
    gains = setting.weights * setting.technology.scale[setting.units]
    return np.asarray(np.where(gains > 0, gains, np.inf).min(axis=1))
