"""Where the data come from, and what the user has said about them."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field

import pandas as pd

from ccdea_app.study.frozen import Cell, FrozenTable, digest
from ccdea_app.study.rows import with_group
from ccdea_core import (
    DataError,
    Prepared,
    Reading,
    RoleGuess,
    guess_roles,
    inspect_table,
    prepare,
    unit_names,
)
from ccdea_core.lazy import lazy_property


@dataclass(frozen=True)
class ReadOptions:
    """The keywords of `ccdea_core.inspect_table`; None means detect."""

    sheet: str | int | None = None
    header_row: int | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    keep_rows: tuple[int, ...] = ()
    skip_rows: tuple[int, ...] = ()
    transpose: bool | None = None
    periods_in_columns: bool = False
    join: bytes | None = field(default=None, repr=False)
    join_sheet: str | int | None = None


@dataclass(frozen=True)
class DataFile:
    """A file and how to read it. It is read once, on first use.

    Attributes
    ----------
    content
        The file's bytes, or the table that a saved analysis holds in their place.
    sample
        The key in `SAMPLES`, if it is one.
    join_name
        The name of the file in `options.join`.
    saved_steps
        The `steps` that made a saved analysis's table.
    """

    name: str
    content: bytes | FrozenTable = field(repr=False)
    options: ReadOptions = field(default_factory=ReadOptions)
    sample: str | None = None
    join_name: str = ""
    saved_steps: tuple[str, ...] = ()

    @lazy_property
    def reading(self) -> Reading | None:
        """How the file was read; None for the table of a saved analysis."""
        if isinstance(self.content, FrozenTable):
            return None
        return inspect_table(self.content, **asdict(self.options))

    @lazy_property
    def frame(self) -> pd.DataFrame:
        """The table as read, before edits. Do not change it in place."""
        if isinstance(self.content, FrozenTable):
            return self.content.frame()
        assert self.reading is not None
        return self.reading.frame

    @property
    def steps(self) -> tuple[str, ...]:
        """What was done to bring the table into its form, in words."""
        if (reading := self.reading) is None:
            return self.saved_steps
        steps = {
            "transposed": reading.transposed,
            "periods read from the columns": reading.periods_in_columns,
            f"joined with {self.join_name}": self.options.join is not None,
            f"joined with sheet “{reading.join_sheet}”": (
                self.options.join is None and reading.join_sheet is not None
            ),
        }
        return tuple(step for step, taken in steps.items() if taken)

    @lazy_property
    def guess(self) -> RoleGuess:
        """The roles that the columns seem to have."""
        return with_group(guess_roles(self.frame), self.frame)

    @lazy_property
    def digest(self) -> str:
        """A fingerprint of the content and the options."""
        return digest(self.content, self.options)


@dataclass(frozen=True)
class CellEdit:
    """A corrected cell. `row` is the position, from 0, in the table as read."""

    row: int
    column: str
    value: Cell


@dataclass(frozen=True)
class DataSource:
    """A file with its roles and corrections. Vary one with `dataclasses.replace`.

    Attributes
    ----------
    roles
        By column, as `ccdea_core.prepare` takes them; None means the file's guess.
    left_out
        Names of units.
    period
        One period of repeated observations; None means their means.
    complete_only, number_duplicates
        As for `ccdea_core.prepare`.
    """

    file: DataFile
    roles: Mapping[str, str] | None = None
    edits: tuple[CellEdit, ...] = ()
    left_out: tuple[str, ...] = ()
    period: str | None = None
    complete_only: bool = False
    number_duplicates: bool = False

    @property
    def roles_in_force(self) -> dict[str, str]:
        """The stated roles, or else the guessed ones."""
        return dict(self.file.guess.roles if self.roles is None else self.roles)

    @lazy_property
    def frame(self) -> pd.DataFrame:
        """The table with the edits made. Do not change it in place."""
        frame = self.file.frame.copy()
        for edit in self.edits:
            if edit.column not in frame.columns or not 0 <= edit.row < len(frame):
                raise DataError(
                    f"A correction is for row {edit.row + 1} of {edit.column}, "
                    "which the table does not have."
                )
        for column in {edit.column for edit in self.edits}:
            cells = frame[column].tolist()
            for edit in self.edits:
                if edit.column == column:
                    cells[edit.row] = edit.value
            frame[column] = cells
        return frame

    @property
    def row_units(self) -> list[str]:
        """The unit of each row, whatever faults the table has."""
        roles = self.roles_in_force
        return unit_names(self.frame, roles, number_duplicates=self.number_duplicates)

    @lazy_property
    def prepared(self) -> Prepared:
        """The data set, with whatever the file says of its noise."""
        return prepare(
            self.frame,
            self.roles_in_force,
            period=self.period,
            leave_out=self.left_out,
            complete_only=self.complete_only,
            number_duplicates=self.number_duplicates,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What the user should know of how the file became the data set."""
        reading = None if self.file.sample else self.file.reading
        return (*((reading.summary, *reading.notes) if reading else ()), *self.prepared.notes)

    @property
    def notes_by_period(self) -> tuple[str, ...]:
        """The notes that hold where each period is taken on its own."""
        panel = self.prepared.data.panel
        return tuple(note for note in self.notes if not panel or note not in panel.notes_on_means)
