"""Simulated worlds whose true frontier is known, each observed once with exactly its noise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccdea_core import Dataset, Direction, Model, Noise, assess, solve

Floats = NDArray[np.float64]

ALPHA, GAP = 0.05, 0.3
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
    """

    rts: str
    direction: str
    noise: str
    units: int
    inputs: int
    outputs: int
    noisy: str = "all"
    level: float = 0.05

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
        errors, region = rng.standard_normal(truth.shape), np.arange(self.units) % _REGIONS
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
