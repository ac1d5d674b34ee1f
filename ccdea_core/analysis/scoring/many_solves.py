"""Helpers for analyses that combine several solves: progress, scores, and β as an efficiency."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring.chunks import Progress, run_by_unit, sorted_by_mix
from ccdea_core.analysis.scoring.problem import Problem
from ccdea_core.analysis.scoring.ranks import TIE_TOLERANCE
from ccdea_core.analysis.scoring.score import score
from ccdea_core.analysis.scoring.scores import STATUS_WORDS, Scores
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset


class Tally:
    """One progress report for several pieces of work, whose sizes add up to `total`."""

    def __init__(self, progress: Progress | None, total: int) -> None:
        self._progress, self._total, self._done = progress, total, 0

    def piece(self, size: int) -> Callable[[int, int], None]:
        """The `progress` of the next piece."""
        before, self._done = self._done, self._done + size

        def report(done: int, total: int) -> None:
            if self._progress:
                self._progress(before + size * done // max(total, 1), self._total)

        return report


def all_scores(
    problem: Problem, executor: Executor | None, progress: Progress | None, *, slacks: bool
) -> Scores:
    """The scores in the data's order. Where many units tie, equal units share one program."""
    problem = sorted_by_mix(problem)
    technology, work = problem.technology, partial(score, slacks=slacks)
    if not technology.has_many_ties or technology.shared:
        parts = run_by_unit(work, problem, executor, progress)
        return Scores.joined([part for part, _ in parts], problem)
    of_units = np.column_stack([technology.signed, technology.own, technology.reference])
    of_rows = [problem.d, problem.g, problem.weights, problem.c, problem.alpha]
    optional = [extra for extra in (problem.barred, problem.prices) if extra is not None]
    keys = np.column_stack([of_units[problem.units], *of_rows, *optional])
    _, firsts, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    distinct, report = problem.take(firsts), Tally(progress, len(problem)).piece(len(problem))
    parts = run_by_unit(work, distinct, executor, report)
    scores = Scores.joined([part for part, _ in parts], problem, kinds.ravel())
    own = problem.units[np.argsort(problem.rows)]
    # A unit changes places with the one that was solved for it, also among the peers.
    for row in np.flatnonzero(own != scores.units):
        if (peers := scores.peers[row]) is not None:
            unit, solved = own[row], scores.units[row]
            scores.peers[row] = np.where(
                peers == unit, solved, np.where(peers == solved, unit, peers)
            )
    scores.units = own
    return scores


def score_table(
    problem: Problem, data: Dataset, executor: Executor | None, tally: Tally
) -> pd.DataFrame:
    """The ``beta``, ``status`` and ``reason`` of each evaluated unit, as `solve` finds them."""
    scores = all_scores(problem, executor, tally.piece(len(problem)), slacks=False)
    columns = {"beta": scores.beta, "status": STATUS_WORDS[scores.status], "reason": scores.reason}
    return pd.DataFrame(columns, index=problem.index(data))


def first_reason(tables: Sequence[pd.DataFrame], prefixes: Sequence[str]) -> "pd.Series[str]":
    """For each unit, the reason of the first table that has one, after that table's prefix."""
    reasons = pd.Series("", tables[0].index, dtype=str)
    for table, prefix in zip(tables, prefixes, strict=True):
        own = table["reason"].astype(str)
        reasons = reasons.mask((reasons == "") & (own != ""), prefix + own)
    return reasons


def efficiency(beta: Floats, rate: float) -> Floats:
    """E for a `radial_rate` r: 1 + r·β if inputs shrink, and 1 / (1 + r·β) if outputs grow."""
    factor = 1 + rate * beta
    if rate < 0:
        # Weight restrictions can let a step pass 0, in a trade for inputs that are not moved.
        return np.where(factor < -TIE_TOLERANCE, np.nan, factor)
    return 1 / np.where(factor > TIE_TOLERANCE, factor, np.nan)


@np.errstate(invalid="ignore", divide="ignore")
def log_efficiency(beta: Floats, rate: float) -> Floats:
    """The logarithm of the efficiency that goes with a `radial_rate`; NaN if that has none."""
    factor = 1 + rate * beta
    return np.where(factor > 1e-6, -np.sign(rate) * np.log(factor), np.nan)
