"""What the programs of all units have in common."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.covariance import Covariance

# A row's scale is at least this share of what a unit of that size usually has.
_SCALE_FLOOR = 1e-4


@dataclass(frozen=True, eq=False)
class Technology:
    """The data and the shape of their noise, unit by variable.

    Attributes
    ----------
    signed, by_variable
        sign · value, so that more is better in every column; and its transpose.
    used
        Input by unit: the size of each input.
    own, shared
        Variable k has the covariance diag(own[:, k]²) + shared[k] · shared[k]ᵀ.
    scale
        What each unit's constraints are divided by: its own values, floored.
    reference
        The units that may be peers.
    """

    signs: Floats
    signed: Floats
    by_variable: Floats
    used: Floats
    own: Floats
    shared: dict[int, Floats]
    deviations: Floats
    noisy: Mask
    scale: Floats
    reference: Mask
    has_negatives: Mask
    quiet_zeros: Mask

    @classmethod
    def build(
        cls, values: Floats, signs: Floats, shapes: Sequence[Covariance], reference: Mask
    ) -> "Technology":
        """From the means and each variable's covariance."""
        deviations = np.column_stack([shape.deviations for shape in shapes])
        return cls(
            signs=signs,
            signed=values * signs,
            by_variable=(values * signs).T.copy(),
            used=np.abs(values[:, signs < 0]).T.copy(),
            own=np.column_stack([shape.own for shape in shapes]),
            shared={k: shape.shared for k, shape in enumerate(shapes) if shape.shared.any()},
            deviations=deviations,
            noisy=np.asarray(deviations.any(axis=0)),
            scale=_scales(values),
            reference=reference,
            has_negatives=np.asarray((values < 0).any(axis=0)),
            quiet_zeros=~((values == 0) & (deviations > 0)).any(axis=0),
        )

    @property
    def inputs(self) -> int:
        """The number of inputs, which come first."""
        return len(self.used)

    def bar(self, merit: Floats, units: Ints, unused: Mask) -> None:
        """Give the merit −inf to whoever cannot be a peer of `units`, with their unused inputs."""
        merit[np.arange(len(units)), units] = -np.inf
        if not self.reference.all():
            merit[:, ~self.reference] = -np.inf
        if unused.any():
            merit[unused[:, : self.inputs] @ self.used > 0] = -np.inf

    def values(self, units: Ints) -> Floats:
        """The means of some units."""
        return self.signed[units] * self.signs


def _scales(values: Floats) -> Floats:
    size = np.abs(values)
    present = size > 0
    logs = np.log(np.where(present, size, 1.0))
    typical = logs.sum(axis=0) / np.maximum(present.sum(axis=0), 1)
    unit_size = ((logs - typical) * present).sum(axis=1) / np.maximum(present.sum(axis=1), 1)
    usual = np.exp(unit_size[:, None] + typical)
    # Where a column crosses zero, a value near zero says nothing about its scale.
    floor = np.where(present & (values >= 0).all(axis=0), _SCALE_FLOOR, 1.0)
    return np.asarray(np.maximum(size, floor * usual))
