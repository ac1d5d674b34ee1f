"""Dataclasses to plain JSON values and back, checked against their type annotations."""

import dataclasses
import sys
from collections.abc import Mapping
from types import NoneType, UnionType
from typing import Any, Literal, Union, get_args, get_origin, get_type_hints

from ccdea_app.study.table import FrozenTable

_NOUNS = {str: "text", float: "a number", int: "a whole number", bool: "true or false"}


class ShapeError(ValueError):
    """A JSON value is not what its place calls for."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(f"{place} {problem}")
        self.place = place


def encode(value: Any) -> Any:
    """Return plain JSON values for a dataclass and all it holds."""
    if isinstance(value, FrozenTable):
        return {"columns": value.columns, "rows": value.rows()}
    if dataclasses.is_dataclass(value):
        return {item.name: encode(getattr(value, item.name)) for item in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: encode(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [encode(item) for item in value]
    return value


def decode(kind: Any, value: Any, place: str) -> Any:
    """Build `kind` from plain JSON values. Missing and unknown entries are errors."""
    origin, parts = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return _decode_union(parts, value, place)
    if origin is tuple:
        return _decode_tuple(parts, value, place)
    if origin is Mapping:
        entries = _expect(dict, value, place, "a set of named values")
        return {
            _decode_plain(str, key, place): decode(parts[1], item, f"{place}.{key}")
            for key, item in entries.items()
        }
    if origin is Literal:
        if value not in parts:
            raise ShapeError(place, "should be " + " or ".join(map(repr, parts)))
        return value
    if kind is FrozenTable:
        return _decode_table(value, place)
    if isinstance(kind, type) and dataclasses.is_dataclass(kind):
        hints = get_type_hints(kind)
        _expect_entries(value, list(hints), place)
        return kind(**{key: decode(hints[key], value[key], f"{place}.{key}") for key in hints})
    return _decode_plain(kind, value, place)


def _expect(kind: type, value: Any, place: str, noun: str) -> Any:
    if not isinstance(value, kind):
        raise ShapeError(place, f"should be {noun}")
    return value


def _expect_entries(value: Any, names: list[str], place: str) -> None:
    _expect(dict, value, place, "a set of named values")
    for name in names:
        if name not in value:
            raise ShapeError(f"{place}.{name}", "is missing")
    for name in value:
        if name not in names:
            raise ShapeError(f"{place}.{name}", "does not belong there")


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) <= sys.float_info.max


def _is_text(value: Any) -> bool:
    # JSON can spell half of a surrogate pair, which no encoding can write out again.
    return type(value) is str and value.encode(errors="replace").decode() == value


def _decode_plain(kind: type, value: Any, place: str) -> Any:
    if kind is float and _is_number(value):
        return float(value)
    if (kind is str and _is_text(value)) or (kind in (int, bool, NoneType) and type(value) is kind):
        return value
    raise ShapeError(place, f"should be {_NOUNS.get(kind, 'null')}")


def _decode_tuple(parts: tuple[Any, ...], value: Any, place: str) -> tuple[Any, ...]:
    items = _expect(list, value, place, "a list")
    kinds = parts[:1] * len(items) if parts[-1] is Ellipsis else parts
    if len(kinds) != len(items):
        raise ShapeError(place, f"should have {len(kinds)} values")
    return tuple(decode(kinds[at], item, f"{place}[{at}]") for at, item in enumerate(items))


def _decode_union(kinds: tuple[Any, ...], value: Any, place: str) -> Any:
    # Dataclasses that share a place say which they are in `source`.
    tag = value.get("source") if isinstance(value, dict) else None
    tagged = [kind for kind in kinds if tag is not None and getattr(kind, "source", None) == tag]
    errors = []
    for kind in tagged or kinds:
        try:
            return decode(kind, value, place)
        except ShapeError as error:
            errors.append(error)
    raise max(errors, key=lambda error: len(error.place))


def _decode_table(value: Any, place: str) -> FrozenTable:
    _expect_entries(value, ["columns", "rows"], place)
    columns = list(_decode_tuple((str, ...), value["columns"], f"{place}.columns"))
    if not columns or len(set(columns)) < len(columns):
        raise ShapeError(f"{place}.columns", "should be distinct names")
    rows = _expect(list, value["rows"], f"{place}.rows", "a list")
    for at, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(columns):
            raise ShapeError(f"{place}.rows[{at}]", f"should be a list of {len(columns)} cells")
        if not all(cell is None or _is_number(cell) or _is_text(cell) for cell in row):
            raise ShapeError(f"{place}.rows[{at}]", "should hold only numbers, text and null")
    return FrozenTable.from_rows(columns, rows)
