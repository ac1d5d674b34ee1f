"""Whether a unit's mix of peers is the only optimal one.

The optima of stage two form a convex set, so there is another exactly if λ can move from the one
that was found and keep the score and the weighted slack. Along such a move every constraint is
linear, since a cone that stays tight can only slide along its ray.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring.problem import Names, Problem, build_problem
from ccdea_core.arrays import Floats, Mask
from ccdea_core.errors import CcdeaError
from ccdea_core.levels import places_for
from ccdea_core.result import Result

# A move that changes the scaled constraints by less than this is free.
_FREE = 1e-8
_AT_BOUND = 1e-6


def several_mixes(result: Result, units: Names = None) -> "pd.Series[bool]":
    """Find the units for which another mix of peers is just as good as the one in the result.

    Such a mix has the same score and the same weighted slack, and may have other targets.

    Parameters
    ----------
    result : Result
        Solved with stage two.
    units : list of str, optional
        By default, all that were evaluated.

    Returns
    -------
    Series of bool
        By unit. False for one that is its own target, or has no score.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, several_mixes, solve
    >>> frame = pd.DataFrame({"Staff": [1, 2, 1], "Loans": [10, 20, 5]}, index=["A", "B", "C"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> several_mixes(solve(data, Model())).to_dict()
    {'A': False, 'B': False, 'C': True}
    """
    if not isinstance(result, Result):
        raise CcdeaError("Pass the Result that solve returns.")
    data, beta, peers = result.data, result.beta, result.peers
    if units is not None:
        beta = beta.iloc[places_for(units, list(beta.index), "evaluated unit", "units")]
    several = pd.Series(False, beta.index.unique(), name="several_mixes")
    asked = several.index.intersection(pd.Index(peers["unit"][peers["unit"] != peers["peer"]]))
    if asked.empty:
        return several
    problem = build_problem(data, result.model, list(asked), result.reference, None)
    # As the engine saw it, with any base taken off.
    problem = replace(problem, technology=problem.programs().technology)
    names = pd.Index(sorted(data.units))
    order = names[problem.units]
    parts = (result.beta, result.slacks, result.margins)
    found = zip(*(part.loc[order].to_numpy() for part in parts), strict=True)
    own_peers = peers.groupby("unit").indices
    columns, weights = names.get_indexer(pd.Index(peers["peer"])), peers["weight"].to_numpy()
    for row, (unit, (score, slack, margin)) in enumerate(zip(order, found, strict=True)):
        mix = np.zeros(len(names))
        mix[columns[own_peers[unit]]] = weights[own_peers[unit]]
        several[unit] = _has_another(problem, row, mix, score, slack, margin)
    return several


def _has_another(
    problem: Problem, row: int, mix: Floats, beta: float, slack: Floats, margin: Floats
) -> bool:
    """The columns are the changes of each λ, each slack, Σλ's room, and each cone's length."""
    technology, unit, count = problem.technology, problem.units[row], len(slack)
    weights, scale = problem.weights[row], technology.scale[unit]
    noisy = technology.noisy & (problem.c[row] > 0) & (problem.alpha[row] < 0.5)
    cones = np.flatnonzero(noisy & ((weights > 0) | (slack == 0)))
    factored = [technology.shared.get(int(k), np.zeros((len(mix), 0))) for k in cones]
    if mix[unit] == 0 and any(
        technology.own[:, k].all() or shared.shape[1] >= len(mix)
        for k, shared in zip(cones, factored, strict=True)
    ):
        return False
    involved = mix > 0
    involved[unit] = True
    # A further peer with noise of its own would turn a cone off its ray.
    rivals = np.flatnonzero(
        technology.reference & (involved | ~technology.own[:, cones].any(axis=1))
    )

    (low, high), total = problem.bounds, mix.sum()
    at_low, at_high = total <= low + _AT_BOUND, total >= high - _AT_BOUND
    bounded = np.full(len(rivals), float(at_low or at_high))
    others = np.zeros((count + 1, count + 1 + len(cones)))
    others[:, : count + 1] = np.diag([*-np.ones(count), float(at_high) - float(at_low)])
    others[cones, count + 1 + np.arange(len(cones))] = -margin[cones] / scale[cones]
    rows = [np.hstack([np.vstack([(technology.signed[rivals] / scale).T, bounded]), others])]
    for place, (k, shared) in enumerate(zip(cones, factored, strict=True)):
        u = mix.copy()
        u[unit] -= 1 + technology.signs[k] * problem.d[row, k] * beta
        own = (np.flatnonzero(involved)[:, None] == np.arange(len(mix))) * technology.own[:, k]
        loadings = np.vstack([own, shared.T]) / technology.deviations[:, k].max()
        length = np.zeros((len(loadings), others.shape[1]))
        length[:, count + 1 + place] = -loadings @ u
        rows.append(np.hstack([loadings[:, rivals], length]))
    matrix = np.vstack(rows)
    # An equality has no slack to change.
    matrix[:, len(rivals) + np.flatnonzero(technology.equal)] = 0
    free = np.concatenate([mix[rivals] > 0, slack > 0, [False], cones >= 0])
    gain = np.zeros(matrix.shape[1])
    gain[len(rivals) : len(rivals) + count] = weights * scale / max((weights * scale).max(), 1e-300)
    # The first test, of stage one alone, seldom needs a solver.
    return _can_move(matrix, free) and _can_move(np.vstack([matrix, gain]), free)


def _can_move(matrix: Floats, free: Mask) -> bool:
    """Whether some x ≠ 0 has matrix · x = 0, with no negative entry but the `free` ones."""
    sizes = np.abs(matrix).max(axis=0)
    used = sizes > 0
    matrix, free = matrix[:, used] / sizes[used], free[used]
    matrix = matrix[matrix.any(axis=1)]
    left, strengths, _ = np.linalg.svd(matrix[:, free])
    if (strengths > _FREE).sum() < free.sum():
        return True
    costs = left[:, free.sum() :].T @ matrix[:, ~free]
    if costs.size == 0:
        return bool((~free).any())
    if ((costs > _FREE).all(axis=1) | (costs < -_FREE).all(axis=1)).any():
        return False
    from scipy.optimize import linprog

    costs[np.abs(costs) <= _FREE] = 0
    ones = np.ones(costs.shape[1])
    exact: Any = {"primal_feasibility_tolerance": _FREE}
    found = linprog(-ones, A_eq=costs, b_eq=np.zeros(len(costs)), bounds=(0, 1), options=exact)
    return bool(found.status == 0 and (found.fun or 0) < -0.5)
