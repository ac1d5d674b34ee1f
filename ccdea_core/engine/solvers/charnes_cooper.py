"""A program with a ratio for its objective, as one cone program (Charnes and Cooper, 1962)."""

from collections.abc import Callable

import numpy as np

from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.cones import ConePrograms, ConeSolution


def solve_ratio(
    programs: Programs, cones: ConePrograms, solve: Callable[[ConePrograms], ConeSolution]
) -> ConeSolution:
    """Solve `cones`, whose last variables are the steps, for the objective of `programs`.

    Every variable is multiplied by τ = 1 / (1 + denominator · t), which makes a ratio linear.
    The multipliers are then those of the linear objective that the check uses.
    """
    if programs.denominator is None:
        return solve(cones)
    count, tau = len(cones), np.array([cones.width])
    steps, ones = np.arange(cones.width)[-programs.gain.shape[1] :], np.ones((count, 1))
    scaled = cones.homogeneous()
    scaled.put(scaled.add("nonnegative", 0 * ones), tau, ones)
    row = scaled.add("zero", -ones)
    scaled.put_block(row, np.append(steps, tau), np.hstack([programs.denominator, ones]))
    if programs.step_limits is not None:
        limited = programs.step_limits.any(axis=0)
        limits = programs.step_limits[:, limited]
        rows = scaled.add("nonnegative", np.zeros_like(limits))
        scaled.put(rows, steps[limited], limits)
        scaled.put_block(rows, tau, np.ones_like(limits))
    solution = solve(scaled)
    with np.errstate(all="ignore"):
        points = solution.points[:, :-1] / solution.points[:, -1:]
    return ConeSolution(points, solution.duals[:, : cones.height], solution.infeasible)
