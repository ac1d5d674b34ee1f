"""Programs that maximise a ratio, gain · t / (1 + denominator · t), for the slacks-based measure.

A point with the ratio v is optimal if and only if it is optimal for the linear objective
(gain − v · denominator) · t, whose value there is v too (Dinkelbach, 1967). So the usual check
serves, on that objective. Only points with a positive denominator count as feasible.
"""

from dataclasses import replace
from typing import Literal

import numpy as np

from ccdea_core.arrays import Floats, Mask
from ccdea_core.engine.programs import Programs, additive


def slacks_based(
    like: Programs, weights: Floats, in_denominator: Mask, step_sign: Literal[-1, 1]
) -> Programs:
    """Programs whose value is 1 − ρ, for the measure (+1) or for its super-efficiency (−1).

    `weights` turn each variable's slack into its term of a mean: 1 / (own value · count). With a
    and b as the sums of those terms in numerator and denominator, 1 − (1 − a) / (1 + b) is
    (a + b) / (1 + b). In super-efficiency the steps are negative, and no output falls below 0.
    """
    programs = additive(like, weights, step_sign, score_scale=np.ones(len(like)))
    moving = weights > 0
    programs = replace(programs, denominator=programs.gain * (moving & in_denominator))
    if step_sign > 0:
        return programs
    count = (moving & in_denominator).sum(axis=1, keepdims=True)
    # A step's term in the mean, times the count, is its share of the unit's own value.
    is_output = moving & (like.technology.signs > 0)
    return replace(programs, step_limits=np.where(is_output, programs.gain * count, 0))


@np.errstate(all="ignore")
def linearised(programs: Programs, steps: Floats) -> Programs:
    """The programs with the linear objective that equals their ratio at these steps.

    The gain is NaN, which fails every check, where the denominator is not positive.
    """
    if programs.denominator is None:
        return programs
    below = 1 + (programs.denominator * steps).sum(axis=1, keepdims=True)
    ratio = (programs.gain * steps).sum(axis=1, keepdims=True) / np.where(below > 0, below, np.nan)
    return replace(programs, gain=programs.gain - ratio * programs.denominator)


@np.errstate(all="ignore")
def within_limits(programs: Programs, steps: Floats) -> Floats:
    """The steps, cut back to their limits."""
    if programs.step_limits is None:
        return steps
    return np.asarray(np.maximum(steps, -1 / programs.step_limits))


@np.errstate(all="ignore")
def with_limit_multipliers(
    programs: Programs, of_steps: Floats, bound: Floats, infeasible: Mask
) -> tuple[Floats, Floats]:
    """Strengthen the inequality of_steps · t ≤ bound with the limits on negative steps.

    Adding a multiple of a limit keeps it valid, and the best multiples have a closed form. To show
    infeasibility, 1 + denominator · t ≥ 0 is one such limit.
    """
    limits, denominator = programs.step_limits, programs.denominator
    if limits is None or denominator is None:
        return of_steps, bound
    needed = np.where((limits == 0) & (denominator > 0), of_steps / denominator, 0)
    multiple = np.where(infeasible, needed.max(axis=1, initial=0), 0)
    of_steps = of_steps - multiple[:, None] * denominator
    excess = np.maximum(of_steps - programs.gain * ~infeasible[:, None], 0) * (limits > 0)
    cost = np.where(limits > 0, excess / limits, 0).sum(axis=1)
    return of_steps - excess, bound + multiple + cost


def loses_all_outputs(program: Programs) -> bool:
    """Whether no allowed peer makes any of the outputs in one program's denominator.

    Super-efficiency then has a denominator of 0 at best. That is the very edge of feasibility,
    which multipliers cannot establish to a tolerance.
    """
    if program.denominator is None or not (counted := program.denominator[0] > 0).any():
        return False
    allowed = np.zeros((1, program.technology.copy_size))
    program.exclude(allowed, slice(None))
    made = program.technology.values(np.flatnonzero(allowed == 0)).any(axis=0)
    return bool(((program.technology.signs > 0) & ~made)[counted].all())
