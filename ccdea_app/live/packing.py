"""JSON for the browser in which each distinct name, list or part of a chart is written once.

A hundred frames of a chart differ in a few lists of numbers, so this makes them small. The text is
a list of entries, and the last is the root. An entry is a plain value, `[[numbers]]`, or a list
or an object whose members are the indices of earlier entries. `browser/frames.js` unpacks it.
"""

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

_NUMBERS = {int, float, type(None)}


def pack(value: Any) -> str:
    """Return nested dicts, lists and arrays as packed JSON. NaN and ∞ become null."""
    table = _EntryTable()
    table.index_of(value)
    return f"[{','.join(table.entries)}]"


class _EntryTable:
    def __init__(self) -> None:
        self.entries: dict[str, int] = {}
        # Keep a reference to each object, or Python could reuse its id for another.
        self._seen: dict[int | str, tuple[int, Any]] = {}

    def index_of(self, value: Any) -> int:
        key = value if isinstance(value, str) else id(value)
        if key not in self._seen:
            entry = self._written(value)
            self._seen[key] = self.entries.setdefault(entry, len(self.entries)), value
        return self._seen[key][0]

    def _written(self, value: Any) -> str:
        if isinstance(value, np.ndarray | np.generic):
            value = value.tolist()
        if isinstance(value, Mapping):
            indices = {name: self.index_of(member) for name, member in value.items()}
            return json.dumps(indices, separators=(",", ":"))
        if not isinstance(value, list | tuple):
            return _number(value) if isinstance(value, float) else json.dumps(value)
        if set(map(type, value)) <= _NUMBERS:
            return f"[[{','.join(map(_number, value))}]]"
        return f"[{','.join(str(self.index_of(member)) for member in value)}]"


def _number(value: float | None) -> str:
    return f"{value:.10g}" if value is not None and math.isfinite(value) else "null"
