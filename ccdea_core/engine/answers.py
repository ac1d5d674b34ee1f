"""What a solver proposes, and what is known once that is checked."""

from dataclasses import dataclass, replace

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.programs import Batch, Programs

# A scaled objective within this of 0 is 0. Answers are checked to the same accuracy.
ZERO = 1e-7


@dataclass(frozen=True, eq=False)
class Proposal:
    """A solver's point and multipliers, in the data's own units. Nothing here is trusted.

    Attributes
    ----------
    infeasible
        The multipliers are offered as proof that there is no point.
    own_duals, shared_duals
        The rest of each cone's dual vector: by column, then the unit itself; and by factor.
    scale_dual
        The multiplier of Σλ.
    """

    columns: Ints
    weights: Floats
    steps: Floats
    infeasible: Mask
    multipliers: Floats
    own_duals: Floats
    shared_duals: dict[int, Floats]
    scale_dual: Floats


@dataclass(frozen=True, eq=False)
class Answers(Batch):
    """Checked answers, a row a program.

    Attributes
    ----------
    value
        The scaled objective: −inf if proved infeasible, NaN if no answer passed the check.
    error
        The duality gap or the constraint violation that the check found, whichever is larger.
    columns, weights
        The peers and their λ, followed by the units nearest to becoming peers.
    slack, sigma
        By how much each constraint holds, and its standard deviation at c = 1.
    binding, scale_binding
        The constraints that have a multiplier, and so no slack in any optimum.
    tied
        A unit outside the working set might be a peer in another optimum.
    """

    value: Floats
    error: Floats
    steps: Floats
    columns: Ints
    weights: Floats
    slack: Floats
    sigma: Floats
    multipliers: Floats
    binding: Mask
    scale_binding: Mask
    tied: Mask

    @classmethod
    def blank(cls, programs: Programs) -> "Answers":
        """No answer yet."""
        count, shape = len(programs), programs.g.shape
        return cls(
            value=np.full(count, np.nan),
            error=np.full(count, np.inf),
            steps=np.zeros(programs.gain.shape),
            columns=programs.units[:, None].copy(),
            weights=np.zeros((count, 1)),
            slack=np.zeros(shape),
            sigma=np.zeros(shape),
            multipliers=np.zeros(shape),
            binding=np.zeros(shape, dtype=bool),
            scale_binding=np.zeros(count, dtype=bool),
            tied=np.zeros(count, dtype=bool),
        )

    def merged(self, rows: Ints | Mask, other: "Answers", units: Ints) -> "Answers":
        """These answers with `rows` replaced. `units` marks the empty slots of each row."""
        width = max(self.columns.shape[1], other.columns.shape[1])
        mine, theirs = self._widened(width, units), other._widened(width, units[rows])
        arrays = {name: array.copy() for name, array in vars(mine).items()}
        for name, array in arrays.items():
            array[rows] = getattr(theirs, name)
        return Answers(**arrays)

    def _widened(self, width: int, units: Ints) -> "Answers":
        extra = width - self.columns.shape[1]
        if extra == 0:
            return self
        return replace(
            self,
            columns=np.hstack([self.columns, np.repeat(units[:, None], extra, axis=1)]),
            weights=np.hstack([self.weights, np.zeros((len(units), extra))]),
        )
