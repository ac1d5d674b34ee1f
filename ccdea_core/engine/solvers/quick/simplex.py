"""The programs without their noise, by the revised simplex method on a whole batch at once.

That answers those that have no noise. The others keep only the margin of the unit's own noise, held
constant, and the units that then come nearest to being peers are the first guess at their peers.
"""

from copy import copy

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.answers import Proposal
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.quick.entering import Candidates
from ccdea_core.engine.solvers.quick.scaled_rows import ScaledRows
from ccdea_core.engine.technology import rows_of

# What a basis holds besides the candidates' columns.
_STEP, _SHORTFALL = -1, -2
_SHORTFALL_COST = 16.0
_NO_GAIN = 1e-11
_LEAST_PIVOT = 1e-10
_PIVOTS_A_ROW = 25


@np.errstate(all="ignore")
def solve_without_noise(programs: Programs) -> Proposal:
    """A vertex for each directional program, over all units; or a proof that there is none.

    An artificial variable, the shortfall, makes the first basis feasible, and its cost drives it
    out. Where it stays, it alone is minimised, and if it stays then, the duals are the proof.
    """
    rows = ScaledRows(programs)
    if programs.kappa.any():
        own = rows_of(programs.technology.deviations, programs.units)
        rows.constants[: rows.variables] -= (programs.kappa * own).T * rows.per_scale
    bases = _Bases(rows)
    most = _PIVOTS_A_ROW * len(rows.equal)
    bases.maximise(1, -_SHORTFALL_COST, np.ones(len(programs), dtype=bool), most)
    stayed = bases.holds(_SHORTFALL)
    if stayed.any():
        bases.maximise(0, -1, stayed, most)
        bases.maximise(1, 0, stayed & ~bases.holds(_SHORTFALL), most)

    values, members, units = bases.tableau[:-1, -1], bases.members, programs.units
    is_unit = members >= len(members)
    columns = np.where(is_unit, members - len(members) + bases.first_rival, units)
    sizes = programs.technology.size
    weights = np.where(is_unit, values, 0) * sizes[units] / sizes[columns]
    if programs.self_peer:
        own = (weights * (columns == units)).sum(axis=0)
        columns, weights = (
            np.vstack([units, columns]),
            np.vstack([own, weights * (columns != units)]),
        )
    prices = bases.tableau[-1, :-1] / sizes[units]
    return Proposal(
        columns=columns.T,
        weights=weights.T,
        steps=(values * (members == _STEP)).sum(axis=0)[:, None],
        multipliers=-prices[: rows.variables].T,
        scale_dual=-prices[rows.variables :].sum(axis=0),
        infeasible=((members == _SHORTFALL) & (values > _LEAST_PIVOT)).any(axis=0),
        quick=True,
    )


class _Bases:
    """Each program's basis, the programs along the last axis.

    Attributes
    ----------
    members
        The column of `Candidates` that is basic in each row.
    places, everyone
        Each program's place in the whole batch, and in what is left of it here.
    least_values
        The floor under each row's value in the ratio test: infinite for the step, which stays.
    tableau
        The inverse of the basis and then its values, above a row of duals. The rows' scaling is
        folded into the inverse, so that all programs can price and enter the same columns.
    """

    def __init__(self, rows: ScaledRows) -> None:
        programs, (height, count) = rows.programs, rows.constants.shape
        self.candidates, self.equal = Candidates(rows), np.flatnonzero(rows.equal).tolist()
        self.places = self.everyone = np.arange(count)
        self.first_rival = programs.technology.first_rival(programs.units)
        self.members = np.repeat(np.arange(height)[:, None], count, axis=1)
        self.tableau = np.zeros((height + 1, height + 1, count))
        factors = np.empty((height, count))
        factors[: rows.variables] = rows.per_scale
        factors[rows.variables :] = rows.of_total[:, None]
        factors *= -programs.technology.size[programs.units]
        self.tableau[np.arange(height), np.arange(height)] = factors
        self.tableau[:-1, -1] = constants = rows.constants

        # Uneven room in the other rows keeps the first pivots from tying.
        first = (constants * np.where(rows.equal, 1e9, 1)[:, None]).argmin(axis=0)
        room = (0.01 + np.arange(height)[:, None] / 1000) * (self.members != first)
        column = np.where(rows.equal[:, None], constants, np.minimum(constants, 0) - room)
        change = np.vstack([column, np.zeros(count)])
        self._pivot(_SHORTFALL, change, first, change[first, self.places] < 0)
        # The step is free: it enters at once, downwards if that lessens the shortfall, and stays.
        self.least_values = np.full((height, count), 1e-13)
        change = np.einsum("ijb,jb->ib", self.tableau[:, :-1], rows.stride / factors)
        downwards = ((change[:-1] < -_LEAST_PIVOT) & (self.members == _SHORTFALL)).any(axis=0)
        leaving, blocked = self._leaving(change * np.where(downwards, -1, 1))
        self._pivot(_STEP, change, leaving, blocked)
        self.least_values[self.members == _STEP] = np.inf

    def holds(self, member: int) -> Mask:
        """Whether it is in each basis."""
        return np.asarray((self.members == member).any(axis=0))

    def maximise(self, of_step: float, of_shortfall: float, which: Mask, most: int) -> None:
        """Pivot these programs to the optimum of this objective, or `most` times."""
        costs = of_step * (self.members == _STEP) + of_shortfall * (self.members == _SHORTFALL)
        np.copyto(self.tableau[-1], np.einsum("ib,ijb->jb", costs, self.tableau[:-1]), where=which)
        self._go_on(which, most)

    def _go_on(self, moving: Mask, most: int) -> None:
        while most and (count := np.count_nonzero(moving)):
            # Finished programs idle along until it pays to copy the rest.
            if count < 0.7 * len(moving) - 30:
                part, which = copy(self), np.flatnonzero(moving)
                for name in ("places", "members", "tableau", "least_values"):
                    setattr(part, name, getattr(self, name).take(which, axis=-1))
                part.everyone = np.arange(len(which))
                part._go_on(moving[which], most)
                self.members[:, which], self.tableau[:, :, which] = part.members, part.tableau
                return
            entering, column = self.candidates.best(self.tableau[-1, :-1], self.places, moving)
            change = np.einsum("ijb,jb->ib", self.tableau[:, :-1], column)
            leaving, blocked = self._leaving(change)
            moving, most = moving & blocked & (change[-1] < -_NO_GAIN), most - 1
            self._pivot(entering, change, leaving, moving)

    def _leaving(self, change: Floats) -> tuple[Ints, Mask]:
        """The row that blocks first, with the largest pivot of several; and whether any does."""
        urgency = change[:-1] - _LEAST_PIVOT
        for row in self.equal:
            # An equality's slack must stay at 0, so it blocks a move either way.
            np.copyto(
                urgency[row], np.abs(change[row]) - _LEAST_PIVOT, where=self.members[row] == row
            )
        urgency /= np.maximum(self.tableau[:-1, -1], self.least_values)
        leaving = urgency.argmax(axis=0)
        return leaving, urgency[leaving, self.everyone] > 0

    def _pivot(self, entering: Ints | int, change: Floats, leaving: Ints, moving: Mask) -> None:
        at = leaving, self.everyone
        pivots = np.where(moving, change[at], np.inf)
        change[at] -= 1
        change /= pivots
        self.tableau -= change[:, None] * self.tableau[leaving, :, self.everyone].T.copy()
        self.members[at] = np.where(moving, entering, self.members[at])
