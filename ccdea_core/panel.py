"""A data set's values period by period."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class Panel:
    """The observations behind each unit's means.

    `values` is period by unit by variable, with NaN where a unit was not observed. `deviations`
    has a period by unit array for each variable that has a deviation or variance column.
    `notes_on_means` are those of the preparation's notes that do not hold period by period.
    """

    periods: tuple[str, ...]
    values: Floats
    deviations: Mapping[str, Floats]
    notes_on_means: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for array in (self.values, *self.deviations.values()):
            array.setflags(write=False)

    def has_means(self, means: Floats) -> bool:
        """Whether these are its units' means, so that it still belongs to them."""
        if means.shape != self.values.shape[1:]:
            return False
        gaps = np.abs(np.nanmean(self.values, axis=0) - means)
        return bool((gaps <= 1e-9 * np.nanmax(np.abs(self.values), axis=0)).all())

    def averages_to(self, variable: str, deviations: Floats) -> bool:
        """Whether these are a variable's deviation column, averaged as variances."""
        average = np.sqrt(np.nanmean(self.deviations[variable] ** 2, axis=0))
        return np.allclose(deviations, average, rtol=1e-9, atol=0)
