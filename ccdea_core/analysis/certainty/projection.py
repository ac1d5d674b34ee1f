"""The null hypothesis of the test: the table with every unit projected onto the frontier."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ccdea_core.analysis.sampling import NoiseSampler
from ccdea_core.analysis.scoring.problem import Problem, name_order
from ccdea_core.arrays import Floats, Mask
from ccdea_core.covariance import Covariance
from ccdea_core.dataset import Dataset, signs, unreported
from ccdea_core.engine.programs import near_the_unit
from ccdea_core.model import Model
from ccdea_core.noise import noise_covariances, value_dependent_and_fixed

# Scores a problem's units without noise among other values, which are in the data's order.
Rescore = Callable[[Problem, Floats], Floats]

# A step that leaves this share of a value has used it up, but for the solver's accuracy.
_USED_UP = 1e-6
# If a tiny value's deviation grew in full proportion, its draws would set the frontier for all.
_MOST_GROWTH = 2.0
_MOST_PASSES = 30


class Projection(NamedTuple):
    """The projected table with its noise, and which of the problem's units could not be moved."""

    scatter: NoiseSampler
    stuck: Mask


def project(
    data: Dataset, model: Model, problem: Problem, beta: Floats, rescore: Rescore
) -> Projection:
    """Move each of the problem's units along its deviations, then by what is left of its step.

    That is where it would be had bad luck alone put it behind. Its own step `beta` alone can end on
    a flat part of the frontier, where the noise opens no gap, so that every gap would seem real.
    """
    along_noise = replace(problem, d=0 * problem.d, g=problem.technology.deviations[problem.units])
    first_step = np.fmax(rescore(along_noise, data.values), 0)
    start, _ = _moved(data, data.values, along_noise, first_step)
    values, stuck = _moved(data, start, problem, rescore(problem, start))
    # Under GRS a unit that was moved can be scaled anew, which moves the frontier.
    for _pass in range(_MOST_PASSES if near_the_unit(problem.bounds) != problem.bounds else 0):
        left = np.where(stuck, 0, np.nan_to_num(rescore(problem, values), posinf=0, neginf=0))
        if not left.any():
            break
        values, _ = _moved(data, values, problem, left)
    # The observed frontier rests on the luckiest units, so it lies too far out, and a deviation
    # must grow with its value. It shrinks no more than the unit's own step would lower the value.
    stepped, _ = _moved(data, data.values, problem, beta)
    least = np.clip(_ratios(stepped, data), 1 / _MOST_GROWTH, 1)
    growth = np.clip(_ratios(values, data), least, _MOST_GROWTH)
    return Projection(scatter_around(data, model, values, growth), stuck)


def scatter_around(data: Dataset, model: Model, values: Floats, growth: Floats) -> NoiseSampler:
    """Noise around the values. Relative noise and counts follow them; other is times `growth`."""
    of_values, other = value_dependent_and_fixed(model.noise)
    following, order = noise_covariances(of_values, replace(data, values=values)), name_order(data)
    total = [
        (shape + Covariance(fixed.own * by, fixed.shared * by[:, None])).among(order)
        for shape, fixed, by in zip(
            following, noise_covariances(other, data), growth.T, strict=True
        )
    ]
    return NoiseSampler(values[order], total, model.c, ~unreported(data)[order])


def _moved(data: Dataset, start: Floats, problem: Problem, beta: Floats) -> tuple[Floats, Mask]:
    """A unit stays if it has no score, or if its step would use up its inputs or its direction."""
    before, beta = start[problem.rows], np.where(np.isfinite(beta), beta, 0)
    after = before + signs(data) * beta[:, None] * (problem.d * before + problem.g)
    positive, inputs = np.asarray((data.values >= 0).all(axis=0)), slice(len(data.inputs))
    after[positive & (after <= _USED_UP * before)] = 0
    idle = ~after[:, inputs].any(axis=1) & positive[inputs].all()
    stuck = (beta > 0) & (idle | ~(problem.d * after + problem.g).any(axis=1))
    values = start.copy()
    values[problem.rows[~stuck]] = after[~stuck]
    return values, stuck


def _ratios(values: Floats, data: Dataset) -> Floats:
    # Where a column crosses zero, a proportion means nothing.
    scaled = (data.values > 0) & (data.values >= 0).all(axis=0)
    return np.asarray(np.divide(values, data.values, np.ones_like(values), where=scaled))
