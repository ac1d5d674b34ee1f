"""Checking that the cells of a text file's rows line up with their headings."""

import re
from dataclasses import replace

import numpy as np

from ccdea_core.errors import listing
from ccdea_core.reading import words
from ccdea_core.reading.cells.grid import Grid, excerpt, tidy
from ccdea_core.reading.cells.numerals import BLANK, PLAIN, TEXT
from ccdea_core.reading.cells.parsed import Cells
from ccdea_core.reading.errors import AmbiguousFileError, ReadingError

# For each separator, what a number looks like if that separator has cut it in two.
_HALVES = {
    ",": re.compile(r"-?\d+\n\d+(?:\.\d+)?"),
    " ": re.compile(r"-?\d{1,3}\n\d{3}(?:[.,]\d+)?"),
}


def align(
    grid: Grid, body: Cells, names: list[str], length: int | None, header_given: bool
) -> tuple[Cells, list[str], list[str]]:
    """The body, the headings over the right columns, and notes. Shifted rows are refused.

    `length` is the number of cells in the header, if there is one; `header_given` says that the
    user chose the header row.
    """
    if grid.separator is None:
        return body, names, []
    notes = []
    if length is not None and _has_row_names(body, names, length):
        if grid.separator == " " and len(set(body.raw[:, 0])) < len(body.rows):
            body, names = _join_first_two(body), names[:-1]
        else:
            if not (header_given or grid.quoted) and grid.separator in _HALVES:
                _refuse_split_numbers(body, _HALVES[grid.separator])
            names, length = ["", *names[:-1]], length + 1
            notes.append(
                "The header is one cell shorter than the rows, so the first column was taken "
                "as row names, as R writes them."
            )
    return body, names, notes + _check_lengths(body, names, length, grid.separator)


def _check_lengths(body: Cells, names: list[str], length: int | None, separator: str) -> list[str]:
    usual = int(np.bincount(body.lengths).argmax())
    expected = usual if length is None else length
    named = [at for at, name in enumerate(names) if name]
    beyond = named[-1] + 1 if named else int(np.searchsorted(body.columns, expected))
    numbers = body.kinds >= PLAIN
    long = (body.lengths > expected) & numbers[:, beyond:].any(axis=1)
    # A cell too many may also push a number under a heading of text, such as "Remarks".
    last = np.flatnonzero(numbers.mean(axis=0) > 0.5).max(initial=0)
    long |= (body.lengths > max(expected, usual)) & numbers[:, last + 1 :].any(axis=1)
    short = body.lengths < (body.columns[beyond - 1] + 1 if beyond else 0)
    if separator == " " and short.all():
        raise ReadingError(
            f"The header has {expected} words, but the rows have {usual} cells. Put quotes around "
            "names that hold spaces, or state the header row, 0 if there is none.",
            "header_row",
        )
    if long.any() or (separator == " " and short.any()):
        raise _length_error(body, np.flatnonzero(long if long.any() else short).tolist(), expected)
    if short.any() and numbers[:, beyond - 1].any():
        return [
            f"There are fewer cells than usual in row {listing(body.rows[short].tolist())}. The "
            "last cells were taken as empty; check that none is missing further left."
        ]
    return []


def _has_row_names(body: Cells, names: list[str], length: int) -> bool:
    if len(names) < 2 or names[-1] or not names[0] or (body.lengths != length + 1).any():
        return False
    if (body.kinds[:, -1] == BLANK).mean() > 0.5:
        return False
    first, second = body.kinds[:, 0], body.kinds[:, 1]
    if (first > PLAIN).mean() > 0.5:
        return False
    # "Branch" belongs over the names, so here it is the last column that lacks a heading.
    over_names = (
        (first == TEXT).any() and (second >= PLAIN).all() and words.matches(words.NAME, names[0])
    )
    return not over_names or len(set(body.raw[:, 0])) == 1


def _join_first_two(body: Cells) -> Cells:
    """Rejoin names such as “Site 1”, which spaces have split in every row."""
    joined = body.take(np.arange(len(body.rows)), np.arange(1, len(body.columns)))
    joined.raw[:, 0] = body.raw[:, 0] + " " + body.raw[:, 1]
    joined.kinds[:, 0], joined.values[:, 0] = TEXT, np.nan
    return replace(joined, columns=joined.columns - 1, lengths=joined.lengths - 1)


def _refuse_split_numbers(body: Cells, halves: re.Pattern[str]) -> None:
    for left in range(1, len(body.columns) - 1):
        pairs = body.raw[:200, left : left + 2]
        if all(halves.fullmatch("\n".join(map(tidy, pair))) for pair in pairs):
            raise AmbiguousFileError(
                f"Every row has one cell more than the header. Either {' and '.join(pairs[0])} "
                "are halves of one number, and the file must be saved with another separator, "
                "or the first column holds row names: then state the header row.",
                "header_row",
            )


def _length_error(body: Cells, rows: list[int], expected: int) -> ReadingError:
    first = rows[0]
    others = f" Also check row {listing(body.rows[rows[1:]].tolist())}." if rows[1:] else ""
    return ReadingError(
        f"Row {body.rows[first]} (“{excerpt(body.line(first))}”) has {body.lengths[first]} cells "
        f"where {expected} are expected, so its numbers cannot be matched to columns.{others} "
        "A cell may be missing, or a name or number may hold the separator without quotes. "
        "Correct the file, choose another separator, or skip the row.",
        "skip_rows",
        body.rows[rows[:1000]].tolist(),
    )
