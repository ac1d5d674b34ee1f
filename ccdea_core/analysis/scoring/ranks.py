"""Ranks that solver noise cannot change."""

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats

# Scores tie when they differ by less than this share of the score, or of a step of the unit's
# own size if that is more. It is ten times the accuracy to which scores are checked.
TIE_TOLERANCE = 1e-6


def tolerances(scores: Floats, score_scale: Floats) -> Floats:
    """How far from each score another must be to count as different."""
    return TIE_TOLERANCE * np.maximum(np.where(np.isfinite(scores), np.abs(scores), 0), score_scale)


@np.errstate(invalid="ignore")
def rank(scores: Floats, score_scale: Floats, beyond: Floats | None = None) -> Floats:
    """1 for the lowest score; ties share their best rank, and a missing score has no rank.

    The units lie along the last axis. `beyond` orders those whose score is 0, lowest first, and
    one of them that lacks it has no rank.
    """
    second = np.zeros_like(scores)
    if beyond is not None:
        second = np.where(scores == 0, np.fmin(beyond, 0), 0)
    score_scale = np.broadcast_to(score_scale, scores.shape)
    order = np.lexsort((score_scale, second, scores))
    ordered, second, score_scale = (
        np.take_along_axis(values, order, axis=-1) for values in (scores, second, score_scale)
    )
    key = np.where(ordered == 0, second, ordered)
    tolerance = tolerances(key, score_scale)
    new = np.ones(scores.shape, dtype=bool)
    new[..., 1:] = np.diff(key) > np.minimum(tolerance[..., 1:], tolerance[..., :-1])
    new[..., 1:] |= np.diff(np.sign(ordered)) != 0
    places = np.where(new, np.arange(1, scores.shape[-1] + 1), 0)
    ranks = np.empty(scores.shape)
    np.put_along_axis(ranks, order, np.maximum.accumulate(places, axis=-1), axis=-1)
    ranks[np.isnan(scores)] = np.nan
    if beyond is not None:
        ranks[(scores == 0) & np.isnan(beyond)] = np.nan
    return ranks


def whole_numbers(ranks: Floats) -> "pd.arrays.IntegerArray":
    """Ranks as integers that may be missing."""
    return pd.arrays.IntegerArray(np.nan_to_num(ranks).astype(np.int64), np.isnan(ranks))
