"""The best few of all units, for each program of a batch."""

from collections.abc import Callable

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.technology import Technology, rows_of

_BLOCK = 100_000
# Up to this many, picking the best again and again is quicker than partitioning.
_FEW = 24
_MANY = 400


def blocks(count: int, rivals: int) -> list[slice]:
    """Few enough programs at a time for an array by all units to stay in the processor's cache."""
    size = max(8, _BLOCK // rivals)
    return [slice(start, start + size) for start in range(0, count, size)]


def shortlist(
    programs: Programs, merit_of: Callable[[slice], Floats], count: int
) -> tuple[Ints, Floats]:
    """The allowed peers of highest merit, best first, and their merits.

    `merit_of` gives every unit's merit for some of the programs. A program that has too few
    allowed peers gets empty slots.
    """
    count = max(1, min(count, programs.technology.rivals - 1))
    columns, merits = np.empty((len(programs), count), np.intp), np.empty((len(programs), count))
    for block in blocks(len(programs), programs.technology.rivals):
        merit = merit_of(block)
        programs.bar(merit, block)
        rows = np.arange(len(merit))
        if count <= _FEW:
            for place in range(count):
                columns[block, place] = best = merit.argmax(axis=1)
                merits[block, place], merit[rows, best] = merit[rows, best], -np.inf
        else:
            top = merit.argpartition(-count, axis=1)[:, -count:]
            order = np.lexsort((top, -merit[rows[:, None], top]))
            columns[block] = top[rows[:, None], order]
            merits[block] = merit[rows[:, None], columns[block]]
    columns += programs.technology.first_rival(programs.units)[:, None]
    return np.where(merits > -np.inf, columns, programs.units[:, None]), merits


class Pricing:
    """A unit that gains at each program's multipliers, pivot after pivot.

    Of many units, few are anyone's peers. So those that some program has chosen before are priced
    first, and all units only where none of those gains.
    """

    def __init__(self, technology: Technology) -> None:
        self._technology = technology
        self._pooling = _MANY < technology.rivals == len(technology.signed)
        self._pool = np.zeros(0, dtype=np.intp)

    def best(self, programs: Programs, multipliers: Floats, of_scale: Floats, wanted: Mask) -> Ints:
        """The unit for each wanted program, or −1. It gains if any unit does."""
        technology, prices = self._technology, np.column_stack([multipliers, of_scale])
        best, rows = np.full(len(programs), -1), np.flatnonzero(wanted)
        if len(self._pool):
            best[rows] = self._from_pool(programs, prices[rows], rows)
            rows = rows[best[rows] < 0]
        for block in blocks(len(rows), technology.rivals):
            some = rows[block]
            merits = technology.across(prices[some], technology.per_size, programs.units[some])
            programs.bar(merits, some, itself=not programs.self_peer)
            top = merits.argmax(axis=1)
            first = technology.first_rival(programs.units[some])
            best[some] = np.where(merits[np.arange(len(top)), top] > 0, first + top, -1)
        if self._pooling and len(rows):
            self._pool = np.union1d(self._pool, best[rows][best[rows] >= 0])
        return best

    def _from_pool(self, programs: Programs, prices: Floats, rows: Ints) -> Ints:
        technology, pool, units = self._technology, self._pool, programs.units[rows]
        table = rows_of(technology.per_size, pool).T.astype(np.float32)
        place = np.minimum(np.searchsorted(pool, units), len(pool) - 1)
        unused = programs.unused_inputs[rows, : technology.inputs]
        top = np.empty(len(rows), dtype=np.intp)
        for block in blocks(len(rows), len(pool)):
            merits = prices[block].astype(np.float32) @ table
            itself = np.flatnonzero(pool[place[block]] == units[block])
            merits[itself, place[block][itself]] = -np.inf
            if unused[block].any():
                merits[unused[block] @ (technology.used[pool].T > 0)] = -np.inf
            top[block] = merits.argmax(axis=1)
        # Single precision only suggests the unit. Its gain must be clear in double.
        terms = rows_of(technology.per_size, pool[top]) * prices
        gains = terms.sum(axis=1) > 1e-7 * np.abs(terms).sum(axis=1)
        barred = (pool[top] == units) | (unused & (technology.used[pool[top]] > 0)).any(axis=1)
        return np.where(gains & ~barred, pool[top], -1)
