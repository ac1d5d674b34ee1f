"""Building the frame's columns. Numbers become floats, and other cells stay as typed."""

import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccdea_core.arrays import Floats
from ccdea_core.errors import listing
from ccdea_core.reading import words
from ccdea_core.reading.cells.grid import Grid, tidy
from ccdea_core.reading.cells.numerals import BLANK, PLAIN, POINT_OR_GROUP, TEXT
from ccdea_core.reading.cells.parsed import Cells

# A code has leading zeros, or more digits than a float keeps.
_CODE = re.compile(r"^ *(?:0\d+|\d{16,}) *$", re.MULTILINE)


def apply_symbols(body: Cells, values: Floats, names: list[str]) -> tuple[list[str], list[str]]:
    """Turn percentages into fractions, and reject cells whose symbol differs from the column's.

    Returns the columns of percentages, and notes.
    """
    notes, percentages = [], []
    for column, symbols in body.symbols.items():
        numbers = values[:, column]
        counted = ~np.isnan(numbers) & (numbers != 0)
        counts = Counter(symbols[counted])
        if set(counts) == {"%"}:
            # Through the text, so that 7% is the same float as 0.07.
            numbers[counted] = [float(f"{number / 100:.15g}") for number in numbers[counted]]
            percentages.append(names[column])
            continue
        currencies = Counter({sign: n for sign, n in counts.items() if sign not in ("", "%")})
        allowed = ["", *(sign for sign, _ in currencies.most_common(1))]
        odd = counted & ~np.isin(symbols, allowed)
        if odd.any():
            numbers[odd] = np.nan
            notes.append(
                f"Only some cells of {names[column]} are in {listing(sorted(set(symbols[odd])))}, "
                "so those were not read as numbers."
            )
    if percentages:
        notes.append(f"Percentages in {listing(percentages)} were read as fractions: 5% is 0.05.")
    return percentages, notes


def fill_merged_labels(body: Cells, grid: Grid) -> list[str]:
    """Repeat a name or year that is merged over several rows. Other numbers are not repeated."""
    columns = {column: place for place, column in enumerate(body.columns.tolist())}
    filled = False
    for top, left, bottom, _ in grid.merged:
        first, end = np.searchsorted(body.rows, [top + 1, bottom + 2])
        if end - first < 2 or left not in columns or body.rows[first] != top + 1:
            continue
        column = columns[left]
        if (
            body.kinds[first, column] == TEXT
            or column == 0
            or words.is_year(body.values[first, column])
        ):
            for table in (body.raw, body.kinds, body.values):
                table[first:end, column] = table[first, column]
            filled = True
    return ["Labels that are merged over several rows were repeated in each."] if filled else []


def build_column(raw: NDArray[Any], kinds: NDArray[np.int8], values: Floats, name: str) -> Any:
    """A column of floats, of text, or of both if a number column has some cells of text."""
    read, blank = ~np.isnan(values), kinds == BLANK
    textual = (kinds == TEXT).sum() > read.sum() or (not read.any() and not blank.all())
    if textual or _holds_codes(raw, kinds, name):
        # As text, 1.234 would later be taken for a decimal whatever the file's mark.
        read &= kinds >= POINT_OR_GROUP
    elif (read | blank).all():
        return values
    column = values.astype(object)
    typed = ~read & ~blank
    column[typed] = [tidy(cell) for cell in raw[typed]]
    return pd.Series(column, dtype=object) if read.any() else pd.Series(column.tolist())


def _holds_codes(raw: NDArray[Any], kinds: NDArray[np.int8], name: str) -> bool:
    """Whether the numbers are codes that a float would change: 007, or 1.10 under “ID”."""
    joined = "\n".join(cell for cell in raw[kinds >= PLAIN] if isinstance(cell, str))
    if (kinds > PLAIN).any() or "e" in joined.lower():
        return words.normalised(name) in ("id", "code", "dmu", "name") and bool(joined)
    return _CODE.search(joined) is not None and re.fullmatch(r"[0-9\s]*", joined) is not None
