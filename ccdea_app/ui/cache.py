"""A bounded store of finished work."""

from collections import OrderedDict
from collections.abc import Hashable
from typing import Any


class Cache:
    """Keeps the most recently used values, within a count and a total weight.

    The newest value always stays, however heavy it is.
    """

    def __init__(self, most_entries: int, most_weight: int) -> None:
        self._most_entries = most_entries
        self._most_weight = most_weight
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()

    def __len__(self) -> int:
        return len(self._entries)

    def get(self, key: Hashable) -> Any:
        """Return the value kept under `key`, or None."""
        entry = self._entries.pop(key, None)
        if entry is None:
            return None
        self._entries[key] = entry
        return entry[0]

    def put(self, key: Hashable, value: Any, weight: int) -> None:
        """Keep a value, and forget the least recently used ones that no longer fit."""
        self._entries.pop(key, None)
        self._entries[key] = value, weight
        total = sum(weight for _, weight in list(self._entries.values()))
        while len(self) > 1 and (len(self) > self._most_entries or total > self._most_weight):
            total -= self._entries.popitem(last=False)[1][1]
