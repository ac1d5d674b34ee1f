"""Many small systems of equations, which lie along the last axis."""

from collections.abc import Callable

import numpy as np

from ccdea_core.arrays import Floats

# LAPACK takes 2 µs per system. Eliminating in all at once takes 0.3 ms plus 0.5 µs per system.
_FEW = 110


def factorised(rows: Floats, weights: Floats, diagonal: Floats) -> Callable[[Floats], Floats]:
    """A solver for rows · diag(weights) · rowsᵀ + diag(diagonal), which is quasi-definite.

    Given a shorter right-hand side, it solves the system of the first rows alone.
    """
    if rows.shape[-1] > _FEW:
        return _eliminated(rows, weights, diagonal)
    by_system = np.ascontiguousarray(rows.transpose(2, 0, 1))
    matrices = (by_system * weights.T[:, None]) @ by_system.transpose(0, 2, 1)
    matrices.reshape(len(matrices), -1)[:, :: len(rows) + 1] += diagonal.T

    def solve(sides: Floats) -> Floats:
        try:
            first = matrices[:, : len(sides), : len(sides)]
            return np.array(np.linalg.solve(first, sides.T[:, :, None])[:, :, 0].T, order="C")
        except np.linalg.LinAlgError:
            # One singular system must not make the others fail.
            return _eliminated(rows, weights, diagonal)(sides)

    return solve


def _eliminated(rows: Floats, weights: Floats, diagonal: Floats) -> Callable[[Floats], Floats]:
    """By L·D·Lᵀ, which needs no pivoting for such matrices."""
    size = len(rows)
    lower, pivots = np.empty((size, *diagonal.shape)), np.empty(diagonal.shape)
    for j in range(size):
        column = np.einsum("iwb,wb->ib", rows[j:], rows[j] * weights)
        own = column[0] + diagonal[j]
        if j:
            column -= np.einsum("ikb,kb->ib", lower[j:, :j], lower[j, :j] * pivots[:j])
        # A row that repeats earlier ones leaves only rounding errors, and is damped.
        pivots[j] = column[0] + diagonal[j] + 1e-15 * own
        np.divide(column, pivots[j], out=lower[j:, j])

    def solve(sides: Floats) -> Floats:
        size = len(sides)
        for j in range(size - 1):
            sides[j + 1 :] -= lower[j + 1 : size, j] * sides[j]
        sides /= pivots[:size]
        for j in range(size - 1, 0, -1):
            sides[:j] -= lower[j, :j] * sides[j]
        return sides

    return solve


def invert(systems: Floats) -> None:
    """Turn each matrix into its inverse, and any further columns into solutions, in place.

    It is Gauss-Jordan elimination on the diagonal, so the columns must be in a suitable order.
    """
    for row, entries in enumerate(systems):
        column = systems[:, row].copy()
        systems[:, row] = 0
        entries[row] = 1
        entries /= column[row]
        column[row] = 0
        systems -= column[:, None] * entries
