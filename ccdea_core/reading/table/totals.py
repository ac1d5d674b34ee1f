"""Rows that sum up the others, known by their figures as well as their labels."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats, Mask
from ccdea_core.errors import listing
from ccdea_core.reading import words
from ccdea_core.reading.cells.grid import excerpt, tidy
from ccdea_core.reading.cells.numerals import TEXT
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.table.body_rows import SECTION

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
# In a textbook's table of small whole numbers, a unit can be the sum of the others by chance.
_CONVINCING_ODDS = 10_000
_SUM = "a totals row: it is the sum of the other rows"
_ABOVE = "a totals row: it is labelled so, and is above the sum of the units in every column"
_SUBTOTAL = "a subtotal: it is the sum of the rows next to it"


def find_totals(body: Cells, values: Floats, kept: Mask) -> tuple[dict[int, str], list[str]]:
    """The summary rows by position, with reasons, and a note on rows that only sound like one."""
    labelled = _labelled_rows(body)
    years, figures = _year_columns(values), values[:, figure_columns(values)]
    suspects = {row: found for row, found in labelled.items() if not kept[row]}
    notes = []
    with np.errstate(all="ignore"):
        found = _by_label(figures, suspects, values[:, years[0]] if years else None)
        units = np.ones(len(values), dtype=bool)
        units[list(found)] = False
        # A country's total over some of its units is no sum of theirs, and hides one that is.
        sums = [row for row, (kind, label) in suspects.items() if kind == "sum" and label]
        wider = _covering(figures, units, [row for row in sums if units[row]], np.fmax.reduce)
        units[wider] = False
        found |= dict.fromkeys(_subtotals(figures, units, kept), _SUBTOTAL)
        units[list(found)] = False
        ends = np.flatnonzero(units)[[-1, 0]].tolist()
        for row in ends:
            others = units & (np.arange(len(units)) != row)
            odds = 0.0 if kept[row] else _odds_of_sum(figures[row], figures[others])
            if odds >= _CONVINCING_ODDS:
                found[row], units[row] = _SUM, False
                break
            if odds:
                notes.append(
                    f"Row {body.rows[row]} (“{excerpt(body.line(row))}”) is the sum of the other "
                    "rows. That may be chance, so it was kept. Leave it out if it is a total."
                )
        found |= dict.fromkeys(_covering(figures, units, wider, np.nansum), _ABOVE)
    found |= dict.fromkeys(_headings_after(found, values, kept), SECTION)
    # Within the table, a long name with such a word in it is a name: "All Saints Primary School".
    doubted = [
        label
        for row, (kind, label) in suspects.items()
        if row not in found and kind != "count" and label
        if len(label.split()) < 3 or row in ends or row in wider
    ]
    return found, notes + _doubts(doubted)


def _covering(
    figures: Floats, units: Mask, rows: list[int], statistic: Callable[..., Floats]
) -> list[int]:
    """Those of the rows that reach a statistic of three or more other units, in every column."""
    others = units.copy()
    others[rows] = False
    if not rows or others.sum() < 3:
        return []
    margins = figures[rows] - statistic(figures[others], axis=0)
    above = ~(margins < 0).any(axis=1) & ((margins > 0).sum(axis=1) >= 2)
    return [row for row, covers in zip(rows, above, strict=True) if covers]


def _subtotals(figures: Floats, units: Mask, kept: Mask) -> list[int]:
    """Rows under any name, such as a region's, that sum up a run of rows above or below them."""
    rows = np.flatnonzero(units)
    usable = np.flatnonzero((figures[rows] >= 0).all(axis=0))
    if len(usable) < 2:
        return []
    for order in (rows, rows[::-1]):
        block = figures[np.ix_(order, usable)]
        sums = np.vstack([np.zeros(len(usable)), block.cumsum(axis=0)])
        # Where each row's run would end, going by the column with the largest figures.
        lead = int(sums[-1].argmax())
        wanted = sums[1:, lead] + block[:, lead] * 0.998
        ends = np.minimum(np.searchsorted(sums[:, lead], wanted), len(block))
        close = np.abs(sums[ends] - sums[1:] - block) <= 0.002 * block
        sizes = ends - np.arange(1, len(block) + 1)
        likely = (close.sum(axis=1) >= max(2, len(usable) / 2)) & (sizes >= 2) & ~kept[order]
        runs: dict[int, int] = {}
        free = 0
        for at in np.flatnonzero(likely & (sizes < len(block) - 1))[:2_000].tolist():
            run = figures[order[at + 1 : ends[at]]]
            # Made-up units are often multiples of one another, and then add up by chance.
            if at < free or np.linalg.matrix_rank(np.nan_to_num(run)) < 2:
                continue
            if _odds_of_sum(figures[order[at]], run, 2) >= _CONVINCING_ODDS * len(block) ** 2:
                runs[int(order[at])], free = len(run), ends[at]
        # One sum of two units may be a merger under study.
        if len(runs) > 1 or max(runs.values(), default=0) > 2:
            return list(runs)
    return []


def _headings_after(totals: dict[int, str], values: Floats, kept: Mask) -> list[int]:
    """The row without figures that parts the totals at the top from the units."""
    first = next((row for row in range(len(values)) if row not in totals), 0)
    return [first] if first and np.isnan(values[first]).all() and not kept[first] else []


def _by_label(
    figures: Floats, suspects: dict[int, tuple[str, str]], periods: Floats | None
) -> dict[int, str]:
    """The rows whose figures are the statistic that their label names."""
    units, rows, found = np.ones(len(figures), dtype=bool), list(suspects), {}
    for row in rows[-max(10, min(2_000, _MOST_WORK // max(1, figures.size))) :]:
        kind, label = suspects[row]
        # Two rows can have a sum, but with no label or another statistic, chance is too likely.
        least = 2 if kind == "sum" and label else 3
        scopes = (scope for scope in _scopes(row, units, rows, periods) if scope.sum() >= least)
        if any(_agrees(figures[row], figures[scope], kind) for scope in scopes):
            units[row] = False
            noun = "a totals row" if kind == "sum" else f"a summary row ({kind})"
            found[row] = f"{noun}, by its label and its figures"
    return found


def _doubts(labels: list[str]) -> list[str]:
    plain = [f"“{excerpt(label)}”" for label in dict.fromkeys(labels)]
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
        if all(len(label) == 1 and label.isascii() for label in labels):
            continue  # among units A, B, C, the N is no count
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


def _year_columns(values: Floats) -> list[int]:
    return [column for column in range(values.shape[1]) if _holds_years(values[:, column])]


def figure_columns(values: Floats) -> Mask:
    """The number columns that can be summed: neither years nor a running number."""
    figures: Mask = (~np.isnan(values)).mean(axis=0) >= 0.5
    figures[_year_columns(values)] = False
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


def _odds_of_sum(figures: Floats, block: Floats, least: int = 3) -> float:
    """Roughly the odds against a row's adding up by chance; 0 if it does not add up.

    Without a label to go by, most columns must add up, over `least` rows or more. Half will do
    if their figures are long: the others may be shares or ratios.
    """
    if len(block) < least:
        return 0.0
    half_step = _half_step(figures)
    rounding = half_step * (np.sqrt(len(block)) + 1)
    room = np.minimum(rounding, 0.002 * np.abs(figures)) + 1e-12 * np.abs(figures)
    hits = (np.abs(np.nansum(block, axis=0) - figures) <= room) & (figures != 0)
    counted = (~np.isnan(figures) & (figures != 0)).sum()
    odds = float(np.prod(np.abs(figures[hits]) / np.maximum(2 * half_step[hits], room[hits] / 1e6)))
    share = 0.5 if odds >= 100 * _CONVINCING_ODDS else 0.6
    enough = hits.sum() >= 2 and hits.sum() >= min(counted, max(3, counted * share))
    return odds if enough else 0.0
