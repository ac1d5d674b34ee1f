"""Simulated data sets: copies of the data with random noise added as the model states it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Floats, Mask
from ccdea_core.covariance import Covariance
from ccdea_core.errors import CcdeaError

MOST_DRAWS = 1_000_000
# A positive value is never drawn below this share of itself.
_FLOOR = 0.01
# If more than this share of the draws is clipped at that floor, the noise is no longer as stated.
CLIPPED_SHARE_LIMIT = 0.01
# Normal noise is a poor model once its standard deviation exceeds this share of a value.
LARGEST_SHARE = 0.35


@dataclass(frozen=True, eq=False)
class NoiseSampler:
    """Draws data sets around `means` (unit by variable), with standard deviations times `c`.

    Variables are drawn independently of each other. A variable without negative means is clipped so
    that it stays nonnegative. Units that are not marked in `reported` get no noise.
    """

    means: Floats
    covariances: Sequence[Covariance]
    c: float
    reported: Mask

    def draw(self, seed: int, numbers: range, stream: int = 0) -> tuple[Floats, Mask]:
        """The copies with these numbers, copy by unit by variable, and which values were clipped.

        A copy depends only on the seed, the stream and its number, so the results are identical
        however the work is divided among processes.
        """
        units, variables = self.means.shape
        own = np.column_stack([cov.own for cov in self.covariances])
        ends = np.cumsum([own.size, *(cov.shared.shape[1] for cov in self.covariances)])
        normal = np.empty((len(numbers), ends[-1]))
        for row, number in zip(normal, numbers, strict=True):
            np.random.default_rng([seed, stream, number]).standard_normal(out=row)
        apart, *common, _ = np.split(normal, ends, axis=1)
        errors = apart.reshape(-1, units, variables) * own
        for k, (cov, factors) in enumerate(zip(self.covariances, common, strict=True)):
            if factors.size:
                errors[:, :, k] += factors @ cov.shared.T
        signed = (self.means < 0).any(axis=0)
        values = self.means + self.c * errors * self.reported[:, None]
        floor = np.where(signed, -np.inf, _FLOOR * self.means)
        return np.maximum(values, floor), values < floor


def typical_share(values: Floats, deviations: Floats) -> float:
    """The median deviation as a share of its value, in the variable where that is largest.

    Both arrays are unit by variable. Values without noise do not count, and a value of 0 is taken
    to be of its variable's mean size.
    """
    sizes = np.abs(values)
    sizes = np.where(sizes > 0, sizes, sizes.mean(axis=0))
    shares = deviations / np.where(sizes > 0, sizes, 1)
    return max(float(np.median(column[column > 0])) for column in shares.T if column.any())


def check_draws(draws: object, seed: object) -> None:
    """Raise an error unless the number of draws and the seed are valid whole numbers."""
    if not isinstance(draws, int | np.integer) or not 1 <= draws <= MOST_DRAWS:
        raise CcdeaError(f"The draws must be a whole number from 1 to {MOST_DRAWS:,}, not {draws}.")
    if not isinstance(seed, int | np.integer) or seed < 0:
        raise CcdeaError(f"The seed must be a whole number, zero or more, not {seed}.")


def tail_rank(draws: int, alpha: float) -> int:
    """The rank k for which the k-th lowest and k-th highest draws enclose the middle 1 − α."""
    return max(1, int((draws + 1) * alpha / 2 + 1e-9))
