"""Testing whether a row's figures are a statistic of other rows, such as their sum or mean.

A match comes with rough odds against a coincidence. They rank matches, and are not probabilities.
"""

import numpy as np

from ccdea_core.arrays import Floats, Mask

# In a textbook's table of small whole numbers, a unit can equal a statistic by chance.
CONVINCING_ODDS = 10_000
SUM = "sum"
# There are two standard deviations: of a sample and of a population.
_MOMENTS = (SUM, "mean", "count", "standard deviation", "standard deviation", "variance")
STATISTICS = (*_MOMENTS, "minimum", "maximum", "median", "lower quartile", "upper quartile")


def statistics(block: Floats) -> Floats:
    """Each of `STATISTICS` (rows) for each column of the block, without its empty cells."""
    counts, sums = (~np.isnan(block)).sum(axis=0), np.nansum(block, axis=0)
    squares = np.nansum((block - sums / counts) ** 2, axis=0)
    variances = squares / [counts - 1, counts]
    # np.nanquantile gives the same, but loops over the columns and warns of empty ones.
    ordered, places = np.sort(block, axis=0), np.outer([0, 1, 0.5, 0.25, 0.75], counts - 1)
    low, high = (np.take_along_axis(ordered, f(places).astype(int), 0) for f in (np.floor, np.ceil))
    quantiles = low + (high - low) * (places % 1)
    found = np.vstack([sums, sums / counts, counts, np.sqrt(variances), variances[0], quantiles])
    return np.where(counts >= 2, found, np.nan)


def _rounding_error(figures: Floats) -> Floats:
    """Half the last decimal place that each figure shows."""
    scales = 10.0 ** np.arange(7)[:, None]
    return np.asarray(((np.round(figures * scales) / scales == figures) * 0.5 / scales).max(axis=0))


def _tolerance(figures: Floats, terms: int = 0) -> Floats:
    """How far rounding may have moved each figure, or a sum of so many rounded `terms`."""
    rounding = _rounding_error(figures) * (np.sqrt(terms) + 1.001)
    return np.asarray(np.minimum(rounding, 0.05 * np.abs(figures)) + 1e-4 * np.abs(figures))


def agrees_with_label(figures: Floats, block: Floats, kind: str) -> bool:
    """Whether most of a row's figures are the statistic that its label names."""
    usable = ~np.isnan(figures) & ((~np.isnan(block)).sum(axis=0) >= 2)
    usable &= (figures != 0) | np.nan_to_num(block).any(axis=0)
    if not usable.any():
        return False
    figures, block = figures[usable], block[:, usable]
    tolerance = _tolerance(figures, len(block) if kind == SUM else 0)
    hits = np.abs(statistics(block) - figures) <= tolerance
    if kind != SUM:
        return bool(hits[np.equal(STATISTICS, kind)].any(axis=0).mean() > 0.75)
    # A totals row averages its ratios, and may count a cell that could not be read here.
    explained = hits[1] | (np.isnan(block).any(axis=0) & (figures > np.nansum(block, axis=0)))
    within = (figures >= np.nanmin(block, axis=0)) & (figures <= np.nanmax(block, axis=0))
    if hits[0].sum() >= 2 and (hits[0] | explained | within).all():
        return True
    return bool(hits[0].any() and (hits[0] | explained).mean() > 0.5)


def odds_of_sum(figures: Floats, block: Floats) -> float:
    """Roughly the odds against a row's being the block's sum by chance; 0 if it is not the sum.

    Most columns must add up. Half will do if their figures have many digits, because the others
    may be shares, ratios or codes.
    """
    error = _rounding_error(figures)
    rounding = error * (np.sqrt(len(block)) + 1)
    tolerance = np.minimum(rounding, 0.002 * np.abs(figures)) + 1e-12 * np.abs(figures)
    hits = (np.abs(np.nansum(block, axis=0) - figures) <= tolerance) & (figures != 0)
    counted = (~np.isnan(figures) & (figures != 0)).sum()
    odds = float(np.prod(np.abs(figures[hits]) / (2 * np.maximum(error, tolerance)[hits])))
    needed = counted / 2 if odds >= 100 * CONVINCING_ODDS else min(counted, max(3, counted * 0.6))
    return odds if hits.sum() >= max(2, needed) else 0.0


def best_match(figures: Floats, block: Floats, expected: Floats) -> tuple[float, str]:
    """The odds against chance, and the statistic that a row equals; odds of 0 if there is none.

    `expected` is ``statistics(block)``.
    """
    # Nearly every row fails this quick test.
    if (np.abs(expected - figures) <= 0.051 * np.abs(figures)).sum(axis=1).max() < 2:
        return 0.0, ""
    if odds := odds_of_sum(figures, block):
        return odds, SUM
    tolerance = _tolerance(figures)
    hits = np.abs(expected[1:] - figures) <= tolerance
    best = int(hits.sum(axis=1).argmax())
    matched, filled = hits[best].sum(), (~np.isnan(figures + expected[0])).sum()
    # Units often tie with an extreme or a quantile in some columns, so those must match in all.
    if len(block) < 4 or matched < max(2, filled * (1 if 1 + best >= len(_MOMENTS) else 0.75)):
        return 0.0, ""
    odds = _odds_of_match(figures, block, tolerance, hits[best]) / 10.0 ** (filled - matched)
    # A match in only two columns is not enough, unless other summary rows support it.
    return odds if matched > 2 else min(odds, CONVINCING_ODDS / 2), STATISTICS[1 + best]


def _odds_of_match(figures: Floats, block: Floats, tolerance: Floats, hits: Mask) -> float:
    """The odds against a unit's having these figures, from how many units have figures nearby."""
    block, tolerance = block[:, hits], np.maximum(tolerance, _rounding_error(figures))[hits]
    distances = np.abs(block - figures[hits])
    third_nearest = np.fmax(np.sort(distances, axis=0)[2], tolerance)
    odds = len(block) / (distances <= third_nearest).sum(axis=0) * third_nearest / tolerance
    # A figure of few digits, such as 2, matches easily even where few units are near it.
    odds = np.fmin(odds, np.abs(figures[hits]) / tolerance)
    # A column counts only for the part of its spread that the earlier columns do not explain.
    centred = np.nan_to_num(block - np.nanmean(block, axis=0))
    unexplained = np.abs(np.linalg.qr(centred)[1].diagonal())
    shares = unexplained / np.linalg.norm(centred, axis=0)[: len(unexplained)]
    product = float(np.prod(np.fmax(odds[: len(shares)] * shares, 1)))
    # A row that copies a unit, or whose figures many units share, cannot be left out on its own.
    ties = distances <= tolerance
    copies = int(ties.all(axis=1).sum())
    common = np.median(ties.sum(axis=0)) >= 2
    return min(product, 1_000 / max(1, copies) ** 3) if copies or common else product
