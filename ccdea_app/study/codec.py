"""Dataclasses to plain JSON values and back, with errors that name the faulty entry."""

import dataclasses
import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from ccdea_core import CcdeaError

# Pydantic is slow to import, and most commands neither save nor open an analysis.
if TYPE_CHECKING:
    from pydantic import ConfigDict, TypeAdapter

# For the outermost dataclass, as its `__pydantic_config__`; those inside it follow.
STRICT: "ConfigDict" = {"strict": True, "extra": "forbid", "allow_inf_nan": False}
_FAULTS = {
    "missing": "is missing",
    "unexpected_keyword_argument": "does not belong there",
    "extra_forbidden": "does not belong there",
    "finite_number": "should be a number",
    "float_type": "should be a number",
    "string_type": "should be text",
}


class EncodedField(NamedTuple):
    """A dataclass's field and its value, with the JSON object that holds it and that one's path."""

    owner: type
    field: dataclasses.Field[Any]
    value: Any
    holder: dict[str, Any]
    place: str


def encode(value: Any) -> dict[str, Any]:
    """Return plain JSON values for a dataclass and all that it holds."""
    document: dict[str, Any] = _adapter(value.__class__).dump_python(value, mode="json")
    return document


def decode(kind: Any, document: dict[str, Any]) -> Any:
    """Build a dataclass from plain JSON values. A missing entry takes its default, if any."""
    from pydantic import ValidationError

    try:
        return _adapter(kind).validate_json(json.dumps(document))
    except ValidationError as error:
        # Every member of a union complains, and the one that got furthest was meant.
        fault = max(error.errors(), key=lambda fault: _closeness(fault, document))
        if fault["type"] == "json_invalid":
            place = next(_unwritable(document, ""), "an entry")
            raise CcdeaError(f"{place.lstrip('.')} is not valid text") from None
        problem = " " + (_FAULTS.get(fault["type"]) or fault["msg"].removeprefix("Input "))
        if fault["type"] == "value_error":
            problem = str(fault["ctx"]["error"])  # a table's own, which continues the path
        raise CcdeaError("".join(_path(fault, document)).lstrip(".") + problem) from None


def entries(value: Any, encoded: Any, place: str = "") -> Iterator[EncodedField]:
    """Yield every field of every dataclass in a value, beside its place in the JSON."""
    if dataclasses.is_dataclass(value):
        for field in dataclasses.fields(value):
            inner = getattr(value, field.name)
            yield EncodedField(type(value), field, inner, encoded, place)
            if field.name in encoded:
                yield from entries(inner, encoded[field.name], f"{place}{field.name}.")
    elif isinstance(value, Mapping):
        for key, inner in value.items():
            yield from entries(inner, encoded[key], f"{place}{key}.")
    elif isinstance(value, tuple):
        for at, inner in enumerate(value):
            yield from entries(inner, encoded[at], f"{place[:-1]}[{at}].")


@cache
def _adapter(kind: Any) -> "TypeAdapter[Any]":
    from pydantic import TypeAdapter

    return TypeAdapter(kind)


def _closeness(fault: Any, document: Any) -> tuple[int, int]:
    """Rank a fault by its depth, and last if it only says that another member was meant."""
    siblings = fault["type"] in ("unexpected_keyword_argument", "missing", "literal_error")
    return len(_path(fault, document)), not siblings


def _path(fault: Any, value: Any) -> list[str]:
    """Return the steps of a fault's location that are in the file; the rest name types."""
    steps = []
    for step in fault["loc"]:
        if isinstance(value, list) and isinstance(step, int) and step < len(value):
            value = value[step]
            steps.append(f"[{step}]")
        elif isinstance(value, dict) and step in value:
            value = value[step]
            steps.append(f".{step}")
    if fault["type"] == "missing":
        last = fault["loc"][-1]
        steps.append(f"[{last}]" if isinstance(last, int) else f".{last}")
    return steps


def _unwritable(value: Any, place: str) -> Iterator[str]:
    """Yield the places of half a surrogate pair, which JSON can spell and no encoding can."""
    if isinstance(value, str) and value.encode(errors="replace").decode() != value:
        yield place
    elif isinstance(value, dict):
        for key, inner in value.items():
            yield from _unwritable(key, place)
            yield from _unwritable(inner, f"{place}.{key}")
    elif isinstance(value, list):
        for at, inner in enumerate(value):
            yield from _unwritable(inner, f"{place}[{at}]")
