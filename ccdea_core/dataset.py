"""The units, and the mean of each input and output."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats, Mask
from ccdea_core.display import Displayed
from ccdea_core.errors import CcdeaError, DataError, listing
from ccdea_core.lazy import lazy_property
from ccdea_core.limits import LIMITS, NARROW
from ccdea_core.names import as_names, label, locate
from ccdea_core.panel import Panel

# Squares and ratios of values must stay inside floating point.
_LARGEST = 1e100
_CELLS_SHOWN = 8


@dataclass(frozen=True, eq=False, repr=False)
class Dataset(Displayed):
    """An immutable table of units by variables. Build one with `from_frame`.

    Attributes
    ----------
    units, inputs, outputs : tuple of str
        Names, in the data's order. Undesirable outputs are the last inputs.
    values : ndarray
        Unit by variable, the inputs first. It cannot be written to.
    non_discretionary, undesirable : tuple of str
        The variables in those roles.
    groups : tuple of str
        Each unit's group, or "" for none. Empty unless `prepare` was given a group column.
    panel : object or None
        The values behind the means, period by period, which `prepare` keeps for `change`.
    non_controllable : tuple of str
        Those of the non-discretionary variables that the peers must match exactly.
    all_periods : object or None
        If the values are of one period, the same units in every period, which `prepare` keeps for
        `estimate_noise`.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> data
    <Dataset: 2 units; inputs Staff; outputs Loans>
    >>> data.variables
    ('Staff', 'Loans')
    """

    units: tuple[str, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    values: Floats
    non_discretionary: tuple[str, ...] = ()
    undesirable: tuple[str, ...] = ()
    groups: tuple[str, ...] = ()
    panel: Panel | None = None
    non_controllable: tuple[str, ...] = ()
    all_periods: Panel | None = None

    def __post_init__(self) -> None:
        values = np.array(self.values, dtype=float, order="C")
        values.setflags(write=False)
        object.__setattr__(self, "values", values)
        if not {*self.non_controllable} <= {*self.non_discretionary}:
            fixed = self.non_discretionary + self.non_controllable
            ordered = tuple(name for name in self.variables if name in fixed)
            object.__setattr__(self, "non_discretionary", ordered)
        # dataclasses.replace copies every field, so drop those that do not fit the new values.
        if len(self.groups) != len(self.units):
            object.__setattr__(self, "groups", ())
        if self.panel is not None and not self.panel.has_means(values):
            object.__setattr__(self, "panel", None)
        if self.all_periods is not None and not self.all_periods.has_period(values):
            object.__setattr__(self, "all_periods", None)

    def __repr__(self) -> str:
        roles = {
            "inputs": [name for name in self.inputs if name not in self.undesirable],
            "outputs": self.outputs,
            "undesirable": self.undesirable,
            "non-discretionary": [
                name for name in self.non_discretionary if name not in self.non_controllable
            ],
            "non-controllable": self.non_controllable,
        }
        named = [f"{role} {listing(names, 5)}" for role, names in roles.items() if names]
        return f"<Dataset: {len(self.units):,} units; {'; '.join(named)}>"

    @lazy_property
    def _labels(self) -> "pd.Index[str]":
        # This is cached, because for small data building the index is a large part of a solve.
        return pd.Index(self.units, name="unit")

    def _displayed(self) -> pd.DataFrame:
        return self.frame

    @classmethod
    def from_frame(
        cls,
        frame: pd.DataFrame,
        name: str | None = None,
        inputs: Sequence[str] = (),
        outputs: Sequence[str] = (),
        *,
        non_discretionary: Sequence[str] = (),
        undesirable: Sequence[str] = (),
        non_controllable: Sequence[str] = (),
    ) -> Self:
        """Build a Dataset from the chosen columns of a table with one row for each unit.

        Parameters
        ----------
        frame : DataFrame
            Such as `read_table` returns.
        name : str, optional
            The column of unit names. Without it the index names them, and a default index
            numbers them from 1.
        inputs, outputs : list of str
            Column names; letter case and stray spaces are ignored.
        non_discretionary : list of str
            Inputs or outputs that a unit cannot change: their direction and weight are 0.
        undesirable : list of str
            Outputs of which less is better. They are treated as inputs.
        non_controllable : list of str
            Inputs or outputs that a unit cannot change, and that its peers must match exactly.

        Raises
        ------
        DataError
            Naming every cell that is missing or not a number, or another fault of the table.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset
        >>> frame = pd.DataFrame({"Mill": ["A", "B"], "Wood": 4, "Paper": [3, 2], "Waste": [1, 2]})
        >>> Dataset.from_frame(frame, "Mill", ["Wood"], ["Paper"], undesirable=["Waste"])
        <Dataset: 2 units; inputs Wood; outputs Paper; undesirable Waste>
        """
        if not isinstance(frame, pd.DataFrame):
            raise DataError("The data must be a pandas DataFrame, such as read_table returns.")
        columns = [label(column) for column in frame.columns]
        bad_outputs = _columns(undesirable, columns)
        ins = _columns(inputs, columns) + bad_outputs
        outs = [place for place in _columns(outputs, columns) if place not in bad_outputs]
        naming = [] if name is None else _columns([name], columns)
        _check_roles(naming, ins, outs, columns)
        variables = [columns[place] for place in ins + outs]
        fixed = locate(non_discretionary, variables, "input or output")
        matched = locate(non_controllable, variables, "input or output")
        units = _unit_names(frame, naming)
        data = cls(
            units=units,
            inputs=tuple(variables[: len(ins)]),
            outputs=tuple(variables[len(ins) :]),
            values=checked_numbers(frame.iloc[:, ins + outs], units, variables),
            non_discretionary=tuple(variables[place] for place in sorted(set(fixed))),
            undesirable=tuple(columns[place] for place in bad_outputs),
            non_controllable=tuple(variables[place] for place in sorted(set(matched))),
        )
        refuse_free_lunch(data)
        return data

    @property
    def variables(self) -> tuple[str, ...]:
        """The inputs, then the outputs."""
        return self.inputs + self.outputs

    @property
    def frame(self) -> pd.DataFrame:
        """A copy of the values, unit by variable."""
        return labelled(self, self.values)

    @property
    def notes(self) -> tuple[str, ...]:
        """Warnings about data that can be scored, but whose scores may be uninformative."""
        notes, all_zeros = [], unreported(self)
        if all_zeros.any():
            names = [unit for unit, zero in zip(self.units, all_zeros, strict=True) if zero]
            notes.append(
                f"Every input and output is 0 for {listing(names)}, which is taken as not "
                "reported: such a unit has no score and is never a peer."
            )
        count = len(self.units) - int(all_zeros.sum())
        enough = enough_units(self)
        if count < enough:
            notes.append(
                f"{count} units are few for {len(self.variables)} variables, so many will "
                f"look efficient. A common rule asks for at least {enough}."
            )
        spread = np.ptp(self.values[~all_zeros] if count else self.values, axis=0)
        notes += [
            f"{variable} is constant: it is the same for every unit."
            for variable, width in zip(self.variables, spread, strict=True)
            if width == 0
        ]
        narrow = (spread > 0) & (spread < NARROW * np.abs(self.values).max(axis=0))
        if narrow.any():
            notes.append(
                f"The values of {listing(np.array(self.variables)[narrow])} differ by less than "
                f"{NARROW:.1%} between units. Unless the returns to scale are variable, results "
                "that depend on those differences, above all slacks and critical noise, may be "
                "inexact."
            )
        return tuple(notes)


def require_dataset(data: object) -> None:
    """Raise an error unless `data` is a Dataset. A common mistake is to pass a DataFrame."""
    if not isinstance(data, Dataset):
        raise CcdeaError("Pass a Dataset, such as Dataset.from_frame returns.")


def labelled(data: Dataset, values: Floats) -> pd.DataFrame:
    """A copy of a unit by variable array, with the data's names."""
    index = pd.Index(data.units, name="unit")
    return pd.DataFrame(values, index=index, columns=list(data.variables), copy=True)


def enough_units(data: Dataset) -> int:
    """How many units the rule of thumb of Cooper, Seiford and Tone (2007) asks for."""
    m, s = len(data.inputs), len(data.outputs)
    return max(m * s, 3 * (m + s))


def unreported(data: Dataset) -> Mask:
    """The units whose every value is 0.

    Such a unit counts as not reported. If it could be a peer, any mix of peers could be scaled down
    at no cost, which would turn VRS into NIRS.
    """
    return all_zero(data.values, len(data.inputs))


def all_zero(values: Floats, inputs: int) -> Mask:
    """Mark the rows that are all 0. None is marked if an input column has a negative value."""
    # Where inputs go below zero, zero is a value like any other.
    return np.asarray(~values.any(axis=1) & (values[:, :inputs] >= 0).all())


def signs(data: Dataset) -> Floats:
    """−1 for each input and +1 for each output."""
    return np.repeat([-1.0, 1.0], [len(data.inputs), len(data.outputs)])


def discretion(data: Dataset) -> Floats:
    """1 for each variable that a unit can change, else 0."""
    return np.array([float(name not in data.non_discretionary) for name in data.variables])


def _columns(wanted: Sequence[str], columns: list[str]) -> list[int]:
    try:
        places = locate(as_names(wanted), columns, "column")
    except CcdeaError as error:
        raise DataError(str(error)) from None
    for place in places:
        if columns.count(columns[place]) > 1:
            raise DataError(f"Two columns are named {columns[place]}. Rename one of them.")
    return places


def _check_roles(naming: list[int], ins: list[int], outs: list[int], columns: list[str]) -> None:
    twice = [columns[place] for place, count in Counter(naming + ins + outs).items() if count > 1]
    if twice:
        raise DataError(f"A column can have one role only, but {listing(twice)} is chosen twice.")
    for chosen, noun in ((ins, "input"), (outs, "output")):
        if not chosen:
            raise DataError(f"Choose at least one {noun} column.")
    if len(ins + outs) > LIMITS.variables:
        raise DataError(
            f"{len(ins + outs)} inputs and outputs are chosen; the limit is {LIMITS.variables}."
        )


def _unit_names(frame: pd.DataFrame, naming: list[int]) -> tuple[str, ...]:
    if len(frame) == 0:
        raise DataError("The table has no data rows.")
    if len(frame) == 1:
        raise DataError("The table has only one unit, and DEA needs at least two to compare.")
    if len(frame) > LIMITS.units:
        raise DataError(f"The table has {len(frame):,} units; the limit is {LIMITS.units:,}.")
    if not naming and frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame))):
        return tuple(str(number) for number in range(1, len(frame) + 1))
    given = frame.iloc[:, naming[0]] if naming else frame.index.to_flat_index().to_series()
    names = ["" if blank else label(name) for name, blank in zip(given, given.isna(), strict=True)]
    unnamed = [row for row, name in enumerate(names, start=1) if not name]
    if unnamed:
        raise DataError(f"Every unit needs a name, but data row {listing(unnamed)} has none.")
    refuse_duplicates(names, range(1, len(names) + 1), "data rows")
    return tuple(names)


def refuse_duplicates(names: Sequence[str], numbers: Sequence[int], noun: str) -> None:
    """Refuse duplicate names. The message refers to the rows by `noun` and `numbers`."""
    rows: dict[str, list[int]] = {name: [] for name, n in Counter(names).items() if n > 1}
    if not rows:
        return
    for name, number in zip(names, numbers, strict=True):
        rows.get(name, []).append(number)
    shown = "; ".join(f"{noun} {listing(found, 4)}" for found in list(rows.values())[:4])
    raise DataError(
        f"More than one row is named {listing(rows, 4)} ({shown}). If they are different units, "
        "number the duplicates or choose another name column. If they are repeated observations "
        "of a unit, say which column is the period.",
        units=rows,
        option="number_duplicates",
    )


def checked_numbers(cells: pd.DataFrame, units: tuple[str, ...], variables: list[str]) -> Floats:
    """Convert the cells to floats, or raise an error that lists every cell without a number."""
    values = usable_numbers(cells)
    bad = np.argwhere(np.isnan(values))
    if len(bad):
        some = bad if len(bad) <= _CELLS_SHOWN else bad[:3]
        shown = "; ".join(
            f"{units[j]}, {variables[k]} ({_describe_cell(cells.iat[j, k])})" for j, k in some
        )
        if len(some) < len(bad):
            columns = Counter(variables[k] for k in bad[:, 1]).most_common()
            where = listing((f"{count:,} in {column}" for column, count in columns), 4)
            where = f"all in {columns[0][0]}" if len(columns) == 1 else where
            shown = f"{where}. The first are {shown}"
        count = "One cell has" if len(bad) == 1 else f"{len(bad):,} cells have"
        raise DataError(
            f"{count} no usable number: {shown}. Correct the data, or leave those units out.",
            cells=[(units[j], variables[k]) for j, k in bad],
        )
    return values


def usable_numbers(cells: pd.DataFrame) -> Floats:
    """Convert the cells to floats, with NaN for a non-number or a size beyond 1e±100."""
    values = np.column_stack([_as_floats(column) for _, column in cells.items()])
    size = np.abs(values)
    return np.where((size <= _LARGEST) & ((size >= 1 / _LARGEST) | (size == 0)), values, np.nan)


def _as_floats(column: "pd.Series[float]") -> Floats:
    # pandas would turn a date into its count of nanoseconds.
    if column.dtype.kind in "Mmc":
        return np.full(len(column), np.nan)
    numbers = pd.to_numeric(column, errors="coerce")
    return np.asarray(numbers.to_numpy(dtype=float, na_value=np.nan))


def _describe_cell(cell: object) -> str:
    text = str(cell).strip()
    return "empty" if cell is None or text in ("", "nan", "<NA>", "NaT") else f"“{text[:40]}”"


def refuse_free_lunch(data: Dataset) -> None:
    """Refuse a unit with some output and no input at all."""
    ins, outs = np.hsplit(data.values, [len(data.inputs)])
    free = [data.units[j] for j in np.flatnonzero(~ins.any(axis=1) & (outs > 0).any(axis=1))]
    # Where inputs go below zero, zero is a value like any other.
    if free and (ins >= 0).all():
        raise DataError(
            f"Every input is zero for {listing(free)}, yet there is some output. That makes the "
            "other units' scores meaningless: correct the data, or leave those units out.",
            units=free,
        )
