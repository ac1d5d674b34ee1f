"""False findings and power of `factor_effects`: ``python -m benchmarks.factors [TABLES]``.

It fails if, in some world, a factor without effect is found without a warning in over 9% of tables.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccdea_core import Dataset, Direction, Model, factor_effects, prepare

ALPHA, MOST_FALSE, TABLES = 0.05, 0.09, 200
FACTORS = ["sized", "free"]
# A factor's correlation with log size, and what one standard deviation of a real one adds to ln E.
WITH_SIZE, EFFECT = 0.7, 0.05
_ELASTICITY = {"crs": 1.0, "vrs": 0.7}


@dataclass(frozen=True)
class FactorWorld:
    """A Cobb–Douglas frontier with two inputs, log-normal sizes, and outputs on a circle.

    Attributes
    ----------
    waste
        Where the inefficiency is: in the "outputs", the "inputs", or half in each ("both").
    periods
        In a panel, sizes, factors and inefficiencies persist, with a correlation of 0.8.
    """

    rts: str
    orientation: str
    waste: str
    units: int = 80
    outputs: int = 1
    periods: int = 1

    def table(self, rng: np.random.Generator, effect: float) -> pd.DataFrame:
        """Two factors with this effect: "sized" goes with size, and "free" does not."""
        shape = (self.periods, self.units)
        lasting, passing = rng.standard_normal((4, 1, self.units)), rng.standard_normal((4, *shape))
        size, own, free, luck = (np.sqrt(0.8) * lasting + np.sqrt(0.2) * passing).reshape(4, -1)
        sized = WITH_SIZE * size + np.sqrt(1 - WITH_SIZE**2) * own
        inputs = np.exp(0.6 * size[:, None] + 0.25 * rng.standard_normal((len(size), 2)))
        mix = rng.uniform(0.3, 1, (len(size), self.outputs))
        outputs = mix / np.linalg.norm(mix, axis=1, keepdims=True)
        outputs *= inputs.prod(axis=1, keepdims=True) ** (_ELASTICITY[self.rts] / 2)
        # The constant keeps nearly all efficiencies below 1. DEA does not see it.
        log_efficiency = (effect * (sized + free - 4) - 0.25 * np.abs(luck))[:, None]
        in_inputs = {"outputs": 0.0, "both": 0.5, "inputs": 1.0}[self.waste]
        inputs *= np.exp(-in_inputs * log_efficiency)
        outputs *= np.exp((1 - in_inputs) * log_efficiency)
        period, unit = np.indices(shape).reshape(2, -1)
        labels = pd.DataFrame({"unit": unit, "period": period, "sized": sized, "free": free})
        figures = pd.DataFrame(inputs).add_prefix("x"), pd.DataFrame(outputs).add_prefix("y")
        return pd.concat([labels, *figures], axis=1)

    def findings(self, rng: np.random.Generator, effect: float, tables: int) -> pd.DataFrame:
        """By factor, the share of tables in which it is ``found``, and is so ``unwarned``.

        A real effect counts as found only with the right sign.
        """
        model = Model(Direction.oriented(self.orientation), alpha=ALPHA, rts=self.rts)
        found, warned = np.zeros((2, tables, len(FACTORS)), dtype=bool)
        for row in range(tables):
            data, factors = self._prepared(self.table(rng, effect))
            table = factor_effects(data, model, factors).table
            found[row] = (table["p_value"] <= ALPHA) & (table["effect"] * effect >= 0)
            warned[row] = table["warning"] != ""
        shares = {"found": found.mean(axis=0), "unwarned": (found & ~warned).mean(axis=0)}
        return pd.DataFrame(shares, FACTORS)

    def _prepared(self, frame: pd.DataFrame) -> tuple[Dataset, pd.DataFrame]:
        inputs, outputs = ("x0", "x1"), tuple(f"y{k}" for k in range(self.outputs))
        if self.periods == 1:
            # Built directly, since checking the table would take as long as the regression.
            values = frame[[*inputs, *outputs]].to_numpy()
            return Dataset(tuple(map(str, frame["unit"])), inputs, outputs, values), frame[FACTORS]
        roles = {"unit": "name", "period": "period"}
        roles |= dict.fromkeys(inputs, "input") | dict.fromkeys(outputs, "output")
        return prepare(frame, roles).data, frame.set_index(["unit", "period"])[FACTORS]


WORLDS = [
    FactorWorld("vrs", "input", "inputs"),
    FactorWorld("vrs", "output", "outputs", outputs=3),
    FactorWorld("vrs", "output", "outputs", units=40, periods=4),
    FactorWorld("vrs", "output", "outputs"),
    FactorWorld("vrs", "input", "outputs"),
    FactorWorld("vrs", "input", "both", outputs=2),
    FactorWorld("vrs", "input", "inputs", units=40, outputs=2, periods=4),
    FactorWorld("crs", "input", "inputs", outputs=2),
    FactorWorld("vrs", "output", "inputs", outputs=3),
    FactorWorld("crs", "output", "outputs", units=30, outputs=2),
    FactorWorld("vrs", "input", "inputs", units=200),
    FactorWorld("vrs", "output", "outputs", units=200),
]


def main(tables: int = TABLES) -> int:
    """Print a row a world, and return 1 if one misses. In brackets: found without a warning."""
    print(
        "| Returns | Orientation | Inefficiency in | Units × periods | Outputs | False: goes with "
        "size | False: unrelated | Power: goes with size | Power: unrelated |\n" + "|---" * 9 + "|"
    )
    missed = False
    for seed, world in enumerate(WORLDS):
        rng = np.random.default_rng(seed)
        false, real = world.findings(rng, 0, tables), world.findings(rng, EFFECT, tables // 4)
        cells = [world.rts.upper(), world.orientation, world.waste]
        cells += [f"{world.units} × {world.periods}", str(world.outputs)]
        for shares in (false, real):
            cells += ["{:.1%} ({:.1%})".format(*shares.loc[name]) for name in FACTORS]
        print("|", " | ".join(cells), "|", flush=True)
        missed |= bool(false["unwarned"].max() > MOST_FALSE)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
