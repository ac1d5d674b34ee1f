"""The best objective of each unit's program, with individual or joint constraints."""

from dataclasses import dataclass, replace

import numpy as np

from ccdea_core.analysis.scoring.problem import Problem
from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.answers import ZERO, Answers, Point
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.choice import CLARABEL, QUICK


@dataclass(frozen=True, eq=False)
class Optima:
    """The programs as solved, their answers, and the values under individual constraints."""

    programs: Programs
    answers: Answers
    bound: Floats

    def take(self, rows: Ints | Mask) -> "Optima":
        """Some of the rows."""
        return Optima(self.programs.take(rows), self.answers.take(rows), self.bound[rows])


def stage_one(
    problem: Problem,
    programs: Programs,
    start: Point | None = None,
    *,
    below_zero: bool = True,
    hint: Floats | None = None,
) -> Optima:
    """Solve a program for each row of the problem.

    Without `below_zero`, a unit in the reference set keeps its individual value once that is
    negative, since no split of the risk can then move β* from 0. `hint` is a split to try.
    """
    is_split = problem.joint is not None and problem.technology.noisy.sum() > 1 and problem.c.any()
    # The search for a split is Clarabel's, and its last digits follow the point that it starts at.
    solver = CLARABEL if is_split and problem.solver == QUICK else problem.solver
    answers = optimise(programs, solver, start)
    bound = answers.value
    if not is_split:
        return Optima(programs, answers, bound)
    settled = (not below_zero) & problem.in_reference & (bound < -ZERO)
    rows = np.flatnonzero(np.isfinite(bound) & (problem.c > 0) & ~settled)
    if len(rows) == 0:
        return Optima(programs, answers, bound)
    # It needs SciPy, which is slow to import.
    from ccdea_core.engine.joint import Budget, SplitSearch

    budget = Budget(problem.alpha[rows], problem.joint == "independent")
    search = SplitSearch(programs.take(rows), answers.take(rows), problem.c[rows], budget, solver)
    split, best = search.run(None if hint is None else hint[rows])
    kappa = programs.kappa.copy()
    kappa[rows] = split.kappa
    return Optima(replace(programs, kappa=kappa), answers.merged(rows, best, programs.units), bound)
