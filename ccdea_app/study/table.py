"""A table that can sit in a frozen dataclass: immutable, comparable and plain in JSON."""

import hashlib
import json
import math
from numbers import Real
from typing import Any

import pandas as pd

from ccdea_app.study.once import once

Cell = str | float | None


def plain_cell(value: Any) -> Cell:
    """Return a frame's cell as JSON can hold it."""
    if isinstance(value, str):
        return value
    if pd.isna(value):
        return None
    if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
        return value if isinstance(value, int) else float(value)
    return str(value)


class FrozenTable:
    """A frame's columns and cells, without its index.

    A table with a row a unit (directions, a covariance matrix) has the names in its first column:
    make one with `FrozenTable.labelled` and get it back with `by_unit`.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame.reset_index(drop=True).rename(columns=str)

    @classmethod
    def labelled(cls, frame: pd.DataFrame) -> "FrozenTable":
        """Freeze a frame that is indexed by unit name."""
        return cls(frame.rename(index=str).rename_axis("").reset_index(allow_duplicates=True))

    @classmethod
    def from_rows(cls, columns: list[str], rows: list[list[Cell]]) -> "FrozenTable":
        """Freeze plain cells."""
        return cls(pd.DataFrame(rows, columns=columns))

    @property
    def columns(self) -> list[str]:
        """The column names."""
        return list(self._frame.columns)

    def __len__(self) -> int:
        return len(self._frame)

    def frame(self) -> pd.DataFrame:
        """Return a copy as a frame with a default index."""
        return self._frame.copy()

    def by_unit(self) -> pd.DataFrame:
        """Return a copy indexed by the first column."""
        return self._frame.iloc[:, 1:].set_axis([str(name) for name in self._frame.iloc[:, 0]])

    def rows(self) -> list[list[Cell]]:
        """Return the cells as plain values."""
        return [[plain_cell(cell) for cell in row] for row in self._frame.to_numpy(object).tolist()]

    @once
    def digest(self) -> str:
        """A fingerprint of every cell."""
        state = hashlib.sha256(json.dumps(self.columns).encode())
        for _, column in self._frame.items():
            if column.dtype.kind == "f" and column.notna().all():
                state.update(column.to_numpy(float).tobytes())
            else:
                state.update(json.dumps([plain_cell(cell) for cell in column.tolist()]).encode())
        return state.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FrozenTable) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        return f"FrozenTable({len(self)} rows, {len(self.columns)} columns)"
