"""From the user's table of factors to the terms of a regression."""

from collections import Counter
from typing import Any, NamedTuple

import pandas as pd

from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, usable_numbers
from ccdea_core.errors import DataError, listing
from ccdea_core.limits import LIMITS
from ccdea_core.names import find, folded, label

NUMBER, YES_NO, CATEGORY = "number", "yes/no", "category"
_YES_NO_WORDS = (("no", "yes"), ("n", "y"), ("false", "true"))


class Term(NamedTuple):
    """One column of the regression: a number, a yes/no column, or one level of a category.

    `step` is a typical change in it: a number's standard deviation to one digit, or else 1.
    """

    name: str
    column: str
    kind: str
    level: str
    baseline: str
    step: float
    values: Floats


def aligned(factors: object, data: Dataset, rows: pd.Index) -> pd.DataFrame:
    """Reindex the factors to `rows`, which are units or (unit, period). Missing rows are NaN."""
    if isinstance(factors, pd.Series):
        factors = factors.to_frame("factor" if factors.name is None else factors.name)
    if not isinstance(factors, pd.DataFrame) or factors.columns.empty:
        raise DataError("Choose at least one factor, as a column of a DataFrame indexed by unit.")
    names = pd.Index([label(column) for column in factors.columns])
    if names.has_duplicates:
        raise DataError(f"Two factors are named {names[names.duplicated()][0]}. Keep one of them.")
    known = [data.units]
    if data.panel is not None and factors.index.nlevels == 2:
        known.append(data.panel.periods)
    keys = [_matched(factors.index.get_level_values(k), own) for k, own in enumerate(known)]
    if _holds_positions(factors.index, data):
        keys = [[data.units[place] for place in factors.index]]
    given, wanted = pd.Index(keys[0]), rows.get_level_values(0)
    if len(keys) == 2:
        given, wanted = pd.MultiIndex.from_arrays(keys), rows
    used = given.isin(wanted)
    if not used.any():
        raise DataError(
            "No row of the factors names a unit of the data. Index them by the units' names, such "
            f"as {listing(data.units[:2])}; with periods, by unit and then period."
        )
    if given[used].has_duplicates:
        twice = given[used][given[used].duplicated()].get_level_values(0).unique()
        raise DataError(f"The factors have more than one row for {listing(twice)}.", units=twice)
    table = factors[used].set_axis(given[used]).reindex(wanted)
    return table.set_axis(rows).set_axis(names, axis=1)


def _holds_positions(index: pd.Index, data: Dataset) -> bool:
    """Whether it is a default index, or what is left of one after sorting or dropping rows.

    A Dataset numbers its units from 1, so matching such an index by name would be off by one.
    """
    if index.name is not None or index.dtype.kind != "i":
        return False
    is_whole = index.equals(pd.RangeIndex(len(data.units)))
    starts_at_zero = 0 in index and "0" not in data.units
    return is_whole or (starts_at_zero and bool(index.isin(range(len(data.units))).all()))


def _matched(given: pd.Index, known: tuple[str, ...]) -> list[str]:
    labels = [label(name).removesuffix(" 00:00:00") for name in given]
    return ["" if place is None else known[place] for place in find(labels, known)]


def parsed(cells: "pd.Series[Any]") -> "pd.Series[Any]":
    """A column as floats or as text, with NaN for each cell that has no usable value."""
    if cells.dtype.kind in "Mmc":
        raise DataError(f"{cells.name} holds dates or times. Give a number, such as the year.")
    if cells.dtype.kind in "iuf":
        return pd.Series(usable_numbers(cells.to_frame())[:, 0], cells.index)
    texts = cells.astype(object).map(label, na_action="ignore")
    texts = texts.mask(texts == "")
    numbers = pd.Series(usable_numbers(texts.to_frame())[:, 0], cells.index)
    # A few words among numbers, such as "n/a", are missing values and not categories.
    if not isinstance(cells.dtype, pd.CategoricalDtype) and numbers.count() > texts.count() / 2:
        return numbers
    # Spellings that differ only in case or spacing are one level, under the first of them.
    spellings = texts.groupby(texts.map(folded, na_action="ignore"))
    return pd.Series(spellings.transform("first"), dtype=object)


def terms_of(name: str, cells: "pd.Series[Any]") -> list[Term]:
    """The terms of a parsed column that has no missing value."""
    if cells.nunique() < 2:
        raise DataError(
            f"{name} is constant: it is “{label(cells.iloc[0])}” for every unit in the "
            "regression, so its effect cannot be estimated. Leave it out."
        )
    if cells.dtype.kind == "f":
        values = cells.to_numpy()
        if set(values) == {0, 1}:
            return [Term(name, name, YES_NO, "1", "0", 1.0, values)]
        return [Term(name, name, NUMBER, "", "", float(f"{values.std(ddof=1):.0e}"), values)]

    counts = Counter(cells)
    levels = sorted(counts, key=folded)
    if tuple(map(folded, levels)) in _YES_NO_WORDS:
        no, yes = levels
        return [Term(name, name, YES_NO, yes, no, 1.0, (cells == yes).to_numpy(float))]
    if len(levels) > LIMITS.variables:
        raise DataError(
            f"{name} has {len(levels):,} different values, and a category may have at most "
            f"{LIMITS.variables}. Merge some of them, or leave it out."
        )
    # Comparisons with the commonest level have the narrowest intervals.
    baseline = max(levels, key=counts.__getitem__)
    levels.remove(baseline)
    columns = {level: (cells == level).to_numpy(float) for level in levels}
    return [
        Term(f"{name}: {level}", name, CATEGORY, level, baseline, 1.0, values)
        for level, values in columns.items()
    ]
