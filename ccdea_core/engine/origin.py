"""A shift of the origin, for variables that hardly vary, such as 100,000 ± 3.

Tolerances are relative to a constraint's terms, so they would hide such small differences. Where
Σλ = 1, subtracting an offset b from a variable and adding d · b to its g leaves the same program.
"""

from dataclasses import replace

import numpy as np

from ccdea_core.arrays import Floats
from ccdea_core.engine.technology import Technology
from ccdea_core.limits import NARROW


def shift_origin(technology: Technology) -> tuple[Technology, Floats]:
    """The technology with each such variable shifted, and the offsets, copy by variable.

    An offset depends on its copy of the data alone, so that no score depends on its batch.
    """
    values = (technology.signed * technology.signs).reshape(
        -1, technology.copy_size, len(technology.signs)
    )
    reported = values.any(axis=2, keepdims=True)
    low = values.min(axis=1, where=reported, initial=np.inf)
    high = values.max(axis=1, where=reported, initial=-np.inf)
    size, spread = np.maximum(np.abs(low), np.abs(high)), high - low
    # A shift would hide that the noise is one shock in proportion to the values.
    narrow = (spread > 0) & (spread < NARROW * size) & (technology.shock_share == 0)
    offsets = np.where(narrow, low - spread, 0)
    if not narrow.any():
        return technology, offsets
    table = (values - reported * offsets[:, None]).reshape(technology.signed.shape)
    moved = Technology.build(table, technology.signs, None, technology.reference, technology.equal)
    noise = ("own", "shared", "shock_share", "deviations", "noisy", "noiseless_zeros")
    kept = {name: getattr(technology, name) for name in noise}
    noise_in_scale = narrow.any(axis=0) * technology.deviations.max(axis=0)
    return replace(moved, **kept, noise_in_scale=noise_in_scale), offsets
