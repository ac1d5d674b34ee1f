"""How often bootstrap intervals hold the truth: ``python -m benchmarks.coverage [TABLES]``."""

import sys
from dataclasses import replace

import numpy as np

from benchmarks.verdicts import average
from benchmarks.worlds import Floats, World
from ccdea_core import bootstrap

TABLES, DRAWS = 30, 399
# One table's intervals share a frontier, so more tables tell more than more units.
_JUDGED = 10
# The true distance 1 / E is exp(|N(0, this)|), whatever the unit's size and mix.
_SPREAD = 0.3
WORLDS = [
    World("crs", "output", "relative", 50, 1, 1, level=0),
    World("vrs", "output", "relative", 50, 1, 1, level=0),
    World("vrs", "input", "relative", 200, 1, 1, level=0),
    World("crs", "input", "relative", 50, 2, 2, level=0),
    World("vrs", "output", "relative", 50, 2, 2, level=0),
    World("vrs", "output", "relative", 200, 2, 2, level=0),
    World("crs", "output", "relative", 50, 5, 3, level=0),
    # The bootstrap takes the figures as exact. Here they are not.
    World("crs", "output", "relative", 50, 1, 1, level=0.05),
]


def trial(world: World, rng: np.random.Generator) -> Floats:
    """One table's shares of truths inside and below the intervals, and its two mean errors."""
    truth = np.exp(-_SPREAD * np.abs(rng.standard_normal(world.units)))
    data, model, _ = world.observe(rng, 1 - truth if world.direction == "input" else 1 / truth - 1)
    seed, truth = int(rng.integers(2**31)), truth[:_JUDGED]
    table = bootstrap(data, replace(model, c=0), DRAWS, seed, units=data.units[:_JUDGED]).table
    inside, below = (table["low"] <= truth) & (truth <= table["high"]), truth < table["low"]
    errors = [(table[name] - truth).abs().mean() for name in ("efficiency", "corrected")]
    return np.array([inside.mean(), below.mean(), *errors])


def main(tables: int = TABLES) -> None:
    """Print a row a world, in percent with standard errors. The nominal coverage is 95%."""
    print(
        "| Returns | Orientation | Units | Inputs, outputs | Noise | Truth inside | Truth below | "
        "Error of E | Error of corrected |\n" + "|---" * 9 + "|"
    )
    for seed, world in enumerate(WORLDS):
        rng = np.random.default_rng(seed)
        results = np.array([trial(world, rng) for _ in range(tables)])
        cells = [world.rts.upper(), world.direction, str(world.units)]
        cells += [
            f"{world.inputs}, {world.outputs}",
            f"{world.level:.0%}",
            *map(average, results.T),
        ]
        print("|", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
