"""The standard normal distribution, without SciPy, whose import costs more than a small solve."""

import math
from statistics import NormalDist

import numpy as np

from ccdea_core.arrays import Floats


def safety_factor(alpha: Floats) -> Floats:
    """z = Φ⁻¹(1 − α), for α up to 0.5."""
    risks, places = np.unique(alpha, return_inverse=True)
    return np.array([abs(NormalDist().inv_cdf(risk)) for risk in risks.tolist()])[places]


def upper_tail(z: Floats) -> Floats:
    """1 − Φ(z)."""
    halved = (z / math.sqrt(2)).ravel().tolist()
    return np.array(list(map(math.erfc, halved))).reshape(z.shape) / 2
