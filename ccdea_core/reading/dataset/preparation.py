"""From a table and its roles to a Dataset, and to the noise that the table itself shows."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, checked_numbers
from ccdea_core.errors import DataError, ModelError, listing
from ccdea_core.limits import LIMITS
from ccdea_core.names import as_names, find, folded, label
from ccdea_core.noise import Noise
from ccdea_core.reading import markers
from ccdea_core.reading.dataset.assignment import Assignment


@dataclass(frozen=True, eq=False)
class Prepared:
    """The data, and what the table says about their noise.

    Attributes
    ----------
    data : Dataset
        With repeated observations, each unit's means.
    periods : tuple of str
        Every period in the table, in order.
    deviations : DataFrame
        Unit by variable, for the variables that have a deviation or variance column.
    observations : dict of str to DataFrame
        Unit by period for each variable, for `Noise.observed`. Empty without repeats.
    notes : tuple of str
        What was done to the table. The data's own warnings are in ``data.notes``.

    Examples
    --------
    >>> from ccdea_core import guess_roles, read_table
    >>> frame = read_table(b"Farm,Year,x,y\\nA,2023,2,5\\nA,2024,4,7\\nB,2023,3,4\\nB,2024,3,6")
    >>> farms = prepare(frame, guess_roles(frame).roles)
    >>> farms.periods, farms.observations["y"].loc["A"].tolist()
    (('2023', '2024'), [5.0, 7.0])
    """

    data: Dataset
    periods: tuple[str, ...]
    deviations: pd.DataFrame = field(repr=False)
    observations: dict[str, pd.DataFrame] = field(repr=False)
    notes: tuple[str, ...]

    def deviation_noise(self) -> Noise:
        """The noise that the deviation and variance columns state; c = 1 means as given.

        Examples
        --------
        >>> from ccdea_core import guess_roles, read_table
        >>> frame = read_table(b"School,x,y,y_sd\\nA,5,60,2\\nB,5,45,1.5")
        >>> schools = prepare(frame, guess_roles(frame).roles)
        >>> schools.deviation_noise().deviations(schools.data)["y"].tolist()
        [2.0, 1.5]
        """
        if self.deviations.columns.empty:
            raise ModelError(
                "No column holds a deviation or variance. Add one named like "
                f"{self.data.outputs[0]}_sd, or give a column that role.",
                "noise",
            )
        table = self.deviations.reindex(columns=list(self.data.variables), fill_value=0.0)
        return Noise.absolute(table[list(self.data.inputs)], table[list(self.data.outputs)])


def unit_names(frame: pd.DataFrame, roles: Mapping[str, str]) -> list[str]:
    """The unit of each row, as `prepare` names it, whatever faults the table has.

    Parameters
    ----------
    frame : DataFrame
    roles : mapping of column to role
        Only the name column matters. Without one, the units are numbered from 1.

    Examples
    --------
    >>> unit_names(pd.DataFrame({"Branch": ["North", None]}), {"Branch": "name"})
    ['North', '(data row 2)']
    """
    naming = [column for column, role in roles.items() if role == markers.NAME]
    place = next(iter(find(naming, list(frame.columns))), None)
    if place is not None:
        names = _labels(frame.iloc[:, place])
    elif pd.api.types.is_integer_dtype(frame.index) and frame.index.name is None:
        names = [str(number + 1) for number in frame.index]
    else:
        names = _labels(frame.index.to_flat_index().to_series())
    return [name or _nameless(row) for row, name in enumerate(names)]


def prepare(
    frame: pd.DataFrame,
    roles: Mapping[str, str],
    *,
    period: str | int | None = None,
    leave_out: Iterable[str] = (),
) -> Prepared:
    """Build the Dataset that a table and its roles describe.

    Parameters
    ----------
    frame : DataFrame
        A row a unit, or, with a period column, a row for each unit and period.
    roles : mapping of column to role
        As `guess_roles` gives them. Columns that are not named are ignored.
    period : str, optional
        Use this period alone, instead of each unit's means.
    leave_out : list of str
        Units to leave out.

    Raises
    ------
    DataError
        Naming every bad cell at once. Leaving out its ``units`` mends it.

    Examples
    --------
    >>> frame = pd.DataFrame({"Farm": list("ABC"), "Area": [2, 3, "?"], "Rice": [5, 4, 6]})
    >>> roles = {"Farm": "name", "Area": "input", "Rice": "output"}
    >>> prepare(frame, roles, leave_out=["C"]).data.units
    ('A', 'B')
    """
    chosen = Assignment.of(frame, roles)
    rows = pd.DataFrame({"unit": unit_names(frame, roles)}, dtype=object)
    rows["period"] = _labels(chosen.column(chosen.period)) if chosen.period else ""
    periods = _in_order(rows["period"])
    rows, notes = _select(rows, periods, period, leave_out)
    repeated = chosen.period is not None and period is None
    _check_labels(rows, chosen, repeated)
    values = _values(rows, chosen, repeated)
    variances = pd.DataFrame(
        {base: values[column] ** power for base, (column, power) in chosen.spreads.items()},
        index=values.index,
    )
    means = values[chosen.variables]
    if repeated:
        means = means.groupby(level=0, sort=False).mean()
        variances = variances.groupby(level=0, sort=False).mean()
    data = Dataset.from_frame(
        means,
        inputs=chosen.having(*markers.INPUTS),
        outputs=chosen.having(*markers.OUTPUTS),
        non_discretionary=chosen.having(markers.FIXED_INPUT, markers.FIXED_OUTPUT),
        undesirable=chosen.having(markers.UNDESIRABLE),
    )
    observations = {}
    if len(means) < len(values):
        observations = _observations(rows, values, data, periods)
        notes += _repeat_notes(rows, bool(chosen.spreads))
    return Prepared(data, periods, variances**0.5, observations, (*chosen.notes, *notes))


def _labels(cells: "pd.Series[str]") -> list[str]:
    codes, distinct = pd.factorize(cells)
    # Blank cells have the code -1, which picks the last text.
    texts = np.array([*(label(cell).removesuffix(" 00:00:00") for cell in distinct), ""], object)
    return list(texts[codes])


def _nameless(row: int) -> str:
    return f"(data row {row + 1})"


def _in_order(periods: "pd.Series[str]") -> tuple[str, ...]:
    found = [period for period in periods.unique() if period]
    try:
        return tuple(sorted(found, key=float))
    except ValueError:
        return tuple(found)


def _select(
    rows: pd.DataFrame, periods: tuple[str, ...], period: object, leave_out: Iterable[str]
) -> tuple[pd.DataFrame, list[str]]:
    notes = []
    units, unwanted = list(rows["unit"].unique()), as_names(leave_out)
    places = find(unwanted, units) if unwanted else []
    if dropped := [units[place] for place in places if place is not None]:
        rows = rows[~rows["unit"].isin(dropped)]
        notes.append(f"Left out on request: {listing(dropped)}.")
    if unknown := [f"“{name}”" for name, at in zip(unwanted, places, strict=True) if at is None]:
        notes.append(f"There is no unit named {listing(unknown)} to leave out.")
    if period is not None:
        place = find([period], periods)[0]
        if place is None:
            known = (
                f"The periods are {listing(periods, 20)}" if periods else "No column is the period"
            )
            raise DataError(f"There is no period “{period}”. {known}.")
        # A row without a period may belong to this one, so it stays to be named.
        before, rows = rows["unit"].unique(), rows[rows["period"].isin([periods[place], ""])]
        present = set(rows["unit"])
        absent = [unit for unit in before if unit not in present]
        lacking = f" It has no row for {listing(absent)}." if absent else ""
        notes.append(f"Only period {periods[place]} is used.{lacking}")
    if rows.empty and dropped:
        raise DataError("Every unit is left out.")
    return rows, notes


def _check_labels(rows: pd.DataFrame, chosen: Assignment, repeated: bool) -> None:
    count = rows["unit"].nunique()
    if count > LIMITS.units:
        raise DataError(f"The table has {count:,} units; the limit is {LIMITS.units:,}.")
    suspects = rows["unit"][rows["unit"].str.startswith("(data row ")]
    if nameless := [unit for row, unit in suspects.items() if unit == _nameless(int(str(row)))]:
        raise DataError(
            f"Every unit needs a name, but {chosen.name} is empty in {listing(nameless)}. Fill it "
            "in, choose another name column, or leave those rows out.",
            cells=[(unit, chosen.name or "") for unit in nameless],
        )
    if chosen.period is None:
        return
    if repeated and chosen.name is None and count == len(rows):
        raise DataError("Repeated observations need a name column, to say whose they are.")
    if undated := list(rows["unit"][rows["period"] == ""].unique()):
        raise DataError(
            f"{chosen.period} is empty in a row of {listing(undated)}. Fill it in, or leave those "
            "units out.",
            cells=[(unit, chosen.period) for unit in undated],
        )
    twice = rows[rows.duplicated()].drop_duplicates()
    if len(twice):
        pairs = listing(twice["unit"] + " in " + twice["period"])
        raise DataError(
            f"A unit has one row a period, but there are more for {pairs}. Correct the data, or "
            "choose another name or period column.",
            units=twice["unit"],
        )


def _values(rows: pd.DataFrame, chosen: Assignment, repeated: bool) -> pd.DataFrame:
    """The numbers of the variables and their spreads, a row for each of `rows`."""
    spreads = [column for column, _ in chosen.spreads.values()]
    columns = chosen.variables + spreads
    cells = chosen.frame[columns].iloc[rows.index]
    shown = tuple(rows["unit"] + " in " + rows["period"] if repeated else rows["unit"])
    unit_of = dict(zip(shown, rows["unit"], strict=True))
    try:
        values: Floats = checked_numbers(cells, shown, columns)
    except DataError as error:
        raise DataError(
            str(error), dict.fromkeys((unit_of[u], c) for u, c in error.cells)
        ) from None
    negative = [
        (shown[j], spreads[k]) for j, k in np.argwhere(values[:, len(chosen.variables) :] < 0)
    ]
    if negative:
        raise DataError(
            "A deviation or variance cannot be negative, as it is for "
            f"{listing(f'{unit} ({column})' for unit, column in negative)}.",
            cells=[(unit_of[unit], column) for unit, column in negative],
        )
    return pd.DataFrame(values, index=pd.Index(list(rows["unit"]), name="unit"), columns=columns)


def _observations(
    rows: pd.DataFrame, values: pd.DataFrame, data: Dataset, periods: tuple[str, ...]
) -> dict[str, pd.DataFrame]:
    seen = set(rows["period"])
    index = pd.Index(data.units, name="unit")
    columns = pd.Index([period for period in periods if period in seen], name="period")
    if len(index) * len(columns) * len(data.variables) > LIMITS.cells:
        raise DataError(
            f"{len(index):,} units by {len(columns):,} periods by {len(data.variables)} variables "
            f"is past the limit of {LIMITS.cells:,} cells. Use periods that the units share."
        )
    places = (
        index.get_indexer(pd.Index(rows["unit"])),
        columns.get_indexer(pd.Index(rows["period"])),
    )
    observations = {}
    for variable in data.variables:
        table = np.full((len(index), len(columns)), np.nan)
        table[places] = values[variable].to_numpy()
        observations[variable] = pd.DataFrame(table, index=index, columns=columns)
    return observations


def _repeat_notes(rows: pd.DataFrame, has_spreads: bool) -> list[str]:
    counts = rows["unit"].value_counts(sort=False)
    span = (
        f"{counts.min()}" if counts.min() == counts.max() else f"{counts.min()} to {counts.max()}"
    )
    notes = [f"The data are each unit's means over {span} periods."]
    if once := list(counts.index[counts == 1]):
        notes.append(f"Seen in one period only, so with no spread to measure: {listing(once)}.")
    keys = pd.Index([folded(unit) for unit in counts.index])
    if alike := list(counts.index[keys.duplicated(keep=False)]):
        notes.append(
            f"{listing(alike)} differ only in case or spacing, but count as separate units."
        )
    if has_spreads:
        notes.append("Deviation columns were averaged over the periods, as variances.")
    return notes
