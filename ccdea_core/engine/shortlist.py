"""The best few of all units, for each program of a batch."""

from collections.abc import Callable

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs

_BLOCK = 80_000


def blocks(programs: Programs) -> list[slice]:
    """Few enough programs at a time for an array by all units to stay in the processor's cache."""
    size = max(1, _BLOCK // len(programs.technology.signed))
    return [slice(start, start + size) for start in range(0, len(programs), size)]


def shortlist(
    programs: Programs, merit_of: Callable[[slice], Floats], count: int, floor: Floats | None = None
) -> tuple[Ints, Floats]:
    """The allowed peers of highest merit, best first, and the best merit.

    `merit_of` gives every unit's merit for some of the programs. A program whose best is not
    above `floor` gets empty slots, as does any that has too few allowed peers.
    """
    everyone = len(programs.technology.signed)
    count = min(count, everyone - 1)
    columns = np.repeat(programs.units[:, None], count, axis=1)
    merits, best = np.full(columns.shape, -np.inf), np.empty(len(programs))
    unused = programs.unused_inputs()
    for block in blocks(programs):
        merit = merit_of(block)
        programs.technology.bar(merit, programs.units[block], unused[block])
        best[block] = merit.max(axis=1)
        for row in np.flatnonzero(
            best[block] > (-np.inf if floor is None else floor[block])
        ).tolist():
            columns[block.start + row] = top = merit[row].argpartition(-count)[-count:]
            merits[block.start + row] = merit[row, top]
    columns = np.where(merits > -np.inf, columns, programs.units[:, None])
    return np.take_along_axis(columns, np.lexsort((columns, -merits)), axis=1), best
