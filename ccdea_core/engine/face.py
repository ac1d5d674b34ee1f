"""One program's set of optima, and the point of it that has the most slack."""

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.clarabel_solver import solve_cones
from ccdea_core.engine.cones import ConePrograms, ConeSolution, Kind
from ccdea_core.engine.layout import Layout
from ccdea_core.engine.programs import Programs, tempered
from ccdea_core.engine.solvers import FIRST_SOLVER

# A move that changes the binding constraints by less than this is free.
FREE = 1e-8
# A binding cone whose scaled margin is below this is at its apex.
_APEX = 1e-5
_GAP = 1e-6


def best_on_face(program: Programs, answer: Answers, weights: Floats, solver: str) -> Floats:
    """The λ with the most weighted slack among the optima around this answer, or NaN."""
    slots = answer.weights[0] > 0
    slots[0] |= program.self_peer
    face = _Face(program, answer, slots)
    best: Floats = answer.weights[0].copy()
    if len(face.held) == len(face.point):
        return best
    gains = weights * program.scale[0] * ~face.binding
    cones = face.most_slack(gains)
    point = _optimum(cones, solver)
    gentler = tempered(gains[None])[0]
    if (gentler > 1.01 * gains).any():
        other = _optimum(face.most_slack(gentler), solver)
        if cones.objective[0] @ (point - other) <= ZERO:
            point = other
    scaled = face.point + point[: len(face.point)]
    best[slots] = np.where(scaled <= ZERO * scaled.max(), 0, scaled) * face.per_weight
    return best


def _optimum(cones: ConePrograms, solver: str) -> Floats:
    for method in [FIRST_SOLVER] * (solver == FIRST_SOLVER) + ["stated"]:
        solution = _solve(cones, method)
        if _is_optimal(cones, solution):
            return np.asarray(solution.points[0])
    return np.full(cones.width, np.nan)


class _Face:
    """The optima, as moves of the scaled λ away from the answer, with held · move = 0."""

    def __init__(self, program: Programs, answer: Answers, slots: Mask) -> None:
        self.layout = layout = Layout(program, answer.columns[:, slots])
        self.per_weight = layout.per_weight[0]
        self.point = answer.weights[0, slots] / self.per_weight
        matrix = layout.cones.dense(0)
        self.sides = matrix @ np.append(self.point, answer.steps) + layout.cones.constants[0]
        self.slopes = matrix[:, : len(self.point)]
        self.binding = answer.binding[0]
        signs, scale_rows = np.arange(len(self.point)), [row for row, _ in layout.scale_rows]
        self.inequalities = signs[self.point > 0].tolist()
        equalities = [self.slopes[signs[self.point == 0]]]
        if answer.scale_binding[0]:
            equalities.append(self.slopes[scale_rows])
        else:
            self.inequalities += scale_rows
        equalities += [self._hold(k) for k in np.flatnonzero(self.binding).tolist()]
        # Equalities that repeat each other but for rounding must count once.
        stacked = np.vstack([*equalities, np.zeros_like(self.point)])
        _, strengths, directions = np.linalg.svd(stacked, full_matrices=False)
        self.held: Floats = directions[strengths > FREE]

    def _rows(self, k: int) -> list[int]:
        return [int(self.layout.heads[k]), *self.layout.tails.get(k, [])]

    def _hold(self, k: int) -> Floats:
        """Equalities that keep constraint k binding: a cone may only slide along its ray."""
        rows = self._rows(k)
        side, slopes = self.sides[rows], self.slopes[rows]
        if len(rows) == 1 or side[0] <= _APEX:
            return slopes
        self.inequalities.append(rows[0])
        ray = side / np.linalg.norm(side)
        return np.asarray(slopes - np.outer(ray, ray @ slopes))

    def most_slack(self, gains: Floats) -> ConePrograms:
        """The program in the move, then a slack for each free constraint that has a weight."""
        free = np.flatnonzero(~self.binding).tolist()
        paid = [k for k in free if gains[k] > 0]
        slacks = len(self.point) + np.arange(len(paid))
        objective = np.append(0 * self.point, gains[paid] / gains[paid].max(initial=1e-300))
        cones, ones = ConePrograms(objective[None]), np.ones((1, len(paid)))
        cones.put(cones.add("nonnegative", 0 * ones), slacks, ones)
        _add(cones, "zero", np.zeros(len(self.held)), self.held)
        _add(cones, "nonnegative", self.sides[self.inequalities], self.slopes[self.inequalities])
        heads = {}
        for k in free:
            kind: Kind = "second-order" if k in self.layout.tails else "nonnegative"
            heads[k] = _add(cones, kind, self.sides[self._rows(k)], self.slopes[self._rows(k)])[0]
        cones.put(np.array([heads[k] for k in paid], dtype=np.intp), slacks, -ones)
        return cones


def _add(cones: ConePrograms, kind: Kind, constants: Floats, matrix: Floats) -> Ints:
    added = cones.add(kind, constants[None])
    rows, columns = np.nonzero(matrix)
    cones.put(added[rows], columns, matrix[None, rows, columns])
    return added


def _solve(cones: ConePrograms, method: str) -> ConeSolution:
    if method == FIRST_SOLVER:
        return solve_cones(cones, careful=True)
    from ccdea_core.engine.statement import solve_stated_cones

    return solve_stated_cones(cones)


def _is_optimal(cones: ConePrograms, solution: ConeSolution) -> bool:
    """Whether the duals prove the point's objective. Its feasibility is checked unscaled, later."""
    point, dual, objective = solution.points[0], solution.duals[0], cones.objective[0]
    residual = np.abs(cones.dense(0).T @ dual + objective) @ np.maximum(1, np.abs(point))
    gap = abs(cones.constants[0] @ dual - objective @ point)
    return bool(residual + gap <= _GAP * max(1, abs(objective @ point)))
