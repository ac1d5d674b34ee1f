"""A checked answer to each program, from the quickest method that gives one."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ccdea_core.arrays import Mask
from ccdea_core.engine.answers import Answers, Point
from ccdea_core.engine.check import check
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.choice import CLARABEL, QUICK, second_solver
from ccdea_core.engine.solvers.clarabel_solver import propose
from ccdea_core.engine.solvers.first_guess import first_guess
from ccdea_core.engine.solvers.quick.interior_point import solve_smooth
from ccdea_core.engine.solvers.quick.simplex import solve_without_noise
from ccdea_core.engine.solvers.working_set import likely_peers, same_peers, solve_on_working_sets


def optimise(
    programs: Programs, solver: str, start: Point | None = None, *, with_ties: bool = False
) -> Answers:
    """Try the quick method, then Clarabel with two settings, then CVXPY's second solver.

    `solver` says where in that order to begin. `start` is a similar program's answer; additive
    programs need one.
    """
    if len(programs) == 0:
        return Answers.blank(programs)
    if solver not in (QUICK, CLARABEL):
        return _with_cvxpy(programs)
    if solver == QUICK and not with_ties and (served := _served(programs)).any():
        answers = _where(served, programs, None, start, _quickly)
        answers = _where(np.isnan(answers.value), programs, answers, start, _with_clarabel)
    else:
        answers = _with_clarabel(programs, start, with_ties)
    if np.isnan(answers.value).any() and second_solver():
        answers = _where(np.isnan(answers.value), programs, answers, None, _with_cvxpy)
    return answers


def _served(programs: Programs) -> Mask:
    """The programs for the quick method: directional, and with margins that are mostly smooth."""
    smooth = programs.technology.has_smooth_noise
    return np.asarray((smooth | ~programs.kappa.any(axis=1)) & (programs.step_sign == 0))


def _where(
    wanted: Mask,
    programs: Programs,
    answers: Answers | None,
    start: Point | None,
    method: Callable[[Programs, Point | None], Answers],
) -> Answers:
    """The answers so far, with the method's in the rows that are wanted."""
    if wanted.all():
        return method(programs, start)
    answers = Answers.blank(programs) if answers is None else answers
    if not wanted.any():
        return answers
    part = method(programs.take(wanted), None if start is None else start.take(wanted))
    return answers.merged(wanted, part, programs.units)


def _quickly(programs: Programs, start: Point | None) -> Answers:
    linear = np.asarray(~programs.kappa.any(axis=1))
    answers = _where(linear, programs, None, None, _by_simplex) if linear.any() else None
    return _where(~linear, programs, answers, start, _by_interior_point)


def _by_simplex(programs: Programs, _: Point | None) -> Answers:
    return check(programs, solve_without_noise(programs)).answers


def _by_interior_point(programs: Programs, start: Point | None) -> Answers:
    return solve_on_working_sets(programs, likely_peers(programs, start), solve_smooth)


def _with_clarabel(programs: Programs, start: Point | None, with_ties: bool = False) -> Answers:
    def solve(programs: Programs, start: Point | None, careful: bool) -> Answers:
        # Programs share a form only if the same flat cones are equalities in them.
        alike = (programs.flat_equality == programs.flat_equality[0]).all(axis=1)
        if not alike.all():
            first = _where(alike, programs, None, start, partial(solve, careful=careful))
            return _where(~alike, programs, first, start, partial(solve, careful=careful))
        method = partial(propose, careful=careful)
        guess = same_peers(programs, start) if start else first_guess(programs)
        return solve_on_working_sets(programs, guess, method, with_ties=with_ties)

    # Among tied optima it takes more digits to tell a small slack from a binding constraint.
    answers = solve(programs, start, careful=with_ties)
    again = partial(solve, careful=not with_ties)
    return _where(np.isnan(answers.value), programs, answers, answers, again)


def _with_cvxpy(programs: Programs, _: Point | None = None) -> Answers:
    # Importing CVXPY takes longer than scoring a thousand units, and is rarely needed.
    from ccdea_core.engine.solvers.cvxpy_solver import solve_with_cvxpy

    return solve_with_cvxpy(programs)
