"""Stage two: the largest weighted slacks among the optima of stage one.

Those optima have no interior, so posing the stage as written defeats solvers, and relaxing β*
invents slack. But an interior-point answer lies inside the set of optima, and so shows which
units are peers and which constraints bind throughout it. Moving only in ways that keep those
leaves a small program with an interior, or, most often, no freedom at all.
"""

from dataclasses import replace

import numpy as np
from scipy.linalg import svd

from ccdea_core.arrays import Floats, Mask
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.clarabel_solver import solve_cones
from ccdea_core.engine.cones import ConePrograms, ConeSolution
from ccdea_core.engine.constraints import evaluate, violation
from ccdea_core.engine.layout import Layout
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.polish import polished
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers import FIRST_SOLVER

# A slack below this share of its constraint's terms is 0.
_NO_SLACK = 1e-6
# A move that changes the binding constraints by less than this is free.
_FREE = 1e-8
# Dropping the solver's near-zero λ moves a constraint by a few times their threshold.
_FEASIBLE = 1e-5


def stage_two(programs: Programs, answers: Answers, weights: Floats, solver: str) -> Answers:
    """Optimal answers moved to the most slack. `value` becomes NaN where that fails its check."""
    if len(programs) == 0:
        return answers
    free = (weights > 0) & ~answers.binding
    settled = ~free.any(axis=1) | _pinned_by_noise(programs, answers)
    tied = np.flatnonzero(~settled & answers.tied)
    if len(tied):
        start = answers.columns[tied]
        whole = optimise(programs.take(tied), solver, start, with_ties=True)
        answers = answers.merged(tied, whole, programs.units)
    answers = polished(programs, answers)
    moved = answers.weights.copy()
    settled |= np.isnan(answers.value) | _pinned_by_rank(programs, answers)
    for row in np.flatnonzero(~settled)[:, None]:
        moved[row] = _best_on_face(programs.take(row), answers.take(row), weights[row[0]], solver)
    return with_clean_slacks(programs, replace(answers, weights=moved))


def with_clean_slacks(programs: Programs, answers: Answers) -> Answers:
    """The slacks at the λ that the user sees, checked once more, with rounding errors set to 0."""
    constraints = evaluate(programs, answers.columns, answers.weights, answers.steps)
    holds = violation(programs, answers.weights, constraints) <= _FEASIBLE
    rounding = constraints.magnitude * np.where(answers.binding, _FEASIBLE, _NO_SLACK)
    return replace(
        answers,
        value=np.where(holds, answers.value, np.nan),
        slack=np.where(constraints.slack <= rounding, 0, constraints.slack),
        sigma=constraints.sigma,
    )


def _pinned_by_noise(programs: Programs, answers: Answers) -> Mask:
    """A binding cone with independent noise on every unit is strictly convex in λ."""
    technology = programs.technology
    own_entry = np.abs(1 + technology.signs * programs.d * answers.steps)
    curvature = programs.kappa * technology.own[programs.units] / programs.scale * own_entry
    curved = technology.own.all(axis=0) & (curvature > _FREE) & answers.binding
    return np.asarray(curved.any(axis=1) & (not programs.self_peer))


def _pinned_by_rank(programs: Programs, answers: Answers) -> Mask:
    """As many independent binding linear constraints as peers leave a single point."""
    is_peer = answers.weights > 0
    linear = answers.binding & ~programs.noisy
    per_weight = is_peer / programs.sizes(answers.columns)
    rows = programs.technology.signed[answers.columns] * (linear / programs.scale)[:, None, :]
    total = np.ones((*is_peer.shape, 1)) * answers.scale_binding[:, None, None]
    equalities = np.concatenate([rows, total], axis=2) * per_weight[:, :, None]
    rank = (np.linalg.svd(equalities, compute_uv=False) > _FREE).sum(axis=1)
    return np.asarray(rank == is_peer.sum(axis=1))


def _best_on_face(program: Programs, answer: Answers, weights: Floats, solver: str) -> Floats:
    slots = answer.weights[0] > 0
    slots[0] |= program.self_peer
    face = _Face(program, answer, slots)
    best: Floats = answer.weights[0].copy()
    if face.moves.shape[1] == 0:
        return best
    cones = face.most_slack(weights * program.scale[0])
    for method in [FIRST_SOLVER] * (solver == FIRST_SOLVER) + ["stated"]:
        solution = _solve(cones, method)
        if _is_optimal(cones, solution):
            shift = face.moves @ solution.points[0, : face.moves.shape[1]]
            scaled = face.point + shift
            best[slots] = (
                np.where(scaled > ZERO * face.point, scaled, 0) * face.layout.per_weight[0]
            )
            return best
    return np.full_like(best, np.nan)


class _Face:
    """One program's optima, as moves of the scaled λ away from its answer."""

    def __init__(self, program: Programs, answer: Answers, slots: Mask) -> None:
        self.layout = layout = Layout(program, answer.columns[:, slots])
        self.point = answer.weights[0, slots] / layout.per_weight[0]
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
        # A row of zeros keeps the matrix from being empty.
        _, strengths, directions = svd(np.vstack([*equalities, np.zeros_like(self.point)]))
        self.moves: Floats = directions[(strengths > _FREE).sum() :].T

    def _rows(self, k: int) -> list[int]:
        return [int(self.layout.heads[k]), *self.layout.tails.get(k, [])]

    def _hold(self, k: int) -> Floats:
        """Equalities that keep constraint k binding: a cone may only slide along its ray."""
        rows = self._rows(k)
        side, slopes = self.sides[rows], self.slopes[rows]
        if len(rows) == 1 or side[0] <= _FEASIBLE:
            return slopes
        self.inequalities.append(rows[0])
        ray = side / np.linalg.norm(side)
        return np.asarray(slopes - np.outer(ray, ray @ slopes))

    def most_slack(self, gains: Floats) -> ConePrograms:
        """The program in the moves, then a slack for each free constraint that has a weight."""
        free = np.flatnonzero(~self.binding).tolist()
        paid = [k for k in free if gains[k] > 0]
        count = self.moves.shape[1]
        objective = np.append(np.zeros(count), gains[paid] / gains[paid].max(initial=1e-300))
        cones = ConePrograms(objective[None])
        signs = cones.add("nonnegative", np.zeros((1, len(paid))))
        cones.put(signs, count + np.arange(len(paid)), np.ones((1, len(paid))))
        for k, rows in [(None, self.inequalities), *((k, self._rows(k)) for k in free)]:
            is_cone = k in self.layout.tails
            added = cones.add("second-order" if is_cone else "nonnegative", self.sides[None, rows])
            cones.put_block(added, np.arange(count), self.slopes[rows] @ self.moves)
            if k in paid:
                cones.put(added[:1], np.array([count + paid.index(k)]), -np.ones((1, 1)))
        return cones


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
    return bool(residual + gap <= _NO_SLACK * max(1, abs(objective @ point)))
