"""A cheap guess at each unit's peers. It decides the speed, never the answer."""

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs

_WIDTH = 12
_PLAYS = 12
_RATE = 2.0


@np.errstate(all="ignore")
def likely_peers(programs: Programs) -> Ints:
    """A first working set, from a short game between the unit and its rivals.

    The unit prices its variables; the rival with the best ratio of outputs to inputs at those
    prices answers; the unit shifts its prices to where that rival is weak.
    """
    technology, scale = programs.technology, programs.scale
    inputs = technology.signs < 0
    values = np.abs(technology.signed)
    used, made = values[:, inputs].T.copy(), values[:, ~inputs].T.copy()
    barred = np.where(programs.candidates(), 0, -np.inf)
    counted = np.where(values[programs.units] > 0, 1.0, 1e-6) / scale
    logits = np.zeros(scale.shape)
    for play in range(_PLAYS + 1):
        prices = np.exp(logits) * counted
        merit = prices[:, ~inputs] @ made
        merit /= prices[:, inputs] @ used + 1e-300
        merit += barred
        if play == _PLAYS:
            break
        rival = np.log(np.maximum(values[merit.argmax(axis=1)] / scale, 1e-9)) * technology.signs
        for side in (inputs, ~inputs):
            rival[:, side] -= rival[:, side].mean(axis=1, keepdims=True)
        logits -= _RATE / np.sqrt(play + 1) * np.clip(rival, -1, 1)
    columns = best_columns(merit, min(_WIDTH, merit.shape[1] - 1), programs.units)
    return np.hstack([programs.units[:, None], columns]) if programs.self_peer else columns


def best_columns(merit: Floats, count: int, units: Ints) -> Ints:
    """The units of highest merit in each row, with empty slots where too few are allowed."""
    count = min(count, merit.shape[1])
    best = np.sort(np.argpartition(merit, -count, axis=1)[:, -count:], axis=1)
    return np.where(np.take_along_axis(merit, best, axis=1) > -np.inf, best, units[:, None])
