"""A bounded store of finished work."""

import threading
from typing import Any, NamedTuple


class _Cached(NamedTuple):
    value: Any
    weight: int
    last_round: int


class Cache:
    """Keeps the most recently used values, within a count and a total weight.

    What was used in this round or the last stays, however heavy it is: a page that needs several
    large answers would otherwise lose the first while it computes the next.
    """

    def __init__(self, most_entries: int, most_weight: int) -> None:
        self._most_entries = most_entries
        self._most_weight = most_weight
        self._entries: dict[str, _Cached] = {}  # the least recently used first
        self._round = 0
        # A download is built on another thread than the page.
        self._lock = threading.Lock()

    def new_round(self) -> None:
        """Start a run of the page."""
        self._round += 1

    def get(self, key: str) -> Any:
        """Return the value kept under `key`, or None."""
        with self._lock:
            entry = self._entries.pop(key, None)
            if entry is None:
                return None
            self._entries[key] = entry._replace(last_round=self._round)
            return entry.value

    def put(self, key: str, value: Any, weight: int) -> None:
        """Keep a value, and forget the least recently used ones that no longer fit."""
        with self._lock:
            self._entries.pop(key, None)
            self._entries[key] = _Cached(value, weight, self._round)
            total = sum(entry.weight for entry in self._entries.values())
            for old_key, old in list(self._entries.items()):
                fits = len(self._entries) <= self._most_entries and total <= self._most_weight
                if fits or old.last_round >= self._round - 1:
                    return
                total -= self._entries.pop(old_key).weight
