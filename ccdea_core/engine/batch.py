"""Records whose arrays all have a row for each program of a batch."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ccdea_core.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Batch:
    """Base of such records. Working on whole batches keeps Python out of the inner loop."""

    def take(self, rows: Ints | Mask) -> Self:
        """A copy with some of the rows."""
        arrays = {name: array for name, array in vars(self).items() if type(array) is np.ndarray}
        return replace(self, **{name: array[rows] for name, array in arrays.items()})
