"""Which units are scored against which, and how their scores make the index.

Everything here adds up: a level is the logarithm of an efficiency, or −β where there is none.
"""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ccdea_core.analysis.productivity.stack import Stack
from ccdea_core.analysis.scoring.several import log_efficiency
from ccdea_core.arrays import Floats, Mask

# A unit's period is scored against that period, the one before, the one after, or all of them.
OWN, EARLIER, LATER, POOLED = "own", "earlier", "later", "pooled"


class Comparison(NamedTuple):
    """The rows to score and those to score them against, each marked period by unit."""

    kind: str
    evaluated: Mask
    reference: Mask


def paired(stack: Stack) -> Mask:
    """For each later period, the evaluated units that are in it and in the one before."""
    return np.asarray(stack.seen[:-1] & stack.seen[1:] & stack.evaluated)


def comparisons(stack: Stack, frontier: str) -> Iterator[Comparison]:
    """Every solve that the index needs, leaving out those with nothing to score."""
    evaluated, peers = stack.seen & stack.evaluated, stack.seen & stack.reference
    only = np.eye(len(stack.periods), dtype=bool)[:, :, None]
    wanted = [Comparison(OWN, evaluated & period, peers & period) for period in only]
    if frontier == POOLED:
        wanted.append(Comparison(POOLED, evaluated, peers))
    else:
        for units, before, after in zip(paired(stack), only[:-1], only[1:], strict=True):
            wanted.append(Comparison(EARLIER, after & units, before & peers))
            wanted.append(Comparison(LATER, before & units, after & peers))
    return (each for each in wanted if each.evaluated.any() and each.reference.any())


def index_and_catch_up(betas: Mapping[str, Floats], rate: float) -> tuple[Floats, Floats]:
    """The two changes in level, from arrays of β whose last axes are the period and the unit."""
    level = {kind: log_efficiency(beta, rate) if rate else -beta for kind, beta in betas.items()}
    catch_up = np.diff(level[OWN], axis=-2)
    if POOLED in level:
        return np.diff(level[POOLED], axis=-2), catch_up
    return (catch_up + level[EARLIER][..., 1:, :] - level[LATER][..., :-1, :]) / 2, catch_up


def kinds(frontier: str) -> tuple[str, ...]:
    """The kinds of score that go into an index."""
    return (OWN, POOLED) if frontier == POOLED else (OWN, EARLIER, LATER)


@np.errstate(invalid="ignore")
def mean_over(changes: Floats, counted: Mask, axis: int) -> Floats:
    """The mean of the counted changes, over the periods (−2) or the units (−1)."""
    return np.asarray(np.where(counted, changes, 0).sum(axis=axis) / counted.sum(axis=axis))
