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
    """1 for the lowest score; ties share their best rank, and no score has no rank.

    `beyond` orders the units whose score is 0, lowest first. One that lacks it has no rank.
    """
    second = np.zeros_like(scores)
    if beyond is not None:
        second = np.where(scores == 0, np.fmin(beyond, 0), 0)
    order = np.lexsort((score_scale, second, scores))[: np.count_nonzero(~np.isnan(scores))]
    key = np.where(scores == 0, second, scores)[order]
    tolerance = tolerances(key, score_scale[order])
    new = np.ones(len(order), dtype=bool)
    new[1:] = np.diff(key) > np.minimum(tolerance[1:], tolerance[:-1])
    new[1:] |= np.diff(np.sign(scores[order])) != 0
    ranks = np.full(len(scores), np.nan)
    ranks[order] = np.maximum.accumulate(np.where(new, np.arange(1, len(order) + 1), 0))
    if beyond is not None:
        ranks[(scores == 0) & np.isnan(beyond)] = np.nan
    return ranks


def whole_numbers(ranks: Floats) -> "pd.arrays.IntegerArray":
    """Ranks as integers that may be missing."""
    return pd.arrays.IntegerArray(np.nan_to_num(ranks).astype(np.int64), np.isnan(ranks))
