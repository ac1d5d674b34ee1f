"""Rows that sum up the others, known by their figures as well as their labels."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats, Mask
from ccdea_core.errors import listing
from ccdea_core.reading import words
from ccdea_core.reading.cells import Cells
from ccdea_core.reading.grid import excerpt, tidy
from ccdea_core.reading.numerals import TEXT

_STATISTICS: dict[str, list[Callable[[Floats], Floats]]] = {
    "sum": [lambda block: np.nansum(block, axis=0), lambda block: np.nanmean(block, axis=0)],
    "mean": [lambda block: np.nanmean(block, axis=0)],
    "median": [lambda block: np.nanmedian(block, axis=0)],
    "least": [lambda block: np.nanmin(block, axis=0)],
    "greatest": [lambda block: np.nanmax(block, axis=0)],
    "deviation": [
        lambda block: np.nanstd(block, axis=0, ddof=1),
        lambda block: np.nanstd(block, axis=0),
    ],
    "count": [lambda block: (~np.isnan(block)).sum(axis=0).astype(float)],
}
# Each labelled row is checked against the whole table, so their number is bounded by its size.
_MOST_WORK = 50_000_000


def find_totals(body: Cells, values: Floats, kept: Mask) -> tuple[dict[int, str], list[str]]:
    """The summary rows by position, with reasons, and a note on rows that only sound like one."""
    labelled = _labelled_rows(body)
    years = [column for column in range(values.shape[1]) if _holds_years(values[:, column])]
    figures = values[:, _figure_columns(values, years)]
    periods = values[:, years[0]] if years else None
    units = np.ones(len(values), dtype=bool)
    found = {}
    suspects = [row for row in labelled if not kept[row]]
    with np.errstate(all="ignore"):
        for row in suspects[-max(10, min(2_000, _MOST_WORK // max(1, figures.size))) :]:
            kind, label = labelled[row]
            # Two rows can have a sum, but with no label or another statistic, chance is too likely.
            least = 2 if kind == "sum" and label else 3
            scopes = (s for s in _scopes(row, units, suspects, periods) if s.sum() >= least)
            if any(_agrees(figures[row], figures[scope], kind) for scope in scopes):
                units[row] = False
                noun = {"sum": "a totals row"}.get(kind, f"a summary row ({kind})")
                found[row] = f"{noun}, by its label and its figures"
        ends = np.flatnonzero(units)[[-1, 0]].tolist()
        for row in ends:
            others = units.copy()
            others[row] = False
            if not kept[row] and _is_exact_sum(figures[row], figures[others]):
                found[row] = "a totals row: it is the sum of the other rows"
                break
    stay = [labelled[row] for row in suspects if row not in found]
    return found, _doubts([label for kind, label in stay if kind != "count" and label])


def _doubts(labels: list[str]) -> list[str]:
    plain = [f"“{excerpt(label)}”" for label in dict.fromkeys(labels) if len(label.split()) < 3]
    if not plain:
        return []
    if len(plain) > 1:
        return [
            f"{listing(plain)} sound like summary rows, but their figures do not sum up the "
            "others, so they were kept as units. Leave them out if they are none."
        ]
    return [
        f"{listing(plain)} sounds like a summary row, but its figures do not sum up the others, "
        "so it was kept as a unit. Leave it out if it is none."
    ]


def _labelled_rows(body: Cells) -> dict[int, tuple[str, str]]:
    """The kind of summary that a row's label names, and the label. No label may mean a sum."""
    found = {}
    worded = body.kinds == TEXT
    first_words = worded.argmax(axis=1)
    for column in np.flatnonzero(worded.any(axis=0))[::-1]:
        rows = np.flatnonzero(worded[:, column])
        codes, labels = pd.factorize(body.raw[rows, column])
        kinds = words.summary_kinds(labels.tolist())
        hits = np.isin(codes, list(kinds))
        for row, code in zip(rows[hits].tolist(), codes[hits], strict=True):
            # Further right, "average" is more likely a category than a label.
            if first_words[row] == column or kinds[code] == "sum":
                found[row] = (kinds[code], tidy(labels[code]))
    if worded.any(axis=1).mean() > 0.5:
        found |= dict.fromkeys(np.flatnonzero(~worded.any(axis=1)).tolist(), ("sum", ""))
    return dict(sorted(found.items()))


def _holds_years(column: Floats) -> bool:
    seen = column[~np.isnan(column)][:200]
    return len(seen) > 2 and sum(map(words.is_year, seen)) >= len(seen) - 1 > len(set(seen)) - 1


def _figure_columns(values: Floats, years: list[int]) -> Mask:
    """The number columns that can be summed: neither years nor a running number."""
    figures: Mask = (~np.isnan(values)).mean(axis=0) >= 0.5
    figures[years] = False
    with np.errstate(all="ignore"):
        running = (np.diff(values, axis=0) == 1).all(axis=0)
    figures[running] = False
    return figures


def _scopes(row: int, units: Mask, suspects: list[int], periods: Floats | None) -> Iterator[Mask]:
    """The sets of rows that a summary may cover: all above, its own group, all, or its year."""
    places = np.arange(len(units))
    plain = units.copy()
    plain[suspects] = False
    yield units & (places < row)
    yield plain
    above, below = places[plain & (places < row)], places[~plain & (places > row)]
    breaks = places[~plain & (places < above.max(initial=0))]
    yield plain & (places > breaks.max(initial=-1)) & (places < row)
    yield plain & (places > row) & (places < below.min(initial=len(units)))
    if periods is not None:
        yield plain & (periods == periods[row])


def _half_step(figures: Floats) -> Floats:
    """Half the last decimal place that each figure shows."""
    step = np.zeros(len(figures))
    for places in range(6, -1, -1):
        step[np.round(figures, places) == figures] = 0.5 * 10.0**-places
    return step


def _agrees(figures: Floats, block: Floats, kind: str) -> bool:
    """Whether most of a row's figures are that statistic of the block, but for rounding."""
    usable = ~np.isnan(figures) & ((~np.isnan(block)).sum(axis=0) >= 2)
    usable &= (figures != 0) | np.nan_to_num(block).any(axis=0)
    if not usable.any():
        return False
    figures, block = figures[usable], block[:, usable]
    rounding = _half_step(figures) * (np.sqrt(len(block)) + 1 if kind == "sum" else 1.001)
    room = np.minimum(rounding, 0.05 * np.abs(figures)) + 1e-4 * np.abs(figures)
    hits = [np.abs(statistic(block) - figures) <= room for statistic in _STATISTICS[kind]]
    if kind != "sum":
        return bool(np.any(hits, axis=0).mean() > 0.75)
    # A totals row averages its ratios, and may count a cell that could not be read here.
    excused = hits[1] | (np.isnan(block).any(axis=0) & (figures > np.nansum(block, axis=0)))
    within = (figures >= np.nanmin(block, axis=0)) & (figures <= np.nanmax(block, axis=0))
    if hits[0].sum() >= 2 and (hits[0] | excused | within).all():
        return True
    return bool(hits[0].any() and (hits[0] | excused).mean() > 0.5)


def _is_exact_sum(figures: Floats, block: Floats) -> bool:
    """Without a label to go by, nearly every column must add up, over three rows or more."""
    if len(block) < 3:
        return False
    rounding = _half_step(figures) * (np.sqrt(len(block)) + 1)
    room = np.minimum(rounding, 0.002 * np.abs(figures)) + 1e-12 * np.abs(figures)
    hits = (np.abs(np.nansum(block, axis=0) - figures) <= room) & (figures != 0)
    counted = (~np.isnan(figures) & (figures != 0)).sum()
    return bool(hits.sum() >= 2 and (hits.sum() == counted or hits.sum() >= max(3, counted * 0.6)))
