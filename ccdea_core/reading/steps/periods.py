"""Turning columns such as “Staff 2021” and “Staff 2022” into a row for each unit and period."""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pandas as pd

from ccdea_core.errors import listing
from ccdea_core.names import folded
from ccdea_core.reading import words
from ccdea_core.reading.errors import check_size
from ccdea_core.reading.table.identifiers import identifiers_of
from ccdea_core.reading.table.record import Reading

_YEAR = r"(?:FY ?)?(?:19|20)\d\d(?:[-/](?:\d\d){1,2}|[-_ ]?[QH][1-4])?"
_NUMBERED = r"(?:(?<![a-z])(?:t|p|q|fy|year|period|wave)[ _]?)?\d{1,2}"


def _headings(period: str) -> list[re.Pattern[str]]:
    """The period after the variable's name, before it, or between it and a last word."""
    period = rf"[(\[]?(?<!\d)(?P<period>{period})(?!\d)[)\]]?"
    forms = (
        rf"(?P<stem>.*?)[-_.,: ]*{period}(?P<rest>)",
        rf"(?P<stem>){period}[-_.,: ]*(?P<rest>.+)",
        rf"(?P<stem>.+?)[-_., ]*{period}[-_., ]*(?P<rest>.+)",
    )
    return [re.compile(form, re.IGNORECASE) for form in forms]


# Only years show by themselves that they are periods: x1 and x2 are two inputs.
_YEARS, _NUMBERS = _headings(_YEAR), _headings(_NUMBERED)


def _by_period(columns: list[str], patterns: list[re.Pattern[str]]) -> dict[str, tuple[str, str]]:
    """Each column's variable and period, if some variable has several periods."""
    found, spellings = {}, dict[str, str]()
    for column in columns:
        if match := next(filter(None, (p.fullmatch(column[:200]) for p in patterns)), None):
            stem = f"{match['stem']} {match['rest']}".strip()
            found[column] = spellings.setdefault(folded(stem), stem), match["period"]
    counts = Counter(stem for stem, _ in set(found.values()))
    distinct = len(set(found.values())) == len(found)
    return found if distinct and max(counts.values(), default=0) > 1 else {}


def offer_periods(frame: pd.DataFrame) -> str | None:
    """A note for a table whose headings repeat a variable for several years."""
    found = _by_period(list(frame.columns), _YEARS)
    if not found:
        return None
    return (
        f"The columns look like periods ({listing(dict.fromkeys(p for _, p in found.values()))}), "
        "yet each counts as a variable of its own. Read the periods from the columns to get a row "
        "for each unit and period."
    )


def periods_from_columns(reading: Reading) -> Reading | None:
    """The table with a column of periods; None if its headings name none."""
    frame, columns = reading.frame, list(reading.frame.columns)
    found = _by_period(columns, _YEARS) or _by_period(columns, _NUMBERS)
    if not found:
        return None
    if not any(stem for stem, _ in found.values()) and (wide := _by_indicator(reading, found)):
        return periods_from_columns(wide)
    # Under bare years, only the sheet's name says what the figures are.
    found = {c: (stem or reading.sheet or "Value", period) for c, (stem, period) in found.items()}
    periods = list(dict.fromkeys(period for _, period in found.values()))
    variables = list(dict.fromkeys(stem for stem, _ in found.values()))
    check_size(len(frame) * len(periods), len(columns) - len(found) + len(variables) + 1)
    fixed = frame.drop(columns=list(found))
    fixed = fixed.rename(columns={c: f"{c} (all periods)" for c in variables})
    if identifiers_of(fixed)[0] is None:
        numbers = np.arange(1.0, len(frame) + 1)
        fixed.insert(0, unused_name("Unit", [*fixed.columns, *variables]), numbers)
    heading = unused_name("Period", [*fixed.columns, *variables])
    parts = []
    for period in periods:
        names = {column: stem for column, (stem, when) in found.items() if when == period}
        figures = frame[list(names)].rename(columns=names)
        part = pd.concat([fixed.assign(**{heading: period}), figures], axis=1)
        # A unit without any figure for a period was not there.
        parts.append(part[figures.notna().any(axis=1) | frame[list(found)].isna().all(axis=1)])
    table = pd.concat(parts)
    rows = tuple(reading.rows[at] for at in table.index)
    table = table.reset_index(drop=True)
    stems = {column: stem for column, (stem, _) in found.items()}
    table.attrs = {
        "roles": {stems.get(c, c): role for c, role in frame.attrs["roles"].items()},
        "percentages": [stems.get(column, column) for column in frame.attrs["percentages"]],
    }
    note = (
        f"The periods {listing(periods)} were read from the columns of {listing(variables)}, "
        "which gives a row for each unit and period."
    )
    return replace(reading, frame=table, rows=rows, notes=(*reading.notes, note))


def _by_indicator(reading: Reading, found: dict[str, tuple[str, str]]) -> Reading | None:
    """Pivot a table with a row for each unit and variable, as statistical offices export it."""
    frame = reading.frame
    texts = [name for name in frame.columns if name not in found and frame[name].dtype.kind != "f"]
    pairs = (list(pair) for pair in combinations(texts[:6], 2))
    keys = next((pair for pair in pairs if not frame.duplicated(pair).any()), None)
    if keys is None or not all(frame[key].duplicated().any() for key in keys):
        return None
    unit, variable = sorted(keys, key=lambda key: words.matches(words.VARIABLE, key))
    check_size(frame[unit].nunique(), frame[variable].nunique() * len(found))
    first = ~frame.duplicated(unit)
    wide = frame.pivot(index=unit, columns=variable, values=list(found))
    columns = list(product(found, frame[variable].unique()))
    wide = wide.reindex(index=frame[unit][first], columns=columns).infer_objects()
    names = [f"{name} {found[column][1]}" for column, name in columns]
    wide = wide.set_axis(names, axis=1).reset_index()
    wide.attrs = {"roles": {}, "percentages": []}
    note = f"The column {variable} was taken to name the variables, and {unit} the units."
    rows = tuple(np.array(reading.rows)[first].tolist())
    return replace(reading, frame=wide, rows=rows, notes=(*reading.notes, note))


def unused_name(name: str, taken: list[str]) -> str:
    """A name for a new column that no other column has."""
    return name if name not in taken else unused_name(f"{name} id", taken)
