"""Guessing which column is what, and saying what was guessed."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ccdea_core.errors import DataError, listing
from ccdea_core.names import as_names, find, label
from ccdea_core.reading import markers
from ccdea_core.reading.dataset.spreads import add_spreads, spread_columns
from ccdea_core.reading.errors import ReadingError
from ccdea_core.reading.markers import INPUT, INPUTS, OUTPUT, OUTPUTS, UNDESIRABLE, VARIABLES
from ccdea_core.reading.table.headings import unless_repeated
from ccdea_core.reading.table.identifiers import ColumnTraits, find_identifiers


@dataclass(frozen=True)
class RoleGuess:
    """A role for every column.

    Attributes
    ----------
    roles : dict of str to str
        By column, one of `ROLES`, or ``"deviation of <column>"`` or ``"variance of <column>"``.
        Stated variables come in the order stated, which `prepare` keeps.
    notes : tuple of str
        What was guessed, and from what.
    certain : bool
        False if neither the caller nor the file said which are the inputs and the outputs.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import guess_roles
    >>> frame = pd.DataFrame({"Branch": ["North", "South"], "Staff": [12, 20], "Loans": [31, 40]})
    >>> guess = guess_roles(frame)
    >>> guess.roles["Staff"], guess.certain
    ('input', False)
    """

    roles: dict[str, str]
    notes: tuple[str, ...]
    certain: bool


def guess_roles(
    frame: pd.DataFrame,
    *,
    name: str | None = None,
    inputs: Sequence[str] | None = None,
    outputs: Sequence[str] | None = None,
    non_discretionary: Sequence[str] = (),
    undesirable: Sequence[str] = (),
    period: str | None = None,
    group: str | None = None,
    non_controllable: Sequence[str] = (),
) -> RoleGuess:
    """Give every column a role, keeping those that are stated.

    Parameters
    ----------
    frame : DataFrame
        A table, such as `read_table` returns.
    name, period : str, optional
        The column that names the units, and the one that tells their repeats apart.
    group : str, optional
        A column that sorts the units into groups. It is never guessed.
    inputs, outputs, non_discretionary, undesirable, non_controllable : list of str, optional
        Columns by name, ignoring case and stray spaces, or by position from 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import guess_roles
    >>> frame = pd.DataFrame({"Branch": ["North", "South"], "Loans": [31, 40], "Staff": [12, 20]})
    >>> guess_roles(frame, inputs=["staff"], outputs=["2"]).roles
    {'Branch': 'name', 'Staff': 'input', 'Loans': 'output'}
    """
    names = column_names(frame)
    _refuse_rows([inputs, outputs], frame, names)
    columns = {
        column: ColumnTraits.of(column, frame.iloc[:, at]) for at, column in enumerate(names)
    }
    given = {markers.NAME: name, markers.PERIOD: period, INPUT: inputs, OUTPUT: outputs}
    roles = _stated({**given, markers.GROUP: group}, names, _resolve(undesirable, names))
    order = _in_stated_order(names, [c for c, role in roles.items() if role in VARIABLES])
    spreads = spread_columns([c for c in columns.values() if c.name not in roles], names)
    notes = _add_marked(roles, _marked(frame, columns, spreads))
    free = [c for c in columns.values() if c.name not in roles and c.name not in spreads]
    notes += _add_identifiers(roles, columns, free)
    free = [column for column in free if column.name not in roles]
    certain = markers.both_sides(roles.values())
    if not certain:
        notes += _add_by_position(roles, free, frame.attrs.get("joined", ()))
    _add_fixed(roles, _resolve(non_discretionary, names), "non-discretionary")
    _add_fixed(roles, _resolve(non_controllable, names), "non-controllable")
    notes += add_spreads(roles, spreads, frame.attrs.get("percentages", ()))
    unused = [column.name for column in free if column.name not in roles and column.numeric]
    if unused and (inputs is None or outputs is None):
        notes.append(f"Not used as an input or output: {listing(unused)}.")
    return RoleGuess({c: roles.get(c, markers.IGNORE) for c in order}, tuple(notes), certain)


def column_names(frame: pd.DataFrame) -> list[str]:
    """A frame's column names as text, which must differ."""
    if not isinstance(frame, pd.DataFrame):
        raise DataError("The data must be a pandas DataFrame, such as read_table returns.")
    names = pd.Index([label(column) for column in frame.columns], dtype=object)
    if names.has_duplicates:
        raise DataError(f"Two columns are named {listing(names[names.duplicated()].unique())}.")
    return list(names)


def _refuse_rows(sides: list[Sequence[str] | None], frame: pd.DataFrame, names: list[str]) -> None:
    """Offer to turn a table that has the stated variables as rows."""
    wanted = [label(name) for side in sides if side is not None for name in as_names(side)]
    if not wanted or not names or any(place is not None for place in find(wanted, names)):
        return
    labels = [markers.split_marker(label(cell))[0] for cell in frame.iloc[:500, 0]]
    if None not in find(wanted, labels) and not any(name.isdigit() for name in wanted):
        raise ReadingError(
            f"There is no column named {listing(wanted)}, but the rows are named so. If the units "
            "stand in the columns, transpose the table.",
            "transpose",
        )


def _resolve(wanted: object, names: list[str]) -> list[str]:
    """Columns by name, with or without a role marker, or else by position."""
    found, missing = [], []
    unmarked = unless_repeated([markers.split_marker(name)[0] for name in names], names)
    for text in map(label, [] if wanted is None else as_names(wanted)):
        bare = markers.split_marker(text)[0]
        places = [*find([text, bare], names), *find([text], range(1, len(names) + 1))]
        places += find([text], unmarked)
        place = next((place for place in places if place is not None), None)
        if place is None:
            missing.append(f"“{text}”")
        else:
            found.append(names[place])
    if missing:
        raise DataError(
            f"There is no column named {listing(missing)}. The columns are {listing(names, 20)}."
        )
    return found


def _stated(
    given: dict[str, str | Sequence[str] | None], names: list[str], bad: list[str]
) -> dict[str, str]:
    roles = dict.fromkeys(bad, UNDESIRABLE)
    for role, wanted in given.items():
        for column in _resolve(wanted, names):
            if role == OUTPUT and column in bad:
                continue
            if roles.get(column) == role:
                raise DataError(f"{column} is chosen twice as an {role}.")
            if column in roles:
                raise DataError(
                    f"A column can have one role only, but {column} is chosen twice: as "
                    f"{roles[column]} and as {role}."
                )
            roles[column] = role
    return roles


def _in_stated_order(names: list[str], stated: list[str]) -> list[str]:
    """A list of one value a variable follows the order in which the caller named them."""
    chosen, queue = set(stated), iter(stated)
    return [next(queue) if name in chosen else name for name in names]


def _marked(
    frame: pd.DataFrame, columns: dict[str, ColumnTraits], spreads: dict[str, tuple[str, str]]
) -> dict[str, str]:
    """The roles that the file states: by markers or group headings, or else in words."""
    kept = frame.attrs.get("roles")
    kept = kept if isinstance(kept, dict) else {}
    names = [name for name in columns if name not in spreads]
    found = {name: kept.get(name) or markers.split_marker(name)[1] for name in names}
    if not markers.both_sides(found.values()):
        measured = [
            name for name in names if columns[name].numeric and not columns[name].is_row_number
        ]
        found = {name: markers.worded_role(name) for name in measured}
        if any(not (found[c] or columns[c].is_code or columns[c].is_period) for c in measured):
            # Among other figures, a bare X and Y may well be coordinates.
            found = {name: role for name, role in found.items() if len(name) > 1}
        hinted = {name: found.get(name) or markers.hinted_role(name) for name in measured}
        unmarked = [name for name in measured if columns[name].is_measure and not hinted[name]]
        if markers.both_sides(hinted.values()) and len(unmarked) * 4 <= len(measured):
            found = hinted
    return {name: role for name, role in found.items() if role in VARIABLES and role}


def _add_marked(roles: dict[str, str], marked: dict[str, str]) -> list[str]:
    """Take the file's word for each side that the caller left open."""
    if markers.both_sides(roles.values()):
        marked = {c: role for c, role in marked.items() if c in roles}
    stated = set(roles.values())
    added = {}
    for column, role in marked.items():
        side = INPUT if role in INPUTS else OUTPUT
        refines = role != side and roles.get(column) == side
        if refines or (column not in roles and side not in stated):
            added[column] = role
    roles.update(added)
    return [f"From the headings: {_describe(added)}."] if added else []


def _describe(roles: dict[str, str]) -> str:
    groups = {role: [c for c in roles if roles[c] == role] for role in VARIABLES}
    return "; ".join(
        f"{listing(found, 12)} as {role}{'s' * (len(found) > 1)}"
        for role, found in groups.items()
        if found
    )


def _add_identifiers(
    roles: dict[str, str], columns: dict[str, ColumnTraits], free: list[ColumnTraits]
) -> list[str]:
    stated = {role: columns[column] for column, role in roles.items()}
    name, period = find_identifiers(free, stated.get(markers.NAME), stated.get(markers.PERIOD))
    notes = []
    if name is None:
        notes.append("No column names the units, so they are numbered from 1.")
    elif name.name not in roles:
        roles[name.name] = markers.NAME
        if name.numeric or name is not next(iter(columns.values())):
            notes.append(f"The units are named by the column {name.name}.")
    if period is not None and period.name not in roles:
        roles[period.name] = markers.PERIOD
        notes.append(f"Names repeat, so {period.name} was taken as the period.")
    return notes


def _add_by_position(
    roles: dict[str, str], free: list[ColumnTraits], joined: Sequence[str]
) -> list[str]:
    """Follow the custom of inputs first, and of outputs in a `joined` table."""
    rest = [c.name for c in free if c.is_measure]
    has_inputs = any(role in INPUTS for role in roles.values())
    has_outputs = any(role in OUTPUTS for role in roles.values())
    own = sum(column not in joined for column in rest)
    half = own if 0 < own < len(rest) else (len(rest) + 1) // 2
    count = 0 if has_inputs else len(rest) if has_outputs else half
    added = {column: INPUT if at < count else OUTPUT for at, column in enumerate(rest)}
    roles.update(added)
    guess = f" This is only a guess from their order: {_describe(added)}." if added else ""
    return [f"The file does not say which columns are inputs and which are outputs.{guess}"]


def _add_fixed(roles: dict[str, str], fixed: list[str], kind: str) -> None:
    for column in fixed:
        role = roles.get(column)
        if role not in (*INPUTS, *OUTPUTS):
            raise DataError(f"{column} must be an input or output to be {kind}.")
        roles[column] = f"{kind} {INPUT if role in INPUTS else OUTPUT}"
