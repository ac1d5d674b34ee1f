"""A checked answer to each program, from the quickest method that gives one."""

import numpy as np

from ccdea_core.arrays import Ints
from ccdea_core.engine.answers import Answers
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers import FIRST_SOLVER
from ccdea_core.engine.working_set import solve_on_working_sets


def optimise(
    programs: Programs, solver: str, start: Ints | None = None, *, with_ties: bool = False
) -> Answers:
    """Try Clarabel quickly, then carefully, then CVXPY with the second solver.

    `start` holds likely peers, such as those of a similar program's answer.
    """
    if len(programs) == 0:
        return Answers.blank(programs)
    if solver != FIRST_SOLVER:
        return _stated(programs)
    answers = solve_on_working_sets(programs, start, with_ties=with_ties)
    open_rows = np.flatnonzero(np.isnan(answers.value))
    if len(open_rows):
        start = answers.columns[open_rows]
        again = solve_on_working_sets(
            programs.take(open_rows), start, careful=True, with_ties=with_ties
        )
        answers = answers.merged(open_rows, again, programs.units)
        open_rows = open_rows[np.isnan(again.value)]
    if len(open_rows):
        answers = answers.merged(open_rows, _stated(programs.take(open_rows)), programs.units)
    return answers


def _stated(programs: Programs) -> Answers:
    # Importing CVXPY takes longer than scoring a thousand units, and is rarely needed.
    from ccdea_core.engine.statement import solve_stated

    return solve_stated(programs)
