"""The best few of all units, for each program of a batch."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs

# The number of merits that are computed at a time.
_BLOCK = 320_000
# Repeated argmax is quickest for up to this many picks, and this many merits read in each row.
_FEW, _FEW_VISITS = 24, 20_000
# For up to this many merits in all, sorting is quickest.
_SMALL = 3_000
_LARGEST_GROUP = 16


def blocks(count: int, width: int, copies: Ints | None = None) -> list[slice]:
    """Slices of the programs, so short that their merits stay in the processor's cache.

    Given each program's copy of the data, a copy that fills much of a block starts a new one.
    """
    size, ends = max(8, _BLOCK // width), [0, count]
    if 0 < count <= size:
        return [slice(0, count)]
    if copies is not None and count and 4 * count > size * (copies[-1] - copies[0] + 1):
        ends[1:1] = (np.flatnonzero(np.diff(copies)) + 1).tolist()
    return [
        slice(start, min(start + size, last))
        for first, last in pairwise(ends)
        for start in range(first, last, size)
    ]


def shortlist(
    programs: Programs, merit_of: Callable[[slice], Floats], count: int, among: Ints | None = None
) -> tuple[Ints, Floats]:
    """The allowed peers of highest merit, best first, and their merits.

    `merit_of` gives every unit's merit for some of the programs. A program that has too few
    allowed peers gets empty slots. With `among`, `merit_of` covers those units only, and has
    already left out the ones that are not allowed.
    """
    width = programs.technology.copy_size if among is None else len(among)
    count = max(1, min(count, width - 1))
    columns, merits = np.empty((len(programs), count), np.intp), np.empty((len(programs), count))
    for block in blocks(len(programs), width):
        merit = merit_of(block)
        if among is None:
            programs.exclude(merit, block)
        columns[block], merits[block] = _highest(merit, count)
    first = programs.technology.copy_start(programs.units)[:, None]
    columns = columns + first if among is None else among[columns]
    return np.where(merits > -np.inf, columns, programs.units[:, None]), merits


def _highest(merit: Floats, count: int) -> tuple[Ints, Floats]:
    """The places and values of each row's highest merits, best first. It may overwrite `merit`."""
    width = merit.shape[1]
    starts = np.arange(0, merit.size, width)
    if merit.size <= _SMALL:
        top = np.argsort(-merit, axis=1, kind="stable")[:, :count] + starts[:, None]
    elif count <= _FEW and count * width <= _FEW_VISITS:
        top, values = np.empty((len(merit), count), np.intp), np.empty((len(merit), count))
        for place in range(count):
            top[:, place] = merit.argmax(axis=1)
            best = top[:, place] + starts
            values[:, place] = merit.take(best)
            merit.put(best, -np.inf)
        return top, values
    else:
        # At least `count` merits reach the count-th highest of the groups' maxima, and few more do.
        group = min(max(width // (3 * count), 1), _LARGEST_GROUP)
        maxima = merit[:, : width - width % group].reshape(len(merit), group, -1).max(axis=1)
        least = np.partition(maxima, -count, axis=1)[:, [-count]]
        high = np.flatnonzero(~(merit < least))
        firsts = np.searchsorted(high, starts)
        high = high[np.lexsort((-merit.take(high), high // width))]
        top = high[firsts[:, None] + np.arange(count)]
    return top - starts[:, None], merit.take(top)
