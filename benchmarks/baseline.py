"""What a user would write instead: one fresh problem a unit."""

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.stats import norm

from ccdea_core import Dataset


def cvxpy_beta(
    data: Dataset,
    unit: int,
    c: float,
    *,
    vrs: bool = False,
    relative_on_all: bool = False,
    correlation: float = 0,
    root: NDArray[np.float64] | None = None,
) -> float:
    """β* for d⁺ = 1 and α = 0.05, by CVXPY and ECOS. `root` is a dense covariance's factor."""
    weights, beta = cp.Variable(len(data.units), nonneg=True), cp.Variable()
    own = np.eye(1, len(data.units), unit)[0]
    constraints = [cp.sum(weights) == 1] if vrs else []
    for k, column in enumerate(data.values.T):
        is_input = k < len(data.inputs)
        u = own - weights if is_input else weights - (1 + beta) * own
        if c == 0 or (is_input and not relative_on_all):
            constraints.append(column @ u >= 0)
            continue
        spread = cp.multiply(column, u) if relative_on_all else u
        if correlation:
            common = np.sqrt(correlation) * cp.sum(spread, keepdims=True)
            spread = cp.hstack([np.sqrt(1 - correlation) * spread, common])
        if root is not None:
            spread = root.T @ spread
        constraints.append(column @ u >= norm.ppf(0.95) * c * cp.norm(spread))
    cp.Problem(cp.Maximize(beta), constraints).solve(solver="ECOS")
    return float(beta.value)


def highs_beta(data: Dataset, unit: int, c: float) -> float:
    """β* without noise, by SciPy's HiGHS."""
    inputs, outputs = np.hsplit(data.values, [len(data.inputs)])
    step = np.concatenate([np.zeros(len(data.inputs)), outputs[unit]])
    matrix = np.column_stack([np.vstack([inputs.T, -outputs.T]), step])
    objective = -np.eye(1, len(data.units) + 1, len(data.units))[0]
    limits = np.concatenate([inputs[unit], -outputs[unit]])
    return -float(linprog(objective, A_ub=matrix, b_ub=limits, method="highs").fun or 0)
