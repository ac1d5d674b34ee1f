"""Cone programs that share one sparsity pattern, in the form that solvers take."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask

Kind = Literal["zero", "nonnegative", "second-order", "exponential"]


@dataclass(frozen=True, eq=False)
class ConeSolution:
    """Points and dual vectors, one row per program. Where `infeasible`, the duals are the proof."""

    points: Floats
    duals: Floats
    infeasible: Mask


class ConePrograms:
    """Maximise objective · x such that constant + matrix · x lies in a product of cones."""

    def __init__(self, objective: Floats) -> None:
        self.objective = objective
        self.cones: list[tuple[Kind, int]] = []
        self.height = 0
        self._constants: list[Floats] = []
        self._entries: list[tuple[Ints, Ints, Floats]] = []

    def __len__(self) -> int:
        return len(self.objective)

    @property
    def width(self) -> int:
        """The number of variables."""
        return int(self.objective.shape[1])

    @property
    def constants(self) -> Floats:
        """Program by row."""
        return np.hstack(self._constants)

    def add(self, kind: Kind, constants: Floats) -> Ints:
        """Append a cone with these constant terms, and return its rows."""
        size = constants.shape[1]
        if size:
            self.cones.append((kind, size))
            self._constants.append(constants)
        self.height += size
        return np.arange(self.height - size, self.height)

    def put(self, rows: Ints, columns: Ints, values: Floats) -> None:
        """Set the entries (rows[i], columns[i]) of each program's matrix."""
        self._entries.append((rows, columns, values))

    def put_block(self, rows: Ints, columns: Ints, values: Floats) -> None:
        """Set a dense block; `values` is program by row by column."""
        grid = np.empty((2, len(rows), len(columns)), dtype=np.intp)
        grid[0], grid[1] = rows[:, None], columns
        self.put(grid[0].ravel(), grid[1].ravel(), values.reshape(len(self), grid[0].size))

    def homogeneous(self) -> "ConePrograms":
        """The same programs, with every constant multiplied by a new, last variable."""
        other = ConePrograms(np.hstack([self.objective, np.zeros((len(self), 1))]))
        for kind, size in self.cones:
            other.add(kind, np.zeros((len(self), size)))
        other._entries = list(self._entries)
        constants = self.constants
        rows = np.flatnonzero(constants.any(axis=0))
        other.put_block(rows, np.array([self.width]), constants[:, rows])
        return other

    def compressed(self) -> tuple[Ints, Ints, Floats]:
        """The matrices by sparse columns: column starts, row numbers, each program's values."""
        rows, columns, values = (
            np.concatenate(part, axis=-1) for part in zip(*self._entries, strict=True)
        )
        order = np.argsort(columns * self.height + rows)
        starts = np.searchsorted(columns[order], np.arange(self.width + 1))
        return starts, rows[order], values[:, order]

    def dense(self, program: int) -> Floats:
        """One program's matrix."""
        matrix = np.zeros((self.height, self.width))
        for rows, columns, values in self._entries:
            matrix[rows, columns] = values[program]
        return matrix
