"""Checked scores without noise for many redrawn copies of a data set."""

from dataclasses import replace

import numpy as np

from ccdea_core.analysis.scoring.blas import single_threaded
from ccdea_core.analysis.scoring.problem import Problem
from ccdea_core.analysis.scoring.score import in_user_terms
from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.check import check
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.programs import Programs, directional, near_the_unit
from ccdea_core.engine.solvers.choice import QUICK
from ccdea_core.engine.solvers.quick.simplex import solve_without_noise
from ccdea_core.engine.technology import Technology

# The most numbers in a batch's inverse bases, and in its copies of the data.
_MOST_ENTRIES = 130_000


def score_copies(
    problem: Problem, values: Floats, *, d: Floats | None = None, g: Floats | None = None
) -> Floats:
    """β* without noise of the problem's evaluated units, in each copy of its data.

    Parameters
    ----------
    problem
        Gives the evaluated and reference units, the returns to scale and the solver.
    values
        Copy by unit by variable. Units are in the engine's order, as in ``problem.technology``.
    d, g
        Copy by evaluated unit by variable, or what broadcasts to that. By default, the problem's.

    Returns
    -------
    Copy by evaluated unit, in the order of ``problem.units``: −inf where no mix of the reference
    units matches a unit, +inf where its direction vanishes or it did not report, and NaN where no
    answer passed the check. Only a unit outside the reference set scores below 0.
    """
    copies, _, variables = values.shape
    shape = (copies, len(problem), variables)
    d = np.broadcast_to(problem.d if d is None else d, shape)
    g = np.broadcast_to(problem.g if g is None else g, shape)
    batch = max(_MOST_ENTRIES // (variables + 1) ** 2, 100)
    at_once = max(1, min(batch // len(problem), _MOST_ENTRIES // values[:1].size if copies else 1))
    beta = np.empty(shape[:2])
    with single_threaded():
        for first in range(0, copies, at_once):
            some = slice(first, first + at_once)
            technology = _technology(problem, values[some])
            for start in range(0, len(problem), batch):
                rows = np.arange(start, min(start + batch, len(problem)))
                part = problem.take(rows)
                beta[some, rows] = _score(part, technology, d[some, rows], g[some, rows])
    return beta


def _technology(problem: Problem, values: Floats) -> Technology:
    like = problem.technology
    values = values.reshape(-1, len(like.signs))
    return Technology.build(values, like.signs, None, like.reference, like.equal)


def _score(problem: Problem, technology: Technology, d: Floats, g: Floats) -> Floats:
    copies, _, variables = d.shape
    units = (np.arange(copies)[:, None] * technology.rivals + problem.units).ravel()
    d, g = (np.asfortranarray(steps.reshape(-1, variables)) for steps in (d, g))
    programs = directional(technology, units, d, g, np.zeros_like(d), problem.bounds)
    member = np.tile(problem.in_reference, copies)
    moving = np.isfinite(programs.score_scale) & np.tile(problem.reported, copies)
    # Only under GRS can a unit be part of its own best mix.
    own_mix = member & (near_the_unit(problem.bounds) != problem.bounds)
    beta = np.full(len(units), np.inf)
    for self_peer in (False, True):
        # Left out, a unit may lie on the very edge of feasibility. With itself it never does.
        again = self_peer & member & np.isnan(beta)
        rows = np.flatnonzero((moving & (own_mix == self_peer)) | again)
        if len(rows):
            part = replace(programs.take(rows), self_peer=self_peer)
            beta[rows] = in_user_terms(_values(problem, part), part.score_scale)
    return np.where(member, np.maximum(beta, 0), beta).reshape(copies, -1)


def _values(problem: Problem, programs: Programs) -> Floats:
    """The checked optima. What the simplex method leaves is solved a copy at a time."""
    value = np.full(len(programs), np.nan)
    if problem.solver == QUICK:
        value = check(programs, solve_without_noise(programs)).answers.value
    firsts = programs.technology.first_rival(programs.units)
    for first in np.unique(firsts[np.isnan(value)]):
        rows: Ints = np.flatnonzero(np.isnan(value) & (firsts == first))
        copy = programs.technology.values(first + np.arange(programs.technology.rivals))
        part = programs.take(rows)
        alone = replace(part, technology=_technology(problem, copy), units=part.units - first)
        value[rows] = optimise(alone, problem.solver).value
    return value
