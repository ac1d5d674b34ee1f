"""Finding the extra rows, such as weights, in a spreadsheet that solves DEA itself."""

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.errors import listing
from ccdea_core.reading import words
from ccdea_core.reading.cells.grid import excerpt
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.table.body_rows import name_stem, row_label

# A figure is unlike the units' if it is this many times smaller than their smallest.
_TIMES_SMALLER = 10
_MOST_APART = 200
# If more rows than this have small figures, they are a group of small units.
_MOST_SOLVER_ROWS = 3


def rows_apart(body: Cells, filled_rows: Ints) -> Mask:
    """The few rows that a blank row separates from the rest. Regular spacing does not count."""
    # Rows that were left out, such as a section's heading, do not count as blank.
    blank_above = body.rows - np.searchsorted(filled_rows, body.rows)
    blocks = np.unique(blank_above, return_inverse=True)[1]
    sizes = np.bincount(blocks)
    small: Mask = sizes[blocks] * 2 <= sizes.max()
    return small if small.sum() <= min(_MOST_APART, len(small) / 2) else np.zeros_like(small)


def find_solver_rows(body: Cells, figures: Floats, apart: Mask, kept: Mask) -> dict[int, str]:
    """By position, why a row is not a unit. It must show two of: a gap, a label, tiny figures."""
    found: dict[int, str] = {}
    ordinary = ~apart
    for row in {*range(len(ordinary))[:2], *range(len(ordinary))[-5:]}:
        ordinary[row] &= not words.matches(words.SOLVER_ROW, row_label(body, row))
    if ordinary.sum() < 3:
        return found
    sizes = np.where(figures[ordinary] != 0, np.abs(figures[ordinary]), np.nan)
    least = np.fmin.reduce(sizes, axis=0)
    stems = {name_stem(row_label(body, row)) for row in np.flatnonzero(ordinary)[:500]}
    for row in np.flatnonzero(~ordinary & ~kept).tolist():
        label, own = row_label(body, row), np.abs(figures[row])
        if words.summary_kinds([label]) or (len(label) > 1 and name_stem(label) in stems):
            continue
        counted = (own > 0) & np.isfinite(least)
        signs = {
            "a blank row beside it": apart[row],
            "its label": words.matches(words.SOLVER_ROW, label),
            "figures far below the others'": (own < least / _TIMES_SMALLER)[counted].sum() * 2
            > max(1, counted.sum()),
        }
        shown = [sign for sign, holds in signs.items() if holds]
        if len(shown) > 1 and (signs["its label"] or apart.sum() <= _MOST_SOLVER_ROWS):
            found[row] = f"not a unit, by {listing(shown)}"
        elif apart[row] and row - 1 in found and np.isnan(own).any():
            found[row] = "not a unit: it is incomplete, and follows another such row"
    return found


def apart_notes(body: Cells, rows: Mask) -> list[str]:
    """A note on the rows that are separated from the rest but were kept."""
    places = np.flatnonzero(rows).tolist()
    shown = [f"{body.rows[at]} (“{excerpt(body.line(at), 40)}”)" for at in places]
    if not shown:
        return []
    which = f"Row {shown[0]} is" if len(shown) == 1 else f"Rows {listing(shown, 4)} are"
    return [
        f"{which} separated from the others by a blank row, but kept. Leave out any row that is "
        "not a unit."
    ]
