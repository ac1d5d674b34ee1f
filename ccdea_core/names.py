"""Matching the names that a user types to those in the data."""

import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from ccdea_core.errors import CcdeaError, listing


def label(name: object) -> str:
    """Convert a name to text. A whole number that a spreadsheet stores as 7.0 becomes "7"."""
    if isinstance(name, (float, np.floating)) and float(name).is_integer():
        return str(int(name))
    return str(name).strip()


def folded(name: object) -> str:
    """A name normalised for comparison: in case, in spacing and in its Unicode form."""
    return " ".join(unicodedata.normalize("NFC", label(name)).casefold().split())


def as_names(names: object) -> list[object]:
    """A list of names, from one name or several."""
    if isinstance(names, np.ndarray):
        return list(names.ravel())
    if isinstance(names, str) or not isinstance(names, Iterable):
        return [names]
    return list(names)


def find(wanted: Iterable[object], known: Sequence[object]) -> list[int | None]:
    """The position of each name: an exact match, else a unique match ignoring case, else None."""
    exact = {label(name): place for place, name in enumerate(known)}
    places = [(name, exact.get(label(name))) for name in wanted]
    loose: dict[str, int | None] = {}
    if any(place is None for _, place in places):
        for place, key in enumerate(map(folded, known)):
            loose[key] = None if key in loose else place
    return [loose.get(folded(name)) if place is None else place for name, place in places]


def locate(wanted: object, known: Sequence[object], noun: str) -> list[int]:
    """Like `find`, but a name that is missing is an error."""
    names = as_names(wanted)
    places = find(names, known)
    missing = [f"“{name}”" for name, place in zip(names, places, strict=True) if place is None]
    if missing:
        choices = f" The choices are {listing(known, 20)}." if len(known) else ""
        raise CcdeaError(f"There is no {noun} named {listing(missing)}.{choices}")
    return [place for place in places if place is not None]
