"""A nearer origin for variables that hardly vary, such as 100,000 ± 3.

Tolerances are shares of a constraint's terms, and would swallow so narrow a spread. Where Σλ = 1,
taking a base b off a variable and adding d · b to its g leaves the same program.
"""

from dataclasses import replace

import numpy as np

from ccdea_core.arrays import Floats
from ccdea_core.engine.technology import Technology
from ccdea_core.limits import NARROW


def without_bases(technology: Technology, kappa: Floats) -> tuple[Technology, Floats]:
    """The technology with each narrow variable's base taken off, and those bases."""
    low, high = technology.extremes
    size, spread = np.maximum(np.abs(low), np.abs(high)), high - low
    # A shift would hide that noise moves in lockstep with the values.
    narrow = (spread > 0) & (spread < NARROW * size) & (technology.lockstep == 0)
    if narrow.any():
        spread = spread + kappa.max(axis=0, initial=0) * technology.deviations.max(axis=0)
        narrow &= spread < NARROW * size
    bases = np.where(narrow, low - spread, 0)
    if not narrow.any():
        return technology, bases
    values = technology.signed * technology.signs
    values -= np.outer(values.any(axis=1), bases)
    moved = Technology.build(values, technology.signs, None, technology.reference, technology.equal)
    noise = ("own", "shared", "lockstep", "deviations", "noisy", "quiet_zeros")
    return replace(moved, **{name: getattr(technology, name) for name in noise}), bases
