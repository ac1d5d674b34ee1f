"""Rows of figures that are no units, such as the weights that a spreadsheet's solver works on."""

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.errors import listing
from ccdea_core.reading import words
from ccdea_core.reading.cells.grid import excerpt
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.table.body_rows import name_stem, row_label

# A figure is unlike the others' if it is this many times smaller than the least of them.
_TIMES = 10
_MOST_APART = 200
# More rows than this of small figures are a group of small units.
_MOST_WORKINGS = 3


def rows_apart(body: Cells, filled_rows: Ints) -> Mask:
    """The few rows that a blank row parts from the bulk. Regular gaps part nothing."""
    # Rows that were left out, such as a section's heading, are no gap.
    blank_above = body.rows - np.searchsorted(filled_rows, body.rows)
    blocks = np.unique(blank_above, return_inverse=True)[1]
    sizes = np.bincount(blocks)
    small: Mask = sizes[blocks] * 2 <= sizes.max()
    return small if small.sum() <= min(_MOST_APART, len(small) / 2) else np.zeros_like(small)


def find_strays(body: Cells, figures: Floats, apart: Mask, kept: Mask) -> dict[int, str]:
    """By position, why a row is no unit: any two of a gap, its label and its figures say so."""
    found: dict[int, str] = {}
    bulk = ~apart
    for row in {*range(len(bulk))[:2], *range(len(bulk))[-5:]}:
        bulk[row] &= not words.says(words.WORKINGS, row_label(body, row))
    if bulk.sum() < 3:
        return found
    sizes = np.where(figures[bulk] != 0, np.abs(figures[bulk]), np.nan)
    least = np.fmin.reduce(sizes, axis=0)
    stems = {name_stem(row_label(body, row)) for row in np.flatnonzero(bulk)[:500]}
    for row in np.flatnonzero(~bulk & ~kept).tolist():
        label, own = row_label(body, row), np.abs(figures[row])
        if words.summary_kinds([label]) or (len(label) > 1 and name_stem(label) in stems):
            continue
        counted = (own > 0) & np.isfinite(least)
        signs = {
            "a blank row beside it": apart[row],
            "its label": words.says(words.WORKINGS, label),
            "figures far below the others'": (own < least / _TIMES)[counted].sum() * 2
            > max(1, counted.sum()),
        }
        shown = [sign for sign, holds in signs.items() if holds]
        if len(shown) > 1 and (signs["its label"] or apart.sum() <= _MOST_WORKINGS):
            found[row] = f"not a unit, by {listing(shown)}"
        elif apart[row] and row - 1 in found and np.isnan(own).any():
            found[row] = "not a unit: it is incomplete, and follows another such row"
    return found


def apart_notes(body: Cells, rows: Mask) -> list[str]:
    """A note on the rows that stand apart and stay."""
    places = np.flatnonzero(rows).tolist()
    shown = [f"{body.rows[at]} (“{excerpt(body.line(at), 40)}”)" for at in places]
    if len(shown) > 1:
        return [
            f"Rows {listing(shown, 4)} are parted from the others by a blank row, and were kept "
            "as units. Leave them out if they are none."
        ]
    return [
        f"Row {row} is parted from the others by a blank row, and was kept as a unit. Leave it "
        "out if it is none."
        for row in shown
    ]
