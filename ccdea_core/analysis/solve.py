"""One model's scores."""

from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ccdea_core.analysis import tables
from ccdea_core.analysis.chunks import Progress, run_by_unit
from ccdea_core.analysis.ranks import rank, whole_numbers
from ccdea_core.analysis.scores import STATUS_WORDS, Scores
from ccdea_core.analysis.scoring import score
from ccdea_core.analysis.setting import Names, Setting, build_setting
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, discretion, signs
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
    """Score each unit against the reference units.

    Parameters
    ----------
    data : Dataset
    model : Model
    units, reference : list of str, optional
        The units to evaluate, and those that may be their peers. By default, all.
    slacks : bool
        Solve stage two, for slacks, targets and peers. The statuses are right either way.
    separate_ties : bool
        Rank the units at β* = 0 by super-efficiency, instead of letting them share a rank.
    solver : {"clarabel", "ecos"}, optional
        ``"ecos"`` solves the CVXPY statement of every program: slow, and a second opinion.
        Where ECOS is not installed, SCS takes its place.
    progress : callable, optional
        Called as ``progress(done, total)`` in this thread. An exception from it stops the work.
    executor : concurrent.futures.Executor, optional
        Where to run the chunks of work. By default, on this machine's cores.

    Returns
    -------
    Result
        A score that passes no check is NaN, with the status ``failed`` and a reason.
    """
    setting = build_setting(data, model, units, reference, solver)
    parts = run_by_unit(partial(score, slacks=slacks), setting, executor, progress)
    scores = Scores.joined([part for part, _ in parts], setting)
    setting = setting.take(np.argsort(setting.rows))
    index, worth = setting.index(data), setting.programs().worth
    ranks = {
        "tied": whole_numbers(rank(scores.beta, worth)),
        "separated": whole_numbers(rank(scores.beta, worth, scores.super_beta)),
    }
    columns: dict[str, Any] = {
        "beta": scores.beta,
        "status": STATUS_WORDS[scores.status],
        "rank": ranks["separated" if separate_ties else "tied"],
        "super_beta": scores.super_beta,
        **_radial(scores.beta, setting, data),
    }
    frames = {"ranks": pd.DataFrame(ranks, index=index)}
    if slacks:
        columns["slack_sum"] = (scores.slack * setting.weights).sum(axis=1)
        frames["peers"] = tables.peer_table(scores, data)
        for name, values in tables.projection(scores, setting, data).items():
            frames[name] = tables.by_variable(values, index, data)
    if model.joint:
        columns["beta_bound"] = np.fmax(scores.bound, scores.beta)
        columns["joint_probability"] = tables.joint_probability(scores, setting)
    frames["table"] = pd.DataFrame({**columns, "reason": scores.reason}, index=index)
    notes = tables.notes(data, model, model.c > 0)
    return Result(data, model, setting.solver, notes, frames, tables.reference(setting, data))


def _radial(beta: Floats, setting: Setting, data: Dataset) -> dict[str, Floats]:
    """θ or φ, if the direction is the input or the output orientation."""
    for name, sign in (("theta", -1), ("phi", 1)):
        if setting.d.any() and (setting.d == (signs(data) == sign) * discretion(data)).all():
            return {name: 1 + sign * beta}
    return {}
