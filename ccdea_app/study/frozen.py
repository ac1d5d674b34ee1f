"""Immutable tables, and fingerprints by which studies are compared and cached."""

import dataclasses
import hashlib
import json
import math
from collections.abc import Mapping
from numbers import Real
from typing import Any

import pandas as pd

from ccdea_core.lazy import lazy_property

Cell = str | float | None


def digest(*parts: object) -> str:
    """Return a fingerprint of sources, settings and plain values.

    Files and tables remember their own fingerprint, so this is cheap at any size.
    """
    text = json.dumps(parts, default=_describe, sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _describe(part: Any) -> object:
    if hasattr(part, "digest"):
        return part.digest
    if dataclasses.is_dataclass(part):
        compared = (item.name for item in dataclasses.fields(part) if item.compare)
        return {name: getattr(part, name) for name in compared}
    if isinstance(part, bytes):
        return hashlib.sha256(part).hexdigest()
    if isinstance(part, Mapping):
        return dict(part)
    return part.tolist()  # NumPy numbers and arrays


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

    A table with one row per unit (directions, a covariance matrix) has the names in its first
    column: make one with `FrozenTable.labelled` and get it back with `by_unit`.
    """

    def __init__(self, frame: pd.DataFrame) -> None:
        self._frame = frame.reset_index(drop=True).rename(columns=str)

    @classmethod
    def labelled(cls, frame: pd.DataFrame) -> "FrozenTable":
        """Freeze a frame that is indexed by unit name."""
        return cls(frame.rename(index=str).rename_axis("").reset_index(allow_duplicates=True))

    @classmethod
    def __get_pydantic_core_schema__(cls, source: Any, handler: Any) -> Any:
        """In a saved analysis a table is its columns and its rows."""
        from pydantic_core import core_schema as schema

        cell = schema.union_schema(
            [schema.float_schema(), schema.int_schema(ge=-(2**63), le=2**63), schema.str_schema()],
            custom_error_type="cell",
            custom_error_message="should be a number, text or null",
        )
        parts = {
            "columns": schema.list_schema(schema.str_schema()),
            "rows": schema.list_schema(schema.list_schema(schema.nullable_schema(cell))),
        }
        saved = {name: schema.typed_dict_field(part) for name, part in parts.items()}
        return schema.no_info_after_validator_function(
            lambda entries: cls._from_rows(**entries),
            schema.typed_dict_schema(saved, extra_behavior="forbid"),
            serialization=schema.plain_serializer_function_ser_schema(
                lambda table: {"columns": table.columns, "rows": table.rows()}
            ),
        )

    @classmethod
    def _from_rows(cls, columns: list[str], rows: list[list[Cell]]) -> "FrozenTable":
        if not columns or len(set(columns)) < len(columns):
            raise ValueError(".columns should be distinct names")
        for at, row in enumerate(rows):
            if len(row) != len(columns):
                raise ValueError(f".rows[{at}] should be a list of {len(columns)} cells")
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

    @lazy_property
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
