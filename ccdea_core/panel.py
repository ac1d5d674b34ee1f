"""A data set's values period by period, and the periods' places in time."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from ccdea_core.arrays import Floats

# Patterns for the start of each month's name in English, Spanish, Portuguese, French, German and
# Italian.
_MONTHS = (
    "jan|jän|ene|gen", "f[eé][bv]", "m[aä]r|mrz", "a[pbv]r", "ma[yig]", "jun|juin|giu",
    "jul|juil|lug", "aug|ago|ao[uû]", "se[pt]", "o[ckut]t", "nov", "d[eéi][cz]",
)  # fmt: skip
_PARTS_OF_A_YEAR = {"h": 2, "s": 2, "q": 4, "m": 12, "w": 53}
# A year followed by its quarter, month or day without a separator: 20204, 202011, 20201130.
_COMPACT_DATE = re.compile(r"^((?:19|20)\d\d)(0[1-9]|1[0-2]|[1-4])([0-3]\d)?$")


@dataclass(frozen=True, eq=False)
class Panel:
    """The observations behind each unit's means.

    `values` is period by unit by variable, with NaN where a unit was not observed. `deviations`
    has a period by unit array for each variable that has a deviation or variance column.
    `notes_on_means` are the notes about averaging, which do not apply to a single period.
    """

    periods: tuple[str, ...]
    values: Floats
    deviations: Mapping[str, Floats]
    notes_on_means: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.values, *self.deviations.values()):
            array.setflags(write=False)

    def has_means(self, means: Floats) -> bool:
        """Whether averaging the periods gives these means, so that the panel matches them."""
        if means.shape != self.values.shape[1:]:
            return False
        gaps = np.abs(np.nanmean(self.values, axis=0) - means)
        return bool((gaps <= 1e-9 * np.nanmax(np.abs(self.values), axis=0)).all())

    def has_period(self, values: Floats) -> bool:
        """Whether these are the values of one of the periods."""
        return any(np.array_equal(period, values) for period in self.values)

    def averages_to(self, variable: str, deviations: Floats) -> bool:
        """Whether a variable's deviations, averaged over periods as variances, give these."""
        average = np.sqrt(np.nanmean(self.deviations[variable] ** 2, axis=0))
        return np.allclose(deviations, average, rtol=1e-9, atol=0)


def positions_in_time(labels: Sequence[str]) -> list[float] | None:
    """Each period's place in time, or None if the labels do not show it.

    Calendar labels (2020, 2019/20, 01.2020, 2020q4, March 2020, dates) give years, and other
    numbered ones (3, Wave 3) give their number. Months and dates are not spaced exactly evenly.
    The labels are read together, because only 13/02/2020 shows how 01/02/2020 is meant.
    """
    texts = [_COMPACT_DATE.sub(r"\1 \2 \3", label.casefold()).strip() for label in labels]
    named = [_with_month_as_number(text) for text in texts]
    has_month_names = all(new != old for new, old in zip(named, texts, strict=True))
    texts = named if has_month_names else texts
    positions = None
    if len({re.sub(r"\d{1,9}", "0", text) for text in texts}) == 1:
        numbers = np.array([re.findall(r"\d{1,9}", text) for text in texts]).astype(int)
        if numbers.shape[1] == 1:
            positions = _counted_positions(numbers[:, 0], has_month_names)
        elif numbers.shape[1] == 2:
            positions = _parts_of_years(numbers, texts)
        elif numbers.shape[1] > 2:
            positions = _date_positions(numbers, has_month_names)
    if positions is None or all(re.fullmatch(r"-\d+", text) for text in texts):
        try:
            positions = np.array([float(label) for label in labels])
        except ValueError:
            return None
    is_usable = np.isfinite(positions).all() and len(set(positions)) == len(labels)
    return [float(position) for position in positions] if is_usable else None


def _with_month_as_number(text: str) -> str:
    """Write “5 march 2020” as “m3 5 2020”. Other text is returned as it is."""
    for month, start in enumerate(_MONTHS, 1):
        if match := re.search(rf"(?<![^\W\d_])(?:{start})[^\W\d_]*", text):
            others = re.findall(r"\d+", text.replace(match[0], " "))
            return " ".join([f"m{month}", *others])
    return text


def _counted_positions(numbers: np.ndarray, are_months: bool) -> Floats | None:
    if are_months:
        # Months without a year may cross one new year, as November, December, January do.
        new_years = np.cumsum(np.diff(numbers, prepend=0) < 0)
        in_order = new_years[-1] == 1 and numbers[-1] < numbers[0] and len(numbers) > 2
        return np.asarray((numbers - 1) / 12 + (new_years if in_order else 0), dtype=float)
    # Two-digit years that span two centuries, such as FY99 and FY00, cannot be ordered by number.
    wraps = numbers.max() < 100 and np.diff(np.sort(numbers)).max(initial=0) > 50
    return None if wraps else numbers.astype(float)


def _parts_of_years(numbers: np.ndarray, texts: list[str]) -> Floats | None:
    years, parts = numbers.T if numbers[:, 0].min() >= 1000 else numbers.T[::-1]
    if years.min() < 1000:
        return None
    if parts.min() >= 1000 or ((years + 1) % 100 == parts).all():  # 2019-2020 or 2019/20
        return np.asarray(years, dtype=float)
    letter = re.search(r"(?<![a-z])[hsqmw]", texts[0])
    if letter and parts.max() <= _PARTS_OF_A_YEAR[letter[0]]:
        per_year = _PARTS_OF_A_YEAR[letter[0]]
        if letter[0] == "w" and (weeks := _iso_weeks(years, parts)) is not None:
            return weeks
    else:
        is_padded = any(re.search(r"(?<!\d)0\d", text) for text in texts)
        counts = (12,) if is_padded else (2, 4, 12)
        per_year = next((count for count in counts if parts.max() <= count), 0)
    return np.asarray(years + (parts - 1) / per_year) if per_year and parts.min() > 0 else None


def _iso_weeks(years: np.ndarray, weeks: np.ndarray) -> Floats | None:
    """Place weeks by the ISO calendar, whose years have 52 or 53. None if one is not in it."""
    try:
        mondays = [datetime.fromisocalendar(*pair, 1) for pair in zip(years, weeks, strict=True)]
    except ValueError:
        return None
    return _in_years(mondays)


def _in_years(dates: list[datetime]) -> Floats:
    return np.array([1 + (date - datetime.min) / timedelta(365.2425) for date in dates])


def _date_positions(numbers: np.ndarray, month_is_first: bool) -> Floats | None:
    """Dates, with or without a time of day. None if day and month cannot be told apart."""
    if numbers[:, 0].min() >= 1000:
        orders = [(0, 1, 2)]
    elif month_is_first:
        orders = [(1, 0, 2), (2, 0, 1)]
    else:
        orders = [(2, 1, 0), (2, 0, 1)]
    readings = []
    for order in orders:
        try:
            dates = [datetime(*row[list(order)], *row[3:6]) for row in numbers]
        except (ValueError, OverflowError):
            continue
        if min(dates).year >= 1000:
            years = _in_years(dates)
            if len({date.day for date in dates}) == 1:  # such as the first of every month
                return years
            readings.append(years)
    agree = len({tuple(np.argsort(years)) for years in readings}) == 1
    return readings[0] if agree else None
