"""Verdicts when nobody states c: ``python -m benchmarks.unknown_noise [PART] [SHARE]``.

It prints tables for simulations.md, and fails if a target is missed. PART is ``ceiling``,
``untuned``, ``periods``, ``breakdown``, ``assumptions`` or ``all``. SHARE multiplies the number of
tables.
"""

import itertools
import sys
from dataclasses import replace

import numpy as np

from benchmarks.verdicts import CROSSED, LEAST_FOUND, MOST_FALSE, average, described, error
from benchmarks.worlds import Floats, World, agreement, panel_estimates, trial_of_level

TABLES, PANELS, BREAKDOWN_DRAWS = 10, 200, 199
# A world gets so many rounds of tables while it is within two standard errors of the target.
MOST_ROUNDS = 3
LEAST_AGREEING, LEAST_IN_RANGE = 0.97, 0.95
_HEADS = "| Returns | Direction | Noise, on | Units | Inputs, outputs |"

# Every size, level and returns to scale, with the numbers of inputs and outputs taking turns.
HIDDEN = [
    World(rts, "output", "relative", units, 1 + (a + c) % 2, 1 + (a + b + c) % 3, "outputs", level)
    for (a, units), (b, level), (c, rts) in itertools.product(
        enumerate((25, 40, 90, 250)), enumerate((0.02, 0.06, 0.12)), enumerate(("crs", "vrs"))
    )
]
# The ceiling's method was developed on those worlds. These were added afterwards, as a check.
UNTUNED = [
    World(rts, "output", "relative", units, 3, 1 + (a + b + c) % 2, "outputs", level, many_lag=True)
    for (a, units), (b, level), (c, rts) in itertools.product(
        enumerate((60, 150)), enumerate((0.04, 0.09)), enumerate(("crs", "vrs"))
    )
]
_BASES = [
    World("crs", "output", "relative", 50, 1, 1, "outputs", 0.06),
    World("vrs", "output", "relative", 90, 2, 2, "outputs", 0.06),
    World("crs", "output", "relative", 200, 2, 3, "outputs", 0.06),
]
# In each of these the model still assumes normal, independent, relative noise on the outputs.
BROKEN = {
    "Heavy tails": [replace(world, errors="heavy tails") for world in _BASES],
    "Light tails": [replace(world, errors="light tails") for world in _BASES],
    "Shared shock": [replace(world, errors="shared shock") for world in _BASES[1:]],
    "In the inputs": [replace(world, noisy="inputs") for world in _BASES],
    "Small units noisier": [replace(world, noise="absolute") for world in _BASES],
}


def tables(world: World, seed: int, count: float, *, gaps: bool, hidden: bool) -> Floats:
    """A row a table, as `trial_of_level` judges it."""
    rng, rows = np.random.default_rng([seed, gaps]), np.empty((0, 3))
    for _ in range(MOST_ROUNDS):
        size = max(2, round(count))
        more = [trial_of_level(world, rng, gaps=gaps, hidden=hidden) for _ in range(size)]
        rows = np.vstack([rows, more])
        if abs(rows[:, 0].mean() - MOST_FALSE) > 2 * error(rows[:, 0]):
            break
    return rows


def print_heads(*more: str) -> None:
    """Start a table of worlds."""
    print(f"\n{_HEADS} {' | '.join(more)} |\n" + "|---" * (5 + len(more)) + "|")


def ceiling(share: float) -> list[str]:
    """Print the error rates at the ceiling, and return what misses its target."""
    heads = "False: nobody lags", "False: a fifth lag", "Found", "high / c", "high ≥ c", "Tables"
    print_heads(*heads)
    missed = []
    for seed, world in enumerate(HIDDEN):
        level, lagging = (
            tables(world, seed, share * TABLES, gaps=gaps, hidden=True) for gaps in (False, True)
        )
        ratios = np.concatenate([level[:, 2], lagging[:, 2]])
        cells = [average(level[:, 0]), average(lagging[:, 0]), average(lagging[:, 1])]
        cells += [f"{np.median(ratios):.2f}", f"{np.mean(ratios >= 1):.0%}", str(len(ratios))]
        print(described(world), " | ".join(cells), "|", flush=True)
        must_find = 40 <= world.units <= 90 and world.level >= 0.06
        if max(level[:, 0].mean(), lagging[:, 0].mean()) > MOST_FALSE:
            missed.append(f"false verdicts in {world}")
        if must_find and lagging[:, 1].mean() < LEAST_FOUND:
            missed.append(f"gaps found in {world}")
    return missed


def untuned(share: float) -> list[str]:
    """Print the same rates where most units lag by varying amounts. These have no target."""
    print_heads("False", "Found", "high / c", "high ≥ c", "Tables")
    for seed, world in enumerate(UNTUNED, start=len(HIDDEN)):
        false, found, ratios = tables(world, seed, share * TABLES, gaps=True, hidden=True).T
        cells = [average(false), average(found), f"{np.median(ratios):.2f}"]
        cells += [f"{np.mean(ratios >= 1):.0%}", str(len(ratios))]
        print(described(world), " | ".join(cells), "|", flush=True)
    return []


def periods(share: float) -> list[str]:
    """Print how a true 4% is estimated from five growing periods."""
    rng = np.random.default_rng(0)
    count = max(2, round(share * PANELS))
    c, high, spread = np.transpose([panel_estimates(rng, 0.04) for _ in range(count)])
    in_range = np.mean((c >= 0.03) & (c <= 0.05))
    print(
        f"\nIn {count} panels a true 4% was estimated at {c.min():.1%} to {c.max():.1%} (mean "
        f"{c.mean():.2%}). The upper limit was at least 4% in {np.mean(high >= 0.04):.1%}. The "
        f"spread of the periods gave {spread.mean():.0%}."
    )
    return [] if in_range >= LEAST_IN_RANGE else ["the estimate from periods"]


def breakdown(share: float) -> list[str]:
    """Print how often fresh verdicts agree with the breakdown noise, by kind of noise."""
    print("\n| Noise | Tables | Verdicts | Agreeing |\n" + "|---" * 4 + "|")
    rng, missed = np.random.default_rng(0), []
    for noise in dict.fromkeys(world.noise for world in CROSSED):
        worlds = [world for world in CROSSED if world.noise == noise] * max(1, round(2 * share))
        agreeing, counted = np.sum([agreement(w, rng, BREAKDOWN_DRAWS) for w in worlds], axis=0)
        print(f"| {noise} | {len(worlds)} | {counted} | {agreeing / counted:.1%} |", flush=True)
        if agreeing < LEAST_AGREEING * counted:
            missed.append(f"the breakdown noise with {noise} noise")
    return missed


def assumptions(share: float) -> list[str]:
    """Print the false verdicts under noise that is not as assumed. These have no target."""
    heads = "c known: nobody lags", "c hidden: nobody lags", "c hidden: a fifth lag"
    print_heads("Not as assumed", *heads, "Tables")
    cases = [(name, world) for name, worlds in BROKEN.items() for world in worlds]
    for seed, (name, world) in enumerate(cases):
        found = [
            tables(world, seed, share * TABLES, gaps=gaps, hidden=hidden)
            for gaps, hidden in ((False, False), (False, True), (True, True))
        ]
        cells = [name, *(average(rows[:, 0]) for rows in found), str(sum(map(len, found)))]
        print(described(world), " | ".join(cells), "|", flush=True)
    return []


def main(part: str = "all", share: str = "1") -> int:
    """Print the tables, and return 1 if a target is missed."""
    parts = {run.__name__: run for run in (ceiling, untuned, periods, breakdown, assumptions)}
    chosen = list(parts.values()) if part == "all" else [parts[part]]
    missed = [what for run in chosen for what in run(float(share))]
    for what in missed:
        print("Missed:", what, file=sys.stderr)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:3]))
