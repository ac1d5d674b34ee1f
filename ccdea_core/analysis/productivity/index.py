"""Which units are scored against which, and how their scores make the index.

A *level* is the logarithm of an efficiency, or −β where the direction gives no efficiency. In
levels, the Malmquist index and Luenberger's indicator are the same sums and differences.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ccdea_core.analysis.productivity.stack import StackedPanel
from ccdea_core.analysis.scoring.many_solves import log_efficiency
from ccdea_core.arrays import Floats, Mask
from ccdea_core.panel import positions_in_time

# A unit's period is scored against that period, the one before, the one after, or all of them.
OWN, EARLIER, LATER, POOLED = "own", "earlier", "later", "pooled"
# An interval this many times as long as the shortest is a gap. Months differ by up to 31 / 28.
_GAP = 1.15


class Comparison(NamedTuple):
    """The rows to score and their reference set, each as a mask of periods by units."""

    kind: str
    evaluated: Mask
    reference: Mask


def paired(stack: StackedPanel) -> Mask:
    """For each two consecutive periods, mark the evaluated units that have data in both."""
    return np.asarray(stack.present[:-1] & stack.present[1:] & stack.evaluated)


def gaps(stack: StackedPanel) -> tuple[tuple[str, str], ...]:
    """The pairs of periods that lie further apart than the closest pair, if the labels show it."""
    positions = positions_in_time(stack.periods)
    if positions is None:
        return ()
    lengths, measured = np.abs(np.diff(positions)), paired(stack).any(axis=1)
    longer = np.flatnonzero(measured & (lengths > _GAP * lengths.min()))
    return tuple((stack.periods[t], stack.periods[t + 1]) for t in longer)


def comparisons(stack: StackedPanel, frontier: str) -> Iterator[Comparison]:
    """Every solve that the index needs, leaving out those with nothing to score."""
    evaluated, peers = stack.present & stack.evaluated, stack.present & stack.reference
    only = np.eye(len(stack.periods), dtype=bool)[:, :, None]
    wanted = [Comparison(OWN, evaluated & period, peers & period) for period in only]
    if frontier == POOLED:
        wanted.append(Comparison(POOLED, evaluated, peers))
    else:
        for units, before, after in zip(paired(stack), only[:-1], only[1:], strict=True):
            wanted.append(Comparison(EARLIER, after & units, before & peers))
            wanted.append(Comparison(LATER, before & units, after & peers))
    return (each for each in wanted if each.evaluated.any() and each.reference.any())


def level(beta: Floats, rate: float) -> Floats:
    """The level of each β, for the direction's `radial_rate`."""
    return log_efficiency(beta, rate) if rate else -beta


def index_and_catch_up(levels: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """The index and catch-up as changes in level. The arrays' last axes are period and unit."""
    catch_up = np.diff(levels[OWN], axis=-2)
    if POOLED in levels:
        return np.diff(levels[POOLED], axis=-2), catch_up
    return (catch_up + levels[EARLIER][..., 1:, :] - levels[LATER][..., :-1, :]) / 2, catch_up


def kinds(frontier: str) -> tuple[str, ...]:
    """The frontiers that each unit is scored against for this kind of index."""
    return (OWN, POOLED) if frontier == POOLED else (OWN, EARLIER, LATER)


@np.errstate(invalid="ignore")
def mean_over(changes: Floats, counted: Mask, axis: int) -> Floats:
    """The mean of the counted changes, over the periods (−2) or the units (−1)."""
    return np.asarray(np.where(counted, changes, 0).sum(axis=axis) / counted.sum(axis=axis))
