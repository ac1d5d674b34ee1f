"""Which models can take negative values: those in which shifting a column changes no score."""

from dataclasses import replace

import numpy as np

from ccdea_core.arrays import Floats, Mask
from ccdea_core.dataset import Dataset, discretion, signs
from ccdea_core.direction import scales_with_values
from ccdea_core.errors import DataError, listing
from ccdea_core.model import Model, scale_bounds
from ccdea_core.options import RANGE


def check_negatives(data: Dataset, model: Model, steps: Floats | None) -> None:
    """Refuse any other model, and name those that work. `steps` is None without a direction."""
    negative = np.asarray((data.values < 0).any(axis=0))
    if not negative.any():
        return
    works = scale_bounds(model) == (1, 1)
    if steps is not None and scales_with_values(model.direction):
        works &= not steps[:, negative].any() and not _noise_scales(data, model, negative)
    if works:
        return
    movable = signs(data)[negative & (discretion(data) > 0)]
    sides = [side for side, sign in (("input", -1), ("output", 1)) if sign not in movable]
    names = listing(np.array(data.variables)[negative])
    ways = ""
    if steps is not None:
        orientation = f"the {' or '.join(sides)} orientation"
        if not sides:
            orientation = f"an orientation d that is 0 for {names}"
        if _noise_scales(data, model, negative):
            orientation += f" and no relative noise on {names}"
        ways = f" Use {orientation}, or an absolute direction g, with VRS."
        ways += " The range direction is one that is made for such data."
    cells = [(data.units[j], data.variables[k]) for j, k in np.argwhere(data.values < 0)]
    raise DataError(
        f"There is a negative value at {listing((f'{u} ({name})' for u, name in cells), 5)}. "
        "Negative values need variable returns to scale (VRS), in a model where shifting a column "
        f"changes no score.{ways} Leaving those units out is the last resort.",
        cells=cells,
        option="rts" if steps is None else "orientation",
        choices=["vrs"] if steps is None else [*sides, RANGE],
    )


def _noise_scales(data: Dataset, model: Model, columns: Mask) -> bool:
    """Whether the noise on these variables grows with their values."""
    doubled = replace(data, values=data.values * (1 + columns))
    return not model.noise.deviations(doubled).equals(model.noise.deviations(data))
