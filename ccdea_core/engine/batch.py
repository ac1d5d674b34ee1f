"""Records whose arrays all have a row for each program of a batch."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ccdea_core.arrays import Ints, Mask


@dataclass(frozen=True, eq=False)
class Batch:
    """Base of such records. Working on whole batches keeps Python out of the inner loop."""

    def take(self, rows: Ints | Mask) -> Self:
        """A copy with some of the rows."""
        parts = [getattr(self, name) for name in self.__dataclass_fields__]
        return type(self)(*(part[rows] if type(part) is np.ndarray else part for part in parts))
