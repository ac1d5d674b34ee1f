"""Deciding a file's decimal mark, and the numbers that follow from it."""

import numpy as np

from ccdea_core.arrays import Floats, Mask
from ccdea_core.reading.cells.grid import tidy
from ccdea_core.reading.cells.numerals import (
    COMMA,
    COMMA_OR_GROUP,
    PLAIN,
    POINT,
    POINT_OR_GROUP,
    TEXT,
)
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.errors import AmbiguousFileError, ReadingError

MARKS = {".": "point", ",": "comma"}
# With fewer signs of a thousands separator than this, the user is asked.
_ENOUGH_SIGNS = 5


def read_numbers(
    body: Cells, decimal: str | None, separator: str | None
) -> tuple[Floats, str, list[str]]:
    """Every cell's value (NaN if it is no number), the decimal mark, and notes."""
    numeric = (body.kinds >= PLAIN).sum(axis=0) >= (body.kinds == TEXT).sum(axis=0)
    values = body.values.copy()
    if decimal is None:
        decimal, notes = _detect(body, numeric, separator)
    else:
        decimal, notes = _given_mark(decimal), []
        other_mark = body.kinds == (COMMA if decimal == "." else POINT)
        values[other_mark] = np.nan
        if (other_mark & numeric).any():
            notes.append(
                f"Cells such as {_example(body, other_mark & numeric)} do not fit a decimal "
                f"{MARKS[decimal]}. Check the decimal mark."
            )
    grouped = body.kinds == (COMMA_OR_GROUP if decimal == "." else POINT_OR_GROUP)
    values[grouped] = np.round(values[grouped] * 1000)
    return values, decimal, notes


def _given_mark(decimal: str) -> str:
    for mark, word in MARKS.items():
        if decimal in (mark, word):
            return mark
    raise ReadingError(f"The decimal mark is “.” or “,”, not “{decimal}”.", "decimal", MARKS)


def _detect(body: Cells, numeric: Mask, separator: str | None) -> tuple[str, list[str]]:
    points, commas = ((body.kinds == kind) & numeric for kind in (POINT, COMMA))
    ambiguous = (body.kinds >= POINT_OR_GROUP) & numeric
    decimal = "," if commas.sum() > points.sum() else "."
    if points.any() and commas.any():
        if ambiguous.any():
            raise _ambiguity_error(
                body, ambiguous, "The file has both decimal points and decimal commas"
            )
        return decimal, [
            f"The file has decimal points, as in {_example(body, points)}, and decimal commas, "
            f"as in {_example(body, commas)}. Both were read as decimal marks."
        ]
    if points.any() or commas.any() or not ambiguous.any():
        return decimal, []
    kinds, example = set(body.kinds[ambiguous].tolist()), _example(body, ambiguous)
    columns = np.flatnonzero(ambiguous.any(axis=0)).tolist()
    signs = max(_signs_of_thousands(body, column) for column in columns)
    if signs >= _ENOUGH_SIGNS and len(kinds) == 1:
        note = f"The mark in {example} was read as a thousands separator, not as a decimal mark."
        return "." if COMMA_OR_GROUP in kinds else ",", [note]
    # Money has two decimals, not three.
    is_money = any(at in body.symbols and "%" not in body.symbols[at] for at in columns)
    if separator in (",", " ") and kinds == {POINT_OR_GROUP} and not (signs or is_money):
        return ".", [f"The point in {example} was read as a decimal mark."]
    raise _ambiguity_error(body, ambiguous, "No cell shows which is the decimal mark")


def _signs_of_thousands(body: Cells, column: int) -> int:
    """How many pairs of cells such as 987 and 1.234 a column has, if all its cells fit that."""
    sizes, kinds = np.abs(body.values[:, column]), body.kinds[:, column]
    whole, marked = sizes[kinds == PLAIN], sizes[kinds >= POINT_OR_GROUP]
    if len(whole) and whole.max() < 1000 and np.median(whole) > 5 * np.median(marked):
        return min(len(set(whole)), len(set(marked)))
    return 0


def _example(body: Cells, where: Mask) -> str:
    row, column = np.unravel_index(np.argmax(where), where.shape)
    return f"“{tidy(body.raw[row, column])}” (row {body.rows[row]})"


def _ambiguity_error(body: Cells, ambiguous: Mask, cause: str) -> AmbiguousFileError:
    value = body.values.flat[np.argmax(ambiguous)]
    return AmbiguousFileError(
        f"{cause}, so {_example(body, ambiguous)} may be {value * 1000:.0f} or about "
        f"{value:.1f}. Say whether the decimal mark is a point or a comma.",
        "decimal",
        MARKS,
    )
