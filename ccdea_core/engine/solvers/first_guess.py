"""Clarabel's first working sets: a cheap guess at each unit's peers.

It decides the speed, and no score of an individual model. The search for a joint model's split is
local, though, so another guess can move its results.
"""

import numpy as np

from ccdea_core.arrays import Floats
from ccdea_core.engine.answers import Answers, Point
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.shortlist import blocks, shortlist

_WIDTH = 14
_PLAYS = 20
_RATE = 1.2


@np.errstate(all="ignore")
def first_guess(programs: Programs) -> Point:
    """A first working set, from a short game between the unit and its rivals.

    The unit prices its variables; the rival that does best at those prices answers; the unit
    shifts its prices to where that rival is weak. The best units at the last prices are the guess.
    """
    game = _Game(programs)
    if len(programs.technology.signed) > _WIDTH + 1:
        for play in range(_PLAYS):
            game.play(_RATE / np.sqrt(play + 1))
    columns, _ = shortlist(programs, game.final_merit, _WIDTH)
    if programs.self_peer:
        columns = np.hstack([programs.units[:, None], columns])
    return Answers.blank(programs).part(np.arange(len(programs)), 0).joined_by(columns)


class _Game:
    def __init__(self, programs: Programs) -> None:
        self.programs, technology = programs, programs.technology
        self.by_profit = programs.bounds == (1, 1)
        # Single precision halves the time, and is enough once each column is near 1.
        largest = technology.scale.max(axis=0)
        self.table = (technology.signed.T / largest[:, None]).astype(np.float32)
        interest = np.where(technology.signed[programs.units] == 0, 1e-6, 1.0)
        self.prices = (interest * largest / programs.scale).astype(np.float32)
        self.outsiders = np.flatnonzero(~technology.reference)
        self.blocks = [
            (block, np.arange(len(programs.units[block])))
            for block in blocks(len(programs), technology.rivals)
        ]
        # By ratio, only the balance among inputs and among outputs matters.
        same_side = technology.signs[:, None] == technology.signs
        centring = same_side / same_side.sum(axis=1) * (not self.by_profit)
        self.to_lead = technology.signs[:, None] * (np.eye(len(same_side)) - centring)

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

    def play(self, rate: float) -> None:
        programs = self.programs
        rivals = np.empty(len(programs), dtype=np.intp)
        for block, rows in self.blocks:
            merit = self.merit(block)
            merit[rows, programs.units[block]] = -np.inf
            if len(self.outsiders):
                merit[:, self.outsiders] = -np.inf
            rivals[block] = merit.argmax(axis=1)
        ratios = np.abs(programs.technology.signed[rivals]) / programs.scale
        lead = np.log(np.maximum(ratios, 1e-9)) @ self.to_lead
        self.prices *= np.exp(-rate * np.minimum(np.maximum(lead, -1), 1))
