"""Clarabel's first working sets: a cheap guess at each unit's peers.

It affects only the speed of an individual model. The search for a joint model's split is
local, though, so another guess can move its results.
"""

import numpy as np

from ccdea_core.arrays import Floats
from ccdea_core.engine.answers import Answers, Point
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.shortlist import blocks, shortlist

_WIDTH = 14
_ROUNDS = 20
_RATE = 1.2


@np.errstate(all="ignore")
def first_guess(programs: Programs) -> Point:
    """A first working set, by the multiplicative weights method.

    Each round finds the other unit that does best at the present prices, and raises the prices of
    the variables in which that unit is weak. The best units at the last prices are the guess.
    """
    search = _PriceSearch(programs)
    if len(programs.technology.signed) > _WIDTH + 1:
        for number in range(_ROUNDS):
            search.update(_RATE / np.sqrt(number + 1))
    columns, _ = shortlist(programs, search.final_merit, _WIDTH)
    if programs.self_peer:
        columns = np.hstack([programs.units[:, None], columns])
    return Answers.blank(programs).part(np.arange(len(programs)), 0).joined_by(columns)


class _PriceSearch:
    def __init__(self, programs: Programs) -> None:
        self.programs, technology = programs, programs.technology
        self.by_profit = programs.bounds == (1, 1)
        # Single precision halves the time, and is enough once each column is near 1.
        largest = technology.scale.max(axis=0)
        self.table = (technology.signed.T / largest[:, None]).astype(np.float32)
        initial = np.where(technology.signed[programs.units] == 0, 1e-6, 1.0)
        self.prices = (initial * largest / programs.scale).astype(np.float32)
        self.outsiders = np.flatnonzero(~technology.reference)
        self.blocks = [
            (block, np.arange(len(programs.units[block])))
            for block in blocks(len(programs), technology.copy_size)
        ]
        # By ratio, only the balance among inputs and among outputs matters.
        same_side = technology.signs[:, None] == technology.signs
        centring = same_side / same_side.sum(axis=1) * (not self.by_profit)
        self.to_advantage = technology.signs[:, None] * (np.eye(len(same_side)) - centring)

    def merit(self, block: slice) -> Floats:
        """Every unit's profit under VRS, and otherwise its ratio of outputs to inputs."""
        prices, inputs = self.prices[block], self.programs.technology.inputs
        if self.by_profit:
            return np.asarray(prices @ self.table)
        merit: Floats = -prices[:, inputs:] @ self.table[inputs:]
        merit /= prices[:, :inputs] @ self.table[:inputs]
        return merit

    def final_merit(self, block: slice) -> Floats:
        merit = self.merit(block)
        merit[np.isnan(merit)] = 0
        return merit

    def update(self, rate: float) -> None:
        programs = self.programs
        best = np.empty(len(programs), dtype=np.intp)
        for block, rows in self.blocks:
            merit = self.merit(block)
            merit[rows, programs.units[block]] = -np.inf
            if len(self.outsiders):
                merit[:, self.outsiders] = -np.inf
            best[block] = merit.argmax(axis=1)
        ratios = np.abs(programs.technology.signed[best]) / programs.scale
        advantage = np.log(np.maximum(ratios, 1e-9)) @ self.to_advantage
        self.prices *= np.exp(-rate * np.minimum(np.maximum(advantage, -1), 1))
