"""The samples, their reference values, and random models."""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from ccdea_core import Dataset, Direction, Model, Noise

ROOT = Path(__file__).parents[2]
RTS = {"crs": "crs", "vrs": "vrs", "nirs": "nirs", "ndrs": "ndrs", "grs": (0.8, 1.2)}
NOISE_KINDS = ["none", "absolute", "relative", "shock", "pure shock", "low rank", "dense"]
DATA_KINDS = ["plain", "zeros", "duplicates", "wide", "whole numbers"]


def reference(name):
    return pd.read_csv(ROOT / "tests/data/reference" / f"{name}.csv")


@cache
def sample(file, inputs):
    frame = pd.read_csv(ROOT / "sample_data" / f"{file}.csv")
    name, *variables = frame.columns
    return Dataset.from_frame(frame, name, variables[:inputs], variables[inputs:])


def schools():
    return sample("program_follow_through", 5)


def dataset(values, inputs):
    frame = pd.DataFrame(values, dtype=float).add_prefix("v")
    frame.index = [f"u{j}" for j in range(len(frame))]
    return Dataset.from_frame(frame, None, frame.columns[:inputs], frame.columns[inputs:])


def assert_scores(actual, expected, tolerance=1e-6):
    """Equal to tolerance · max(1, |β|), with NaN and infinities in the same places."""
    actual, expected = np.asarray(actual, float), np.asarray(expected, float)
    size = np.where(np.isfinite(expected), np.maximum(1, np.abs(expected)), 1)
    np.testing.assert_allclose(actual / size, expected / size, rtol=0, atol=tolerance)


def random_data(rng, kind="plain", units=16):
    inputs, outputs = rng.integers(1, 4, size=2)
    values = rng.uniform(10, 100, (units, inputs + outputs))
    if kind == "whole numbers":
        values = np.ceil(values / 25)
    if kind == "zeros":
        zero = rng.random(values.shape) < 0.2
        zero[:, 0] = False
        values[zero] = 0
    if kind == "duplicates":
        values[: units // 3] = values[rng.integers(units // 3, units, units // 3)]
    if kind == "wide":
        values *= np.logspace(0, 7, units)[:, None]
    return dataset(values, inputs)


def random_noise(rng, data, kind):
    """A noise, and the same as a dense square root of each variable's covariance."""
    n, m = len(data.units), len(data.inputs)
    levels = rng.uniform(0.3, 1, len(data.variables)) * (rng.random(len(data.variables)) < 0.7)
    levels[-1] = 0.0 if kind == "none" else 1.0
    levels *= kind != "none"
    if kind == "absolute":
        levels *= np.median(data.values, axis=0)
        roots = [level * np.eye(n) for level in levels]
        return Noise.absolute(levels[:m], levels[m:]), roots
    deviations = (levels * data.values).T
    if kind in ("low rank", "dense"):
        rank = 3 if kind == "low rank" else n + 2
        roots = [sd[:, None] * rng.normal(size=(n, rank)) / np.sqrt(rank) for sd in deviations]
        matrices = {name: root @ root.T for name, root in zip(data.variables, roots, strict=True)}
        return Noise.covariance(matrices), roots
    shared = {"shock": 0.6, "pure shock": 1.0}.get(kind, 0.0)
    mixing = np.hstack([np.sqrt(1 - shared) * np.eye(n), np.full((n, 1), np.sqrt(shared))])
    roots = [sd[:, None] * mixing for sd in deviations]
    return Noise.relative(levels[:m], levels[m:], correlation=shared), roots


def random_direction(rng, data):
    m = len(data.inputs)
    steps = rng.uniform(0.2, 1, len(data.variables)) * (rng.random(len(data.variables)) < 0.6)
    steps[rng.integers(len(steps))] = 1
    direction = Direction.proportional(steps[:m], steps[m:])
    return direction.associated() if rng.random() < 0.5 else direction


def random_case(seed, data_kind="plain", noise_kind="relative", rts="crs", units=16):
    """Data, a model, and the square roots of its covariances."""
    rng = np.random.default_rng(seed)
    data = random_data(rng, data_kind, units)
    noise, roots = random_noise(rng, data, noise_kind)
    c, alpha = rng.uniform(0.01, 0.12), rng.uniform(0.02, 0.3)
    return data, Model(random_direction(rng, data), noise, c, alpha, RTS[rts]), roots
