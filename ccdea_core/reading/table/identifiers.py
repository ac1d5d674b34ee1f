"""The columns that say which row this is (names, codes, periods) rather than measure it."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ccdea_core.reading import words
from ccdea_core.reading.cells.numerals import TEXT, parse

_UNNAMED = re.compile(r"(?:Column |Unnamed: |\.\.\.)?\d*|X")
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?(?:[-/.]\d\d?)?(?:[ T][\d:]+)?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d{4}[-/]\d{4}"
    r"|(?:\d{4}[- ]?)?[QH][1-4](?:[- ]?\d{4})?|FY ?\d{2,4}"
)


@dataclass(frozen=True, eq=False)
class ColumnTraits:
    """What a column's heading and cells say about it."""

    name: str
    cells: "pd.Series[Any]"
    distinct: int
    numeric: bool
    whole: bool
    running: bool
    dated: bool

    @classmethod
    def of(cls, name: str, cells: "pd.Series[Any]") -> "ColumnTraits":
        """Look at a column."""
        filled = cells.dropna()
        sample = filled.iloc[:500]
        if cells.dtype.kind in "iuf":
            numbers, texts = filled.to_numpy(dtype=float), []
        else:
            parsed = [parse(cell if isinstance(cell, float) else str(cell)) for cell in sample]
            numbers = np.array([cell.value for cell in parsed if cell.kind > TEXT])
            texts = [str(c) for c, p in zip(sample, parsed, strict=True) if p.kind == TEXT]
        numeric = len(numbers) > 0 and len(numbers) >= len(texts)
        whole = numeric and bool((np.round(numbers) == numbers).all())
        running = (
            whole
            and len(numbers) > 1
            and numbers[0] in (0, 1)
            and bool((np.diff(numbers) == 1).all())
        )
        if numeric:
            dated = whole and words.is_year(numbers.min()) and words.is_year(numbers.max())
        else:
            dated = bool(texts) and all(_DATE.fullmatch(text) for text in texts)
        return cls(name, cells, int(filled.nunique()), numeric, whole, running, dated)

    @property
    def is_period(self) -> bool:
        """Whether it may number periods."""
        return self.dated or (
            words.says(words.PERIOD, self.name) and (self.whole or not self.numeric)
        )

    @property
    def is_code(self) -> bool:
        """Whether its numbers identify rows or units."""
        if not self.numeric:
            return False
        if words.says(words.CODE, self.name):
            return self.whole or words.plain(self.name) in ("id", "code")
        if not self.whole:
            return False
        unnamed = self.name.startswith("Column ") and self.distinct == len(self.cells)
        padded = self.cells.dtype.kind not in "iuf" and str(self.cells.iloc[0]).startswith("00")
        return self.running or unnamed or padded or words.says(words.NAME, self.name)

    @property
    def is_measure(self) -> bool:
        """Whether it may be an input or an output."""
        return self.numeric and not self.is_code and not self.is_period

    @property
    def is_row_number(self) -> bool:
        """Whether it is the nameless index that R and pandas write."""
        return self.is_code and _UNNAMED.fullmatch(self.name) is not None


def identifiers_of(frame: pd.DataFrame) -> tuple[str | None, str | None]:
    """A table's name and period columns, before any role is known."""
    stated = frame.attrs.get("roles", {})
    free = [ColumnTraits.of(name, frame[name]) for name in frame.columns if name not in stated]
    name, period = find_identifiers(free, None, None)
    return name.name if name else None, period.name if period else None


def find_identifiers(
    free: list[ColumnTraits], name: ColumnTraits | None, period: ColumnTraits | None
) -> tuple[ColumnTraits | None, ColumnTraits | None]:
    """The name and period columns among those without a role, keeping any that is given."""
    periods = [period] if period else _period_candidates(free)
    names = [name] if name else _name_candidates(free)
    for candidate in names:
        for time in periods:
            if time is not candidate and _is_panel(candidate, time):
                return candidate, time
        if _nearly_unique(candidate) and not candidate.is_code:
            return candidate, period
    if name is None:
        for time in periods:
            for candidate in free:
                if candidate is not time and candidate.whole and _is_balanced(candidate, time):
                    return candidate, time
    unique = [column for column in names if _nearly_unique(column)]
    worded = [column for column in names if words.says(words.NAME, column.name)]
    # Repeated names under "Farm" must be reported, not hidden behind a row number.
    ranked = (
        [c for c in unique if not c.is_row_number] + [c for c in worded if not c.numeric] + unique
    )
    dates = [
        column for column in periods if column in free and column.dated and _nearly_unique(column)
    ]
    dates = [c for c in dates if not c.numeric or words.says(words.PERIOD, c.name)]
    return name or next(iter(ranked + dates), None), period


def _period_candidates(free: list[ColumnTraits]) -> list[ColumnTraits]:
    found = [column for column in free if column.is_period and column.distinct > 1]
    return sorted(found, key=lambda column: not words.says(words.PERIOD, column.name))[:5]


def _name_candidates(free: list[ColumnTraits]) -> list[ColumnTraits]:
    """Text before numbers, a heading such as “DMU” before others, then from left to right."""
    found = [
        column
        for column in free
        if column.distinct and not column.is_period and (column.is_code or not column.numeric)
    ]
    if all(column.numeric for column in found):
        # The only text names the units, whatever its heading: “Time” is Portuguese for team.
        texts = [c for c in free if c.distinct and not c.numeric and not c.dated]
        found += [c for c in texts if _nearly_unique(c) or not _is_counted(c)]
    return sorted(
        found,
        key=lambda column: (
            column.numeric,
            column.cells.isna().mean() > 0.2,
            not words.says(words.NAME, column.name),
            column.is_row_number,
            -column.distinct if not column.numeric and _nearly_unique(column) else 0,
        ),
    )[:20]


def _is_counted(column: ColumnTraits) -> bool:
    """Whether text such as “Wave 1” or “March” may be periods."""
    texts = column.cells.dropna().iloc[:500]
    return words.plain(column.name) != "time" or all(re.search(r"\d", str(t)) for t in texts)


def _nearly_unique(column: ColumnTraits) -> bool:
    return (
        column.distinct > 0.75 * len(column.cells) or column.distinct == len(column.cells) - 1 > 1
    )


def _pairs(name: ColumnTraits, period: ColumnTraits) -> int:
    return len(
        pd.DataFrame({0: name.cells.to_numpy(), 1: period.cells.to_numpy()}).drop_duplicates()
    )


def _is_panel(name: ColumnTraits, period: ColumnTraits) -> bool:
    """Whether names repeat, and the period tells the repeats apart."""
    rows = len(name.cells)
    repeats = rows - name.distinct - int(name.cells.isna().sum())
    if name.distinct < 2 or repeats < 1 or _nearly_unique(period):
        return False
    if words.says(words.PERIOD, period.name) and _pairs(name, period) == rows:
        return True
    return repeats >= rows / 4 and rows - _pairs(name, period) <= max(1, 0.05 * rows)


def _is_balanced(name: ColumnTraits, period: ColumnTraits) -> bool:
    """Whether a number column, whatever its heading, has each value once in each period."""
    rows = len(name.cells)
    return name.distinct > 2 and name.distinct * period.distinct == rows == _pairs(name, period)
