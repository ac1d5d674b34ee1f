"""Values that have no name, in words. Nothing here is escaped."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from ccdea_app.text import listing, number

if TYPE_CHECKING:
    from ccdea_core import Dataset

_DIGITS = 6


def figure(value: float, data: Dataset | None = None) -> str:
    """Write a setting's number with all the digits that anyone would type."""
    return number(value, _DIGITS)


def level(c: float, data: Dataset) -> str:
    """Write c with its variance."""
    return f"{figure(c)} (c² = {figure(c**2)})"


def bounds(rts: tuple[float, float | None], data: Dataset) -> str:
    """Write generalised returns to scale."""
    low, high = rts
    return f"Generalised (GRS), {figure(low)} ≤ Σλ" + (f" ≤ {figure(high)}" if high else "")


def by_variable(values: Mapping[str, float]) -> str:
    """Write "Reading = 5, Math = 4"."""
    return ", ".join(f"{name} = {figure(value)}" for name, value in values.items())


def units(names: Sequence[str] | None, data: Dataset) -> str:
    """Write the chosen units that the data have."""
    known = set(data.units)
    return listing((name for name in names or () if name in known), 50)
