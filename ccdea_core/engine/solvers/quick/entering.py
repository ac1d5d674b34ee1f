"""The column that enters each basis of the simplex method."""

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.shortlist import blocks
from ccdea_core.engine.solvers.quick.scaled_rows import ScaledRows

# Above these numbers of units it pays to look first in single precision, and among past entrants.
_SOME, _MANY = 200, 2_000


class Candidates:
    """Each row's slack and then each unit, as columns that all programs share.

    Of many units, few are anyone's peers. So those that entered some basis before are priced
    first, and all units only where none of those gains.
    """

    def __init__(self, rows: ScaledRows, *, rough: bool, warm: bool) -> None:
        self._programs = programs = rows.programs
        technology, height = programs.technology, len(rows.equal)
        by_row = technology.per_size.T[np.minimum(np.arange(height), rows.variables)]
        by_copy = by_row.reshape(height, -1, technology.rivals)
        # A slack is measured as the units are, so that their gains compare.
        usual = np.append(technology.typical, np.sign(rows.of_total)) * ~rows.equal
        slacks = np.repeat(-np.diag(usual)[:, None], by_copy.shape[1], axis=1)
        self._width = height + technology.rivals
        self._table = np.concatenate([slacks, by_copy * technology.reference], axis=2).reshape(
            height, -1
        )
        self._rough = rough
        self._priced = self._table.astype(np.float32) if rough else self._table
        self._starts = programs.units // technology.rivals * self._width
        self._own = None if programs.self_peer else height + programs.units % technology.rivals
        # What a unit uses of an input that the evaluated unit does without.
        self._unused = programs.unused_inputs[:, : technology.inputs].astype(float)
        self._any_unused = bool(self._unused.any())
        self._pool = np.zeros(0, dtype=np.intp)
        large = technology.rivals > (_MANY if rough else _SOME)
        if large and by_copy.shape[1] == 1 and not warm and not self._any_unused:
            self._pooled = np.full(self._width, technology.rivals <= _MANY)
            self._add_to_pool(np.arange(height))

    def columns(self, candidates: Ints, places: Ints) -> Floats:
        """The column of one candidate for each of the programs at these places."""
        return self._table.take(candidates + self._starts[places], axis=1)

    def best(self, duals: Floats, places: Ints, wanted: Mask) -> tuple[Ints, Floats]:
        """A candidate for the programs at these places, and its column. It gains if any does."""
        if len(self._pool) == 0:
            best = self._among_all(-duals.T, places)
            return best, self.columns(best, places)
        best = self._among_pool((-duals.T).astype(np.float32), places)
        column = self._table.take(best, axis=1)
        rest = np.flatnonzero(wanted & ~(np.einsum("ib,ib->b", duals, column) < -1e-6))
        if len(rest):
            best[rest] = found = self._among_all(-duals.T[rest], places[rest])
            column[:, rest] = self._table.take(found, axis=1)
            if not self._pooled[found].all():
                self._add_to_pool(found)
        return best, column

    def _among_all(self, prices: Floats, places: Ints) -> Ints:
        technology, units = self._programs.technology, self._programs.units[places]
        prices, best = prices.astype(self._priced.dtype, copy=False), np.empty_like(places)
        for block in blocks(len(places), self._width, units // technology.rivals):
            gains = technology.across(prices[block], self._priced.T, units[block])
            if self._own is not None:
                gains[np.arange(len(gains)), self._own[places[block]]] = -np.inf
            if self._any_unused:
                uses = technology.across(self._unused[places[block]], technology.used, units[block])
                gains[:, len(self._table) :][uses > 0] = -np.inf
            best[block] = gains.argmax(axis=1)
        return best

    def _among_pool(self, prices: np.ndarray, places: Ints) -> Ints:
        best = np.empty(len(places), dtype=np.intp)
        for block in blocks(len(places), len(self._pool) // 2):
            gains = prices[block] @ self._pool_table
            if self._own is not None:
                # A unit outside the pool points to the last place, which is kept empty.
                gains[np.arange(len(gains)), self._place[self._own[places[block]]]] = -np.inf
            best[block] = gains.argmax(axis=1)
        return np.asarray(self._pool[best])

    def _add_to_pool(self, entrants: Ints) -> None:
        self._pooled[entrants] = True
        self._pool = np.append(np.flatnonzero(self._pooled), 0)
        self._place = np.full(self._width, -1)
        self._place[self._pool[:-1]] = np.arange(len(self._pool) - 1)
        self._pool_table = self._table.take(self._pool, axis=1).astype(np.float32)
        self._pool_table[:, -1] = 0
