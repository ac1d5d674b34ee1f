"""Slack that a solver would overlook beside a variable of far larger weight.

With staff beside revenue and unit weights, a solver cannot see the staff's slack, and would name a
dominated peer. So such a program is solved again with weights that differ less.
"""

from collections.abc import Callable

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.answers import ZERO, Answers

_WIDEST_GAP = 1e-3


def most_slack(units: Ints, gains: Floats, solve: Callable[[Ints, Floats], Answers]) -> Answers:
    """Solve with compressed weights, and keep that answer if it is optimal for the original ones.

    ``solve(rows, gains)`` maximises gains · steps, each step being a variable's scaled slack.
    """
    answers, compressed = solve(np.arange(len(units)), gains), _compressed(gains)
    rows = np.flatnonzero((compressed > 1.01 * gains).any(axis=1))
    if len(rows) == 0:
        return answers
    other = solve(rows, compressed[rows])
    loss = (gains[rows] * (answers.steps[rows] - other.steps)).sum(axis=1)
    as_good = (loss <= ZERO * gains[rows].max(axis=1)) & np.isfinite(
        other.value + answers.value[rows]
    )
    return answers.merged(rows[as_good], other.take(as_good), units)


def _compressed(gains: Floats) -> Floats:
    """The gains of each row, with any huge gap between one and the next narrowed."""
    order = np.argsort(-gains, axis=1)
    ranked = np.take_along_axis(gains, order, axis=1)
    ratios = np.maximum(ranked[:, 1:] / np.maximum(ranked[:, :-1], 1e-300), _WIDEST_GAP)
    narrowed = np.empty_like(gains)
    np.put_along_axis(
        narrowed, order, np.cumprod(np.hstack([ranked[:, :1], ratios]), axis=1), axis=1
    )
    return np.where(gains > 0, narrowed, 0)
