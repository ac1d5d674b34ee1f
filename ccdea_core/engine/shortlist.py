"""The best few of all units, for each program of a batch."""

from collections.abc import Callable

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs

_BLOCK = 100_000
# Up to this many, picking the best again and again is quicker than partitioning.
_FEW = 24
# And up to this many merits, sorting is quicker than either.
_SMALL = 3_000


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
        if merit.size <= _SMALL:
            columns[block] = np.argsort(-merit, axis=1, kind="stable")[:, :count]
            merits[block] = merit[rows[:, None], columns[block]]
        elif count <= _FEW:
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
