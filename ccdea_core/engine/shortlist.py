"""The best few of all units, for each program of a batch."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs

_BLOCK = 160_000
# Up to this many, picking the best again and again is quicker than partitioning.
_FEW = 24
# And up to this many merits, sorting is quicker than either.
_SMALL = 3_000
# A long row of merits is first reduced to the maxima of groups of this size.
_GROUP = 16


def blocks(count: int, rivals: int, copies: Ints | None = None) -> list[slice]:
    """Few enough programs at a time for an array by all units to stay in the processor's cache.

    Given each program's copy of the data, a copy that fills much of a block starts a new one.
    """
    size, ends = max(8, _BLOCK // rivals), [0, count]
    if copies is not None and count > size and 4 * count > size * (copies[-1] - copies[0] + 1):
        ends[1:1] = (np.flatnonzero(np.diff(copies)) + 1).tolist()
    return [
        slice(start, min(start + size, last))
        for first, last in pairwise(ends)
        for start in range(first, last, size)
    ]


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
        columns[block], merits[block] = _highest(merit, count)
    columns += programs.technology.first_rival(programs.units)[:, None]
    return np.where(merits > -np.inf, columns, programs.units[:, None]), merits


def _highest(merit: Floats, count: int) -> tuple[Ints, Floats]:
    """The places and values of each row's highest merits, best first. It may overwrite `merit`."""
    rows, width = np.arange(len(merit))[:, None], merit.shape[1]
    if merit.size <= _SMALL:
        top = np.argsort(-merit, axis=1, kind="stable")[:, :count]
    elif count >= 4 and width > 3 * _GROUP * count:
        # The highest merits lie in the groups with the highest maxima, or in the few left over.
        groups = width // _GROUP
        maxima = merit[:, : groups * _GROUP].reshape(-1, _GROUP, groups).max(axis=1)
        chosen, tops = _highest(maxima, count)
        members = chosen[:, None] + groups * np.arange(_GROUP)[:, None]
        left_over = np.tile(np.arange(groups * _GROUP, width), (len(merit), 1))
        places = np.hstack([members.reshape(len(merit), -1), left_over])
        few = merit.take(places + rows * width)
        # Where too few groups have a merit at all, one of them was chosen twice.
        few[:, : _GROUP * count][np.tile(tops == -np.inf, _GROUP)] = -np.inf
        top, values = _highest(few, count)
        return places[rows, top], values
    elif count <= _FEW:
        top, values = np.empty((len(merit), count), np.intp), np.empty((len(merit), count))
        for place in range(count):
            top[:, place] = merit.argmax(axis=1)
            best = top[:, place] + rows[:, 0] * width
            values[:, place] = merit.take(best)
            merit.put(best, -np.inf)
        return top, values
    else:
        top = merit.argpartition(-count, axis=1)[:, -count:]
        top = top[rows, np.lexsort((top, -merit[rows, top]))]
    return top, merit[rows, top]
