"""False verdicts and power in simulated worlds: ``python -m benchmarks.verdicts [SHARE]``.

It prints tables for simulations.md, and fails if a target is missed. SHARE multiplies the number
of tables.
"""

import itertools
import math
import sys

import numpy as np

from benchmarks.worlds import Floats, World, covered, trial

# At α = 0.05 a p-value from 59 draws has exactly its level. More draws add a little power.
DRAWS, TABLES, TABLES_WITH_GAPS, RANKED_TABLES = 59, 32, 16, 10
# A world gets so many rounds of tables while it is within two standard errors of a target.
MOST_ROUNDS = 4
MOST_FALSE, LEAST_FOUND, LEAST_WARNED = 0.09, 0.6, 0.8
_SIZES, _SHAPES = (20, 50, 100, 200), ((1, 1), (2, 1), (1, 2), (2, 2))
_ONE_SIDE = {"output": "outputs", "input": "inputs", "both": "outputs", "g": "outputs"}
_NOISES = ("absolute", "relative", "per-unit", "correlated")

# Every returns to scale, direction and kind of noise, with the sizes and shapes taking turns.
CROSSED = [
    World(
        rts,
        direction,
        noise,
        _SIZES[(2 * a + b + c) % 4],
        *_SHAPES[(a + b + 2 * c + c // 2) % 4],
        "all" if (a + b + c // 2) % 2 else _ONE_SIDE[direction],
    )
    for (a, rts), (b, direction), (c, noise) in itertools.product(
        enumerate(("crs", "vrs")), enumerate(_ONE_SIDE), enumerate(_NOISES)
    )
]
# Where the model's own status is most often wrong, and where the test has the hardest time.
HARD = [
    World("crs", "output", "relative", 49, 1, 1, "outputs"),
    World("crs", "output", "relative", 200, 1, 1, "outputs"),
    World("crs", "output", "absolute", 50, 1, 1),
    World("crs", "input", "absolute", 50, 1, 1),
    World("crs", "g", "absolute", 50, 1, 1),
    World("vrs", "input", "absolute", 50, 2, 1, "outputs"),
    World("vrs", "output", "relative", 50, 1, 1, "inputs"),
    World("vrs", "output", "absolute", 200, 1, 1, "inputs", 0.1),
]
RANKED = [
    World("crs", "output", "relative", 40, 2, 1),
    World("vrs", "input", "absolute", 40, 2, 2),
    World("vrs", "g", "per-unit", 40, 1, 1),
]


def error(shares: Floats) -> float:
    """The standard error of the mean over the tables."""
    return float(np.std(shares, ddof=1) / math.sqrt(len(shares)))


def average(shares: Floats) -> str:
    """The mean over the tables, with its standard error, in percent."""
    return f"{100 * shares.mean():.1f} ± {100 * error(shares):.1f}"


def tables(world: World, seed: int, count: float, target: float, *, gaps: bool) -> Floats:
    """A row a table, as `trial` judges it."""
    rng, rows = np.random.default_rng([seed, gaps]), np.empty((0, 3))
    for _ in range(MOST_ROUNDS):
        more = [trial(world, rng, DRAWS, gaps=gaps) for _ in range(max(2, round(count)))]
        rows = np.vstack([rows, more])
        if abs(rows[:, 1].mean() - target) > 2 * error(rows[:, 1]):
            break
    return rows


def described(world: World) -> str:
    """A world's cells in a table."""
    noise = f"{world.level:.0%} {world.noise}, {world.noisy}"
    shape = f"{world.inputs}, {world.outputs}"
    return f"| {world.rts.upper()} | {world.direction} | {noise} | {world.units} | {shape} |"


def measure(world: World, seed: int, share: float) -> bool:
    """Print a world's row, and return whether it meets the targets."""
    level = tables(world, seed, share * TABLES, MOST_FALSE, gaps=False)
    lagging = tables(world, seed, share * TABLES_WITH_GAPS, LEAST_FOUND, gaps=True)
    (_, false, _), (_, found, warned) = level.mean(axis=0), lagging.mean(axis=0)
    cells = [average(rows[:, k]) for rows in (level, lagging) for k in (0, 1)]
    print(described(world), " | ".join(cells), f"| {warned:.0%} |", flush=True)
    asked = world.inputs + world.outputs <= 3 and world.level <= 0.05
    return bool(
        false <= MOST_FALSE and (found >= LEAST_FOUND or warned >= LEAST_WARNED or not asked)
    )


def main(share: float = 1.0) -> int:
    """Print both tables, and return 1 if a world misses."""
    heads = "| Returns | Direction | Noise, on | Units | Inputs, outputs |"
    print(heads, "False: model | False: test | Found: model | Found: test | Warned |")
    print("|---" * 10 + "|")
    missed = [w for seed, w in enumerate(CROSSED + HARD) if not measure(w, seed, share)]
    print(f"\n{heads} True rank in its range |\n" + "|---" * 6 + "|")
    for seed, world in enumerate(RANKED):
        rng = np.random.default_rng(seed)
        held = [covered(world, rng, 199) for _ in range(max(2, round(share * RANKED_TABLES)))]
        print(described(world), average(np.array(held)), "|", flush=True)
    for world in missed:
        print("Missed:", world, file=sys.stderr)
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main(*map(float, sys.argv[1:2])))
