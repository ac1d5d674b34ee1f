"""Time the library against what a user would write instead: python -m benchmarks.baseline

That is one fresh problem a unit, timed on a sample of units. Exits with 1 if the scores differ.
"""

import sys
import time
import warnings
from statistics import median

import cvxpy as cp
import numpy as np
from scipy.optimize import linprog
from scipy.stats import norm

from benchmarks.workloads import generated, schools
from ccdea_core import Dataset, Model, solve

AGREEMENT = 1e-6


def cvxpy_beta(data: Dataset, unit: int, c: float) -> float:
    """β* for d⁺ = 1, noise on the outputs and α = 0.05, by CVXPY and ECOS."""
    weights, beta = cp.Variable(len(data.units), nonneg=True), cp.Variable()
    own = np.eye(1, len(data.units), unit)[0]
    inputs, outputs = np.hsplit(data.values, [len(data.inputs)])
    u = weights - (1 + beta) * own
    constraints = [inputs.T @ (own - weights) >= 0]
    constraints += [column @ u >= norm.ppf(0.95) * c * cp.norm(u) for column in outputs.T]
    cp.Problem(cp.Maximize(beta), constraints).solve(solver="ECOS")
    return float(beta.value)


def highs_beta(data: Dataset, unit: int) -> float:
    """β* without noise, by SciPy's HiGHS."""
    inputs, outputs = np.hsplit(data.values, [len(data.inputs)])
    step = np.concatenate([np.zeros(len(data.inputs)), outputs[unit]])
    matrix = np.column_stack([np.vstack([inputs.T, -outputs.T]), step])
    objective = -np.eye(1, len(data.units) + 1, len(data.units))[0]
    limits = np.concatenate([inputs[unit], -outputs[unit]])
    return -float(linprog(objective, A_ub=matrix, b_ub=limits, method="highs").fun or 0)


def measure(name: str, data: Dataset, c: float, sampled: int, repeats: int) -> bool:
    """Print a row, and say whether the scores agree. The two sides take turns."""
    sample = np.random.default_rng(0).choice(len(data.units), sampled, replace=False)
    ours, theirs = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        beta = solve(data, Model(c=c), slacks=False).beta.to_numpy()
        middle = time.perf_counter()
        expected = [cvxpy_beta(data, o, c) if c else highs_beta(data, o) for o in sample]
        ours.append((middle - start) / len(beta))
        theirs.append((time.perf_counter() - middle) / sampled)
    gap = np.max(np.abs(beta[sample] - expected) / np.maximum(1, np.abs(expected)))
    each, speed_up = median(theirs), median(theirs) / median(ours)
    print(f"| {name} | {each * 1000:,.1f} ms | {speed_up:,.0f} × | {gap:.0e} |", flush=True)
    return bool(gap <= AGREEMENT)


def main() -> int:
    """Run every comparison."""
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    print("| Work | Baseline, a score | Speed-up | Difference |\n|---|---|---|---|")
    agreed = [
        measure("Schools", schools(), 0.5, 20, 7),
        measure("1,000 units", generated(1000), 0.5, 10, 3),
        measure("10,000 units", generated(10_000), 0.5, 5, 1),
        measure("1,000 units, c = 0, against HiGHS", generated(1000), 0, 20, 3),
    ]
    return 0 if all(agreed) else 1


if __name__ == "__main__":
    sys.exit(main())
