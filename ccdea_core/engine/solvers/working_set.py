"""Solve on a few likely peers, price all the others, add the best, and repeat."""

import numpy as np

from ccdea_core.arrays import Ints
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.check import TIE, Checked, check
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.clarabel_solver import solve_cones
from ccdea_core.engine.solvers.cone_form import ConeForm
from ccdea_core.engine.solvers.first_guess import likely_peers

_ENTERING = 8
# Dropping units keeps programs small but can cycle, so later rounds only add.
_DROPPING_ROUNDS = 4
_MOST_ROUNDS = 40
# The most numbers that one step's arrays may hold.
_MOST_ENTRIES = 4_000_000


def solve_on_working_sets(
    programs: Programs, start: Ints | None = None, *, careful: bool = False, with_ties: bool = False
) -> Answers:
    """Checked answers to the full programs, NaN where none was reached.

    `with_ties` goes on until every unit that may be a peer in some optimum is in the working set.
    """
    columns = likely_peers(programs) if start is None else start
    return _iterate(programs, columns, 0, careful, with_ties)


def _iterate(
    programs: Programs, columns: Ints, rounds: int, careful: bool, with_ties: bool
) -> Answers:
    if len(programs) > 1 and _entries(programs, columns) > _MOST_ENTRIES:
        answers = Answers.blank(programs)
        for half in np.array_split(np.arange(len(programs)), 2):
            part = _iterate(programs.take(half), columns[half], rounds, careful, with_ties)
            answers = answers.merged(half, part, programs.units)
        return answers

    checked = _attempt(programs, columns, careful)
    answers = checked.answers
    unsettled = np.isnan(answers.value) | (answers.tied & with_ties)
    threshold = -TIE if with_ties else ZERO / 100
    going_on = np.flatnonzero(unsettled & (checked.best_outside > threshold))
    if len(going_on) == 0 or rounds == _MOST_ROUNDS:
        return answers

    peers = (answers.weights[going_on] > 0).sum(axis=1)
    # An infeasible working set has no peers to keep, so it is kept whole.
    if rounds < _DROPPING_ROUNDS and peers.all() and not with_ties:
        kept = answers.columns[going_on, : peers.max() + 1]
        entering = max(_ENTERING, int(peers.max()))
    else:
        kept = columns[going_on]
        entering = max(_ENTERING, kept.shape[1] // (1 if with_ties else 2))
    columns = np.hstack([kept, checked.entering[going_on, :entering]])
    later = _iterate(programs.take(going_on), columns, rounds + 1, careful, with_ties)
    return answers.merged(going_on, later, programs.units)


def _attempt(programs: Programs, columns: Ints, careful: bool) -> Checked:
    form = ConeForm(programs, columns)
    proposal = form.proposal(solve_cones(form.cones, careful=careful))
    return check(programs, proposal, entering=max(_ENTERING, columns.shape[1]))


def _entries(programs: Programs, columns: Ints) -> int:
    factors = sum(shared.shape[1] for shared in programs.technology.shared.values())
    return int(columns.size * (programs.g.shape[1] + factors))
