"""Rows that summarise the others: totals, subtotals, means and other statistics."""

import math
from collections.abc import Callable, Iterator
from itertools import takewhile

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.reading import words
from ccdea_core.reading.cells.grid import excerpt, tidy
from ccdea_core.reading.cells.numerals import TEXT
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.table import summary_figures
from ccdea_core.reading.table.body_rows import SECTION, name_stem, row_label
from ccdea_core.reading.table.summary_figures import CONVINCING_ODDS, SUM, odds_of_sum

# Each labelled row is compared with the whole table, so fewer are checked in a large table.
_MOST_CELLS_COMPARED = 50_000_000
_MOST_AT_AN_END = 12
# Every further row is tried against every statistic, which makes a chance match more likely.
_ODDS_PER_ROW = 30
_ODDS_WITHOUT_SUM_OR_MEAN = 100
_ABOVE = "a totals row: it has such a label, and is above the sum of the units in every column"
_SUBTOTAL = "a subtotal: it is the sum of the rows next to it"


def find_totals(
    body: Cells, values: Floats, figures: Floats, kept: Mask
) -> tuple[dict[int, str], list[str]]:
    """The summary rows by position, with reasons, and notes on doubtful rows that stay."""
    labelled = {row: found for row, found in _labelled_rows(body).items() if not kept[row]}
    periods = next((column for column in values.T if _is_year_column(column)), None)
    units = np.ones(len(values), dtype=bool)
    with np.errstate(all="ignore"):
        found = _by_label(figures, labelled, periods)
        units[list(found)] = False
        at_ends, notes = _summaries_at_ends(body, figures, units, kept, periods)
        units[list(at_ends)] = False
        # A national total also counts units that are not listed. Set it aside, or it would keep
        # the subtotal of the listed units from being found.
        sums = [row for row, (kind, label) in labelled.items() if kind == SUM and label]
        larger = _exceeding(figures, units, [row for row in sums if units[row]], np.fmax.reduce)
        units[larger] = False
        subtotals = _subtotals(figures, units, kept)
        units[subtotals] = False
        found |= at_ends | dict.fromkeys(subtotals, _SUBTOTAL)
        if larger or subtotals:
            at_ends, notes = _summaries_at_ends(body, figures, units, kept, periods)
            units[list(at_ends)] = False
        found |= at_ends | dict.fromkeys(_exceeding(figures, units, larger, np.nansum), _ABOVE)
    # A row without figures between the totals at the top and the units is a heading.
    first = next((row for row in range(len(values)) if row not in found), 0)
    if first and np.isnan(values[first]).all() and not kept[first]:
        found[first] = SECTION
    # Within the table, a long label such as "All Saints Primary School" needs no note.
    ends = {*np.flatnonzero(units)[[0, -1]].tolist(), *larger}
    label_notes = [
        f"“{excerpt(label)}” sounds like a summary row, but its figures do not sum up the others, "
        "so it was kept as a unit. Leave it out if it is not one."
        for row, (_, label) in labelled.items()
        if row not in found and label and (len(label.split()) < 3 or row in ends)
    ]
    return found, notes + list(dict.fromkeys(label_notes))[:5]


def _summaries_at_ends(
    body: Cells, figures: Floats, units: Mask, kept: Mask, periods: Floats | None
) -> tuple[dict[int, str], list[str]]:
    """Summary rows under any label, at the top or bottom of the table or of a year's rows."""
    found, notes = dict[int, str](), dict[int, str]()
    years = [] if periods is None else np.unique(periods[units])[:50].tolist()
    for year in [None, *years] if len(years) > 1 else [None]:
        rows = np.flatnonzero(units if year is None else units & (periods == year))
        odds, names = _best_split(body, figures, rows[~np.isin(rows, list(found))])
        odds /= 1 if year is None else len(years)
        # A deviation is hardly ever a table's only summary row, so a lone match is only noted.
        if units.all() and set(names.values()) <= {"", "standard deviation"}:
            odds = min(odds, CONVINCING_ODDS / 2)
        for row, name in ((row, name) for row, name in names.items() if not kept[row]):
            start = f"Row {body.rows[row]} (“{excerpt(body.line(row))}”)"
            if name and odds >= CONVINCING_ODDS:
                noun = "a totals row" if name == SUM else "a summary row"
                found[row] = f"{noun}: it is the {name} of the other rows"
            elif odds >= CONVINCING_ODDS:
                notes[row] = f"{start} stands among summary rows, but matches no statistic"
            elif name == SUM or (name and odds >= 100):
                notes[row] = f"{start} is the {name} of the other rows. That may be chance"
    ending = ", so it was kept. Leave it out if it is not a unit."
    return found, [note + ending for row, note in notes.items() if row not in found]


def _best_split(body: Cells, figures: Floats, rows: Ints) -> tuple[float, dict[int, str]]:
    """The end rows that most clearly summarise the rest: the odds, and each row's statistic."""
    inner = rows[len(rows) // 3 :][: min(20, len(rows) // 3)]
    stems = [name_stem(row_label(body, row)) for row in inner]

    def named_differently(row: int) -> bool:
        return stems.count(name_stem(row_label(body, row))) < 2

    def depth(end: Ints) -> int:
        return max(1, len(list(takewhile(named_differently, end[:_MOST_AT_AN_END]))))

    splits = [(top, bottom) for top in (0, 1) for bottom in range(depth(rows[::-1]) + 1)]
    best: tuple[float, dict[int, str]] = (0.0, {})
    for top, bottom in splits[1:] + [(top, 0) for top in range(2, depth(rows) + 1)]:
        end = len(rows) - bottom
        if end - top < 3:
            continue
        block = figures[rows[top:end]]
        expected, matches = summary_figures.statistics(block), {}
        nearest = [rows[at] for at in (top - 1, end) if 0 <= at < len(rows)]
        for row in map(int, [*nearest, *rows[: max(top - 1, 0)], *rows[end + 1 :]]):
            matches[row] = summary_figures.best_match(figures[row], block, expected)
            # "Site 49" among other sites is a unit, but "Region 0" may be the regions' total.
            name = matches[row][1]
            if row in nearest and not (name == SUM or (name and named_differently(row))):
                break
            # A sorted table starts with its extreme, so a single top row must be a sum or a mean.
            if top == 1 and row == rows[0] and name not in (SUM, "mean"):
                break
        else:
            names = [name for _, name in matches.values() if name]
            factors = (max(odds, 1) / _ODDS_PER_ROW for odds, _ in matches.values())
            odds = _ODDS_PER_ROW * math.prod(factors)
            # In a sorted table, an end unit may be near an extreme or the deviation in all columns.
            if SUM not in names and "mean" not in names:
                odds /= _ODDS_WITHOUT_SUM_OR_MEAN
            # Two rows with the same statistic are units that tie.
            if odds > best[0] and len(set(names)) == len(names) >= len(matches) / 3:
                best = odds, {row: name for row, (_, name) in matches.items()}
    return best


def _exceeding(
    figures: Floats, units: Mask, rows: list[int], statistic: Callable[..., Floats]
) -> list[int]:
    """The rows that are at least the maximum or sum of the other units, in every column."""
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
            if odds_of_sum(figures[order[at]], run) >= CONVINCING_ODDS * len(block) ** 2:
                runs[int(order[at])], free = len(run), ends[at]
        # One sum of two units may be a merger under study.
        if len(runs) > 1 or max(runs.values(), default=0) > 2:
            return list(runs)
    return []


def _by_label(
    figures: Floats, labelled: dict[int, tuple[str, str]], periods: Floats | None
) -> dict[int, str]:
    """The rows whose figures are the statistic that their label names."""
    units, rows, found = np.ones(len(figures), dtype=bool), list(labelled), {}
    for row in rows[-max(10, min(2_000, _MOST_CELLS_COMPARED // max(1, figures.size))) :]:
        kind, label = labelled[row]
        # A labelled total may cover two rows. Other matches with two rows are often chance.
        least = 2 if kind == SUM and label else 3
        scopes = (scope for scope in _scopes(row, units, rows, periods) if scope.sum() >= least)
        if any(summary_figures.agrees_with_label(figures[row], figures[s], kind) for s in scopes):
            units[row] = False
            noun = "a totals row" if kind == SUM else f"a summary row ({kind})"
            found[row] = f"{noun}, by its label and its figures"
    return found


def _labelled_rows(body: Cells) -> dict[int, tuple[str, str]]:
    """By row, the statistic that its label names, and the label. An unlabelled row may be a sum."""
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
            if first_words[row] == column or kinds[code] == SUM:
                found[row] = (kinds[code], tidy(labels[code]))
    if worded.any(axis=1).mean() > 0.5:
        found |= dict.fromkeys(np.flatnonzero(~worded.any(axis=1)).tolist(), (SUM, ""))
    return dict(sorted(found.items()))


def _is_year_column(column: Floats) -> bool:
    seen = column[~np.isnan(column)][:200]
    return len(seen) > 2 and sum(map(words.is_year, seen)) >= len(seen) - 1 > len(set(seen)) - 1


def figure_columns(values: Floats, names: list[str]) -> Mask:
    """The number columns that can be summed: not years, codes or a running number."""
    figures: Mask = (~np.isnan(values)).mean(axis=0) >= 0.5
    for column, name in enumerate(names):
        figures[column] &= not (
            _is_year_column(values[:, column]) or words.matches(words.CODE, name)
        )
    with np.errstate(all="ignore"):
        figures[(np.diff(values, axis=0) == 1).all(axis=0)] = False
    return figures


def _scopes(row: int, units: Mask, labelled: list[int], periods: Floats | None) -> Iterator[Mask]:
    """The sets of rows that a summary may cover: all above, its own group, all, or its year."""
    places = np.arange(len(units))
    unlabelled = units.copy()
    unlabelled[labelled] = False
    yield units & (places < row)
    yield unlabelled
    above, below = places[unlabelled & (places < row)], places[~unlabelled & (places > row)]
    breaks = places[~unlabelled & (places < above.max(initial=0))]
    yield unlabelled & (places > breaks.max(initial=-1)) & (places < row)
    yield unlabelled & (places > row) & (places < below.min(initial=len(units)))
    if periods is not None:
        yield unlabelled & (periods == periods[row])
