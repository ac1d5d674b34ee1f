"""The standard normal distribution, without SciPy, whose import costs more than a small solve."""

import math
from statistics import NormalDist

import numpy as np

from ccdea_core.arrays import Floats


def safety_factor(alpha: Floats) -> Floats:
    """z = Φ⁻¹(1 − α), for α up to 0.5."""
    z = np.empty(len(alpha))
    for risk in set(alpha.tolist()):
        z[alpha == risk] = abs(NormalDist().inv_cdf(risk))
    return z


def upper_tail(z: Floats) -> Floats:
    """1 − Φ(z)."""
    halved = (z / math.sqrt(2)).ravel().tolist()
    return np.array([math.erfc(value) / 2 for value in halved]).reshape(z.shape)
