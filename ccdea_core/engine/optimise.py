"""A checked answer to each program, from the quickest method that gives one."""

import numpy as np

from ccdea_core.arrays import Ints
from ccdea_core.engine.answers import Answers
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.choice import CLARABEL, second_solver
from ccdea_core.engine.solvers.working_set import solve_on_working_sets


def optimise(
    programs: Programs, solver: str, start: Ints | None = None, *, with_ties: bool = False
) -> Answers:
    """Try Clarabel quickly, then carefully, then CVXPY with the second solver.

    `start` holds likely peers, such as those of a similar program's answer.
    """
    if len(programs) == 0:
        return Answers.blank(programs)
    if solver != CLARABEL:
        return _with_cvxpy(programs)
    answers = solve_on_working_sets(programs, start, with_ties=with_ties)
    open_rows = np.flatnonzero(np.isnan(answers.value))
    if len(open_rows):
        start = answers.columns[open_rows]
        again = solve_on_working_sets(
            programs.take(open_rows), start, careful=True, with_ties=with_ties
        )
        answers = answers.merged(open_rows, again, programs.units)
        open_rows = open_rows[np.isnan(again.value)]
    if len(open_rows) and second_solver():
        answers = answers.merged(open_rows, _with_cvxpy(programs.take(open_rows)), programs.units)
    return answers


def _with_cvxpy(programs: Programs) -> Answers:
    # Importing CVXPY takes longer than scoring a thousand units, and is rarely needed.
    from ccdea_core.engine.solvers.cvxpy_solver import solve_with_cvxpy

    return solve_with_cvxpy(programs)
