"""Where the table is among the cells: its header, its data rows, and what is neither."""

from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Ints, Mask
from ccdea_core.reading import words
from ccdea_core.reading.cells import Cells
from ccdea_core.reading.errors import ReadingError
from ccdea_core.reading.markers import heading_role
from ccdea_core.reading.numerals import BLANK, MISSING, PLAIN, TEXT

ABOVE = "above the table"
SUBHEADING = "part of the header"
REPEATED = "the header again"
NO_NUMBERS = "no numbers"
FOOTNOTE = "a note"
OTHER_TABLE = "another table"

_SAMPLE = 2_000


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions among the rows of `Cells`: the header, and why each other row is not data."""

    header: int | None
    left_out: dict[int, str]
    notes: list[str]


class _Profile:
    """What each row has in the columns that mostly hold numbers."""

    def __init__(self, cells: Cells, start: int, delimited: bool) -> None:
        self.cells = cells
        numbers = cells.kinds[start:] >= PLAIN
        per_row = numbers.sum(axis=1)
        if not per_row.any():
            raise _no_data(cells, start, delimited)
        typical = start + np.flatnonzero(per_row >= min(2, per_row.max()))[:_SAMPLE]
        counts = numbers[typical - start].sum(axis=0)
        self.numeric: Mask = counts * 2 >= counts.max()
        self.filled: Mask = (cells.kinds[typical] != BLANK).mean(axis=0) >= 0.5
        self.labels: Mask = self.filled & ~self.numeric
        kinds = cells.kinds[:, self.numeric]
        self.width = kinds.shape[1]
        self.numbers = (kinds >= PLAIN).sum(axis=1)
        self.words = (kinds == TEXT).sum(axis=1)
        self.missing = (kinds == MISSING).sum(axis=1)
        self.full: Mask = self.numbers * 2 > min(self.width, self.numbers[typical].max())
        # A heading such as "NA" or "x" is a word too, if there are real words beside it.
        worded = np.where(self.words > 0, self.words + self.missing, 0) * 2
        self.heading: Mask = (worded > self.width) | ((worded == self.width) & (self.numbers == 0))
        self.heading &= ~self.full
        usual = np.bincount(cells.lengths[typical]).argmax()
        self.excess: Ints = (cells.lengths - usual) * delimited
        self.after_gap: Mask = np.diff(cells.rows, prepend=0) > 1

    def headings(self, row: int, columns: Mask) -> list[str]:
        texts = self.cells.texts(row)
        return [texts[at] for at in np.flatnonzero(columns & (self.cells.kinds[row] != BLANK))]

    def has_label(self, row: int) -> bool:
        return bool(np.isin(self.cells.kinds[row, self.labels], (TEXT, MISSING)).any())


def find_layout(cells: Cells, header_row: int | None, delimited: bool) -> Layout:
    """Find the header, unless it is given (0 for none), and sort the other rows."""
    header, notes = _given_header(cells, header_row), []
    profile = _Profile(cells, 0 if header is None else header + 1, delimited)
    if header_row is None:
        header = _find_header(profile)
        if header is None:
            notes.append("No header was found, so the columns are numbered from 1.")
        elif profile.numbers[header]:
            notes.append(f"Row {cells.rows[header]} holds numbers, but was taken as the header.")
    if header is None:
        # Without a header to mark the start, only a row with no number at all is a title.
        start = int(np.argmax((profile.numbers > 0) & (profile.full | (profile.excess == 0))))
    else:
        start = header + 1
    left_out = {row: ABOVE for row in range(start) if row != header}
    while header is not None and start < len(cells.rows) and _is_subheading(profile, start):
        left_out[start] = SUBHEADING
        start += 1
    return Layout(header, left_out | _sort_body(profile, header, start), notes)


def _no_data(cells: Cells, start: int, delimited: bool) -> ReadingError:
    if len(cells.rows) == 0:
        return ReadingError("The file is empty: there are no data rows.")
    if start:
        return ReadingError("There are no data rows with numbers below the header.", "header_row")
    if len(cells.rows) == 1:
        return ReadingError("There are no data rows: the file has only a header.")
    option = "separator" if delimited else None
    return ReadingError("There are no data rows: no cell of the file is a number.", option)


def _given_header(cells: Cells, header_row: int | None) -> int | None:
    if not header_row:
        return None
    if header_row not in cells.rows:
        raise ReadingError(f"Row {header_row} is empty, so it is not the header.", "header_row")
    return int(np.searchsorted(cells.rows, header_row))


def _find_header(profile: _Profile) -> int | None:
    # A line or two of figures in a preamble does not start the table.
    blocks = np.cumsum(profile.heading)
    sizes = np.bincount(blocks[profile.full])
    block = np.argmax(sizes >= min(3, sizes.max()))
    first = int(np.argmax(profile.full & (blocks == block)))
    candidates = np.flatnonzero(profile.heading[:first])[-30:].tolist()
    if _is_numeric_header(profile, first, candidates):
        return first
    if not candidates:
        return _sparse_header(profile, first)
    header: int = max(candidates, key=lambda row: (_header_score(profile, row), row))
    return header + 1 if _completes(profile, header) else header


def _sparse_header(profile: _Profile, first: int) -> int | None:
    """A header that names few columns, or only with words that also stand for missing values."""
    above = first - 1
    if above < 0 or profile.numbers[above]:
        return None
    names = set(profile.headings(above, profile.numeric))
    return above if len(names) >= min(2, profile.width) else None


def _names(profile: _Profile, row: int, columns: Mask) -> set[str]:
    texts = profile.headings(row, columns)
    return {text for text in texts if not words.is_measure(text) and not heading_role(text)}


def _header_score(profile: _Profile, row: int) -> int:
    """A header names many columns differently, and with neither units nor roles."""
    excess = profile.excess[row]
    over_names = any(words.says(words.NAME, text) for text in profile.headings(row, profile.labels))
    return (
        len(_names(profile, row, profile.filled)) + over_names + int(excess == -1) - int(excess > 1)
    )


def _completes(profile: _Profile, row: int) -> bool:
    """Whether the next row names columns that this one leaves blank, under merged headings."""
    gaps = profile.numeric & (profile.cells.kinds[row] == BLANK)
    below = row + 1
    return (
        not profile.numbers[below]
        and bool(_names(profile, below, gaps))
        and not profile.missing[below]
    )


def _is_numeric_header(profile: _Profile, row: int, above: list[int]) -> bool:
    """Whether a row of numbers names the columns: years, or units' numbers over a matrix."""
    cells = profile.cells
    places = np.flatnonzero(cells.kinds[row] >= PLAIN)
    values, below = cells.values[row, places], cells.values[row + 1 : row + 20, places]
    if len(values) < 2 or len(below) < 2 or (values % 1).any():
        return False
    corner = cells.texts(row)[0]
    named = words.says(words.NAME, corner) or words.says(words.CODE, corner)
    if all(map(words.is_year, values)) and np.ptp(values) <= 10 * len(values):
        headed = any(len(_names(profile, at, profile.numeric)) == profile.width for at in above)
        usual = any(all(map(words.is_year, other)) for other in below)
        return named or not (usual or (headed and corner))
    if above or len(set(values)) < len(values):
        return False
    if named or (not corner and (cells.kinds[row + 1 : row + 20, 0] != BLANK).all()):
        return True
    # pandas numbers nameless columns from 0.
    return len(values) == len(cells.columns) > 2 and (values == np.arange(len(values))).all().item()


def _is_subheading(profile: _Profile, row: int) -> bool:
    """Whether a row under the header holds units of measurement, roles or column numbers."""
    cells = profile.cells
    if profile.words[row] and not _names(profile, row, profile.numeric):
        return True
    if profile.numbers[row]:
        values = np.abs(cells.values[row, cells.kinds[row] >= PLAIN])
        counts = len(values) > 2 and values[0] <= 2 and (np.diff(values) == 1).all()
        bracketed = all(text.startswith("(") for text in profile.headings(row, profile.numeric))
        over_names = (cells.kinds[row, profile.labels] >= PLAIN).any()
        return bool(counts and (bracketed or over_names))
    return bool(profile.labels.any() and not profile.has_label(row))


def _sort_body(profile: _Profile, header: int | None, start: int) -> dict[int, str]:
    left_out = {}
    last = int(np.flatnonzero(profile.full)[-1])
    doubtful = ~profile.full | (profile.excess != 0)
    heading = None if header is None else profile.cells.raw[header].tolist()
    if header is not None and profile.full[header]:
        doubtful |= (profile.cells.raw == profile.cells.raw[header]).all(axis=1)
    for row in (start + np.flatnonzero(doubtful[start:])).tolist():
        if profile.cells.raw[row].tolist() == heading:
            left_out[row] = REPEATED
        elif start < row < last and _starts_table(profile, row):
            return left_out | dict.fromkeys(range(row, len(profile.full)), OTHER_TABLE)
        elif reason := _why_not_data(profile, row, last):
            left_out[row] = reason
    return left_out


def _starts_table(profile: _Profile, row: int) -> bool:
    if not profile.heading[row] or profile.excess[row] > 0 or not profile.numbers[row + 1]:
        return False
    apart = profile.after_gap[row] or not profile.numbers[row - 1]
    texts = profile.headings(row, profile.numeric)
    return bool(apart and len(set(texts)) == len(texts) > 1)


def _why_not_data(profile: _Profile, row: int, last: int) -> str | None:
    """Only what cannot be a unit is left out. A unit with gaps stays, to be named later."""
    if not profile.numbers[row] + profile.words[row] + profile.missing[row]:
        described = profile.cells.kinds[row, profile.labels] != BLANK
        return None if row < last and len(described) > 1 and described.all() else NO_NUMBERS
    first = profile.cells.raw[row, np.argmax(profile.cells.kinds[row] != BLANK)]
    if words.FOOTNOTE.match(str(first).strip()):
        return FOOTNOTE
    half = profile.numbers[row] * 2 >= profile.width and profile.has_label(row)
    if profile.full[row] or profile.missing[row] or (half and not profile.excess[row]):
        return None
    if row > last and profile.after_gap[last + 1 : row + 1][:50].any():
        return FOOTNOTE
    if not profile.numbers[row] and (profile.excess[row] or not profile.heading[row]):
        return NO_NUMBERS
    return None
