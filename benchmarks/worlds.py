"""Simulated worlds whose true frontier is known, each observed once with exactly its noise."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccdea_core import Dataset, Direction, Model, Noise, assess, estimate_noise, prepare, solve

Floats = NDArray[np.float64]

ALPHA, GAP, LARGE_GAP = 0.05, 0.3, 0.7
# What an analyst who knows nothing of the noise would assume.
RELATIVE = Noise.relative(outputs=1)
_ELASTICITY = {"crs": 1.0, "vrs": 0.7}
_JUDGED = 20
_REGIONS, _WITHIN_A_REGION = 5, 0.6


@dataclass(frozen=True)
class World:
    """A Cobb–Douglas frontier with inputs from 10 to 50, and outputs on a circle.

    Attributes
    ----------
    direction
        An orientation, or "g": the same step for all, of each variable's mean.
    noise
        "absolute" is `level` of the variable's mean, and "relative" of each value. "per-unit" gives
        each value its own deviation, from 0.2 to 1.8 times the relative one. "correlated" is a
        covariance matrix with the relative deviations, and a correlation of 0.6 within 5 regions.
    noisy
        "outputs", "inputs" or "all".
    errors
        "normal", as the model assumes, or with the same variance "heavy tails" (t with 3 degrees of
        freedom), "light tails" (uniform) or "shared shock" (one error for all of a unit's values).
    many_lag
        In `trial_of_level`, two thirds of the units lag by varying amounts, in place of a fifth.
    """

    rts: str
    direction: str
    noise: str
    units: int
    inputs: int
    outputs: int
    noisy: str = "all"
    level: float = 0.05
    errors: str = "normal"
    many_lag: bool = False

    def observe(self, rng: np.random.Generator, gaps: Floats) -> tuple[Dataset, Model, Dataset]:
        """A table as it is observed, its model, and the truth.

        A unit's gap is the share by which its outputs could truly rise; in the input orientation,
        by which its inputs could fall.
        """
        truth = self._frontier(rng)
        if self.direction == "input":
            truth[:, : self.inputs] /= 1 - gaps[:, None]
        else:
            truth[:, self.inputs :] /= 1 + gaps[:, None]
        is_input = np.arange(truth.shape[1]) < self.inputs
        sides = {"inputs": is_input, "outputs": ~is_input, "all": np.ones_like(is_input)}
        levels = np.where(sides[self.noisy], self.level, np.zeros_like(truth))
        deviations = levels * (truth.mean(axis=0) if self.noise == "absolute" else truth)
        if self.noise == "per-unit":
            deviations *= rng.uniform(0.2, 1.8, truth.shape)
        errors, region = self._errors(rng, truth.shape), np.arange(self.units) % _REGIONS
        if self.noise == "correlated":
            shocks = rng.standard_normal((_REGIONS, truth.shape[1]))[region]
            errors = np.sqrt(1 - _WITHIN_A_REGION) * errors + np.sqrt(_WITHIN_A_REGION) * shocks
        data = self._table(np.maximum(truth + deviations * errors, 0.01 * truth))
        noise = self._noise(data, levels if self.noise == "relative" else deviations, region)
        if self.direction == "g":
            direction = Direction.absolute(*np.split(truth.mean(axis=0), [self.inputs]))
        else:
            direction = Direction.oriented(self.direction)
        return data, Model(direction, noise, c=1, alpha=ALPHA, rts=self.rts), self._table(truth)

    def _errors(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        if self.errors == "heavy tails":
            return np.asarray(rng.standard_t(3, shape) / np.sqrt(3))
        if self.errors == "light tails":
            return rng.uniform(-np.sqrt(3), np.sqrt(3), shape)
        if self.errors == "shared shock":
            return np.broadcast_to(rng.standard_normal((shape[0], 1)), shape)
        return rng.standard_normal(shape)

    def _frontier(self, rng: np.random.Generator) -> Floats:
        x = rng.uniform(10, 50, (self.units, self.inputs))
        size = x.prod(axis=1, keepdims=True) ** (_ELASTICITY[self.rts] / self.inputs)
        mix = rng.uniform(0.3, 1, (self.units, self.outputs))
        return np.hstack([x, size * mix / np.linalg.norm(mix, axis=1, keepdims=True)])

    def _table(self, values: Floats) -> Dataset:
        inputs = [f"x{k}" for k in range(self.inputs)]
        outputs = [f"y{k}" for k in range(self.outputs)]
        frame = pd.DataFrame(values, columns=inputs + outputs)
        return Dataset.from_frame(frame, inputs=inputs, outputs=outputs)

    def _noise(self, data: Dataset, sizes: Floats, region: NDArray[np.int_]) -> Noise:
        table = pd.DataFrame(sizes, list(data.units), list(data.variables))
        if self.noise == "correlated":
            alike = np.where(region[:, None] == region, _WITHIN_A_REGION, 0.0)
            np.fill_diagonal(alike, 1)
            return Noise.covariance(
                {str(name): alike * np.outer(sd, sd) for name, sd in table.items() if sd.any()}
            )
        stated = Noise.relative if self.noise == "relative" else Noise.absolute
        return stated(table[list(data.inputs)], table[list(data.outputs)])


class Called(NamedTuple):
    """The share of a table's judged units that the model calls inefficient, and the test behind.

    `warned` is whether the assessment says that it would miss such gaps.
    """

    by_model: float
    by_test: float
    warned: bool


def trial(world: World, rng: np.random.Generator, draws: int, *, gaps: bool) -> Called:
    """Judge some units of one table: with `gaps` those that lag, and otherwise nobody lags.

    One table's verdicts rest on the same lucky peers, so more tables tell more than more units.
    """
    lagging = world.units // 4 if gaps else 0
    data, model, _ = world.observe(rng, np.where(np.arange(world.units) < lagging, GAP, 0.0))
    judged = data.units[: min(lagging or world.units, _JUDGED)]
    status = solve(data, model, units=judged, slacks=False).table["status"]
    assessment = assess(data, model, units=judged, draws=draws, seed=int(rng.integers(2**31)))
    return Called(
        float((status == "inefficient").mean()),
        float((assessment.table["verdict"] == "behind").mean()),
        any(note.startswith("The test is weak") for note in assessment.notes),
    )


def covered(world: World, rng: np.random.Generator, draws: int) -> float:
    """The share of one table's units whose true rank lies in its range, with gaps up to 50%."""
    data, model, truth = world.observe(rng, rng.uniform(0, 0.5, world.units))
    table = assess(data, model, draws=draws, seed=int(rng.integers(2**31))).table
    ranks = solve(truth, Model(model.direction, rts=world.rts), slacks=False).table["rank"]
    return float(ranks.between(table["rank_low"], table["rank_high"]).mean())


class Judged(NamedTuple):
    """The shares of one table's efficient and lagging units that are called behind, at some c.

    `ratio` is that c divided by the true one.
    """

    false: float
    found: float
    ratio: float


def trial_of_level(world: World, rng: np.random.Generator, *, gaps: bool, hidden: bool) -> Judged:
    """Judge one table with relative noise on the outputs, whatever its true noise is.

    With `gaps` a fifth of the units could raise their outputs by 70%. If c is `hidden`, the ceiling
    takes its place. Otherwise it is the root mean square of the true deviations' shares.
    """
    lagging = world.units // 5 if gaps else 0
    sizes = np.full(world.units, LARGE_GAP)
    if gaps and world.many_lag:
        lagging, sizes = 2 * world.units // 3, np.abs(rng.normal(0, GAP, world.units))
    data, _, truth = world.observe(rng, np.where(np.arange(world.units) < lagging, sizes, 0.0))
    model, true_c = Model(noise=RELATIVE, alpha=ALPHA, rts=world.rts), world.level
    if world.noise == "absolute":
        outputs = truth.values[:, world.inputs :]
        true_c *= float(np.sqrt(np.mean((outputs.mean(axis=0) / outputs) ** 2)))
    c = estimate_noise(data, model).high if hidden else true_c
    slow, efficient = data.units[: min(lagging, _JUDGED // 2)], data.units[lagging:][:_JUDGED]
    seed = int(rng.integers(2**31))
    table = assess(data, replace(model, c=c), units=slow + efficient, draws=59, seed=seed).table
    behind = table["verdict"] == "behind"
    return Judged(behind[list(efficient)].mean(), behind[list(slow)].mean(), c / true_c)


def growing_panel(rng: np.random.Generator, units: int, periods: int, level: float) -> pd.DataFrame:
    """Units with lasting gaps of up to 50%, whose inputs and productivity grow, a row a period."""
    unit, period = np.divmod(np.arange(units * periods), periods)
    pace = rng.uniform(0.05, 0.15, (units, 2))[unit]
    x = rng.uniform(10, 50, (units, 2))[unit] * np.exp(pace * period[:, None])
    x *= rng.lognormal(0, 0.05, x.shape)
    y = np.sqrt(x.prod(axis=1)) * 1.04**period / (1 + rng.uniform(0, 0.5, units)[unit])
    y *= rng.normal(1, level, len(y))
    return pd.DataFrame({"unit": unit, "period": period, "x0": x[:, 0], "x1": x[:, 1], "y": y})


PANEL_ROLES = {"unit": "name", "period": "period", "x0": "input", "x1": "input", "y": "output"}


def panel_estimates(rng: np.random.Generator, level: float) -> tuple[float, float, float]:
    """From five growing periods of 30 units: c, its upper limit, and the periods' own spread."""
    frame = growing_panel(rng, 30, 5, level)
    estimate = estimate_noise(prepare(frame, PANEL_ROLES, period=4).data, Model(noise=RELATIVE))
    by_unit = frame.groupby("unit")["y"]
    return estimate.c, estimate.high, float((by_unit.std() / by_unit.mean()).mean())


def agreement(world: World, rng: np.random.Generator, draws: int) -> tuple[int, int]:
    """How many fresh verdicts on one table agree with the breakdown noise, and out of how many.

    They are from other draws, at four random levels of c. Verdicts on units without a gap, and
    those at 0.8 to 1.25 times a unit's breakdown noise, do not count.
    """
    data, model, _ = world.observe(rng, rng.uniform(0, LARGE_GAP, world.units))
    judged, seeds = data.units[:_JUDGED], rng.integers(2**31, size=5).tolist()
    asked = assess(
        data, replace(model, c=0), units=judged, draws=draws, seed=seeds[0], breakdown=True
    )
    assert asked.breakdown_limit is not None
    breakdown, agreeing, counted = asked.table["breakdown_noise"], 0, 0
    for seed in seeds[1:]:
        c = asked.breakdown_limit * float(np.exp(rng.uniform(np.log(1 / 35), np.log(0.8))))
        table = assess(data, replace(model, c=c), units=judged, draws=draws, seed=seed).table
        counts = (breakdown > 0) & ((c < 0.8 * breakdown) | (c > 1.25 * breakdown))
        agreeing += int(((table["verdict"] == "behind") == (c < breakdown))[counts].sum())
        counted += int(counts.sum())
    return agreeing, counted
