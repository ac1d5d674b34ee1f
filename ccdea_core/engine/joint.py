"""Joint chance constraints: the split of the risk between variables that gives the highest β.

Each step solves the program with the quantiles z_k as further variables: z_k · σ_k is linearised,
and the risk of z_k is an exponential that touches it. The split is then scaled to spend exactly
the budget, so every β that is kept comes from a checked solve of a valid split.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.answers import ZERO, Answers
from ccdea_core.engine.constraints import evaluate
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.programs import Programs
from ccdea_core.engine.solvers.clarabel_solver import solve_cones
from ccdea_core.engine.solvers.cone_form import ConeForm

# No variable gets less than this share of the risk; less would not change β.
_LEAST_SHARE = 1e-8
_SETTLED = 1e-6
_MOST_STEPS = 12
_MOST_PASSES = 4


@dataclass(frozen=True)
class Budget:
    """The risk α as a sum to share out: −Σ log(1 − α_k) if independent, else Σ α_k."""

    alpha: Floats
    independent: bool

    def of(self, rows: Ints) -> "Budget":
        """The budget of some programs."""
        return Budget(self.alpha[rows], self.independent)

    @property
    def total(self) -> Floats:
        """A column with each program's budget."""
        return (-np.log1p(-self.alpha) if self.independent else self.alpha)[:, None]

    def quantiles(self, shares: Floats) -> Floats:
        """The z_k that spend the budget in these proportions."""
        shares = np.maximum(shares / shares.sum(axis=1, keepdims=True), _LEAST_SHARE)
        spent = self.total * shares / shares.sum(axis=1, keepdims=True)
        return np.asarray(-ndtri(-np.expm1(-spent) if self.independent else spent))

    def shares(self, z: Floats) -> Floats:
        """The share of the budget that each z_k costs."""
        return np.asarray((-log_ndtr(z) if self.independent else ndtr(-z)) / self.total)

    def decay(self, z: Floats) -> Floats:
        """How fast that share falls with z_k, relative to itself."""
        log_density = -(z**2) / 2 - np.log(2 * np.pi) / 2 - self.independent * log_ndtr(z)
        return np.asarray(np.exp(log_density) / (self.shares(z) * self.total))


class SplitSearch:
    """The best split found so far for each program, with its checked answer."""

    def __init__(
        self, programs: Programs, individual: Answers, c: Floats, budget: Budget, solver: str
    ) -> None:
        self.programs, self.answers = programs, Answers.blank(programs)
        self._individual, self._c, self._budget, self._solver = individual, c, budget, solver
        self._noisy = np.flatnonzero(programs.technology.noisy)
        self._z = budget.quantiles(np.ones((len(programs), len(self._noisy))))

    def run(self, hint: Floats | None = None) -> tuple[Programs, Answers]:
        """Search from the even split, and from the κ in `hint`. Returns the programs solved."""
        everyone = np.arange(len(self.programs))
        self.programs = self._with_quantiles(everyone, self._z)
        # A split that the individual optimum already meets reaches the bound.
        needed = self._shares_met()
        easy = everyone[needed.sum(axis=1) <= 1 + _SETTLED]
        self._try(easy, self._budget.of(easy).quantiles(needed[easy]))
        rows = self._short_of_bound(everyone)
        self._try(rows, self._budget.of(rows).quantiles(np.ones((len(rows), len(self._noisy)))))
        if hint is not None:
            self._try(rows, hint[rows][:, self._noisy] / self._c[rows, None])
        for _ in range(_MOST_PASSES):
            rows = self._improve(self._short_of_bound(rows))
        return self.programs, self.answers

    def _short_of_bound(self, rows: Ints) -> Ints:
        return rows[~(self.answers.value[rows] >= self._individual.value[rows] - ZERO)]

    def _shares_met(self) -> Floats:
        spread = np.maximum(self._individual.sigma * self._c[:, None], 1e-150)[:, self._noisy]
        spare = np.maximum(self._individual.slack, 0)[:, self._noisy] / spread
        z = -ndtri(self._budget.alpha)[:, None] + spare
        return np.maximum(self._budget.shares(z), _LEAST_SHARE)

    def _with_quantiles(self, rows: Ints, z: Floats) -> Programs:
        kappa = self.programs.kappa[rows]
        kappa[:, self._noisy] = z * self._c[rows, None]
        return replace(self.programs.take(rows), kappa=kappa)

    def _guide(self, rows: Ints) -> Answers:
        """The best answers so far, or the individual ones where no split is feasible yet."""
        lost = np.flatnonzero(~np.isfinite(self.answers.value[rows]))
        spare = self._individual.take(rows[lost])
        return self.answers.take(rows).merged(lost, spare, self.programs.units[rows])

    def _try(self, rows: Ints, z: Floats) -> Floats:
        """Solve these splits, keep those that are better, and return the values reached."""
        tried = self._with_quantiles(rows, z)
        answers = optimise(tried, self._solver, self._guide(rows))
        so_far = self.answers.value[rows]
        better = (answers.value > so_far) | np.isnan(so_far)
        self.answers = self.answers.merged(rows[better], answers.take(better), self.programs.units)
        self.programs.kappa[rows[better]] = tried.kappa[better]
        self._z[rows[better]] = z[better]
        return answers.value

    def _improve(self, rows: Ints) -> Ints:
        """One pass. Returns the rows whose peers may not have settled."""
        if len(rows) == 0:
            return rows
        guide, z = self._guide(rows), self._z[rows]
        sigma, promised = guide.sigma.copy(), np.full(len(rows), np.inf)
        moving = np.arange(len(rows))
        for _ in range(_MOST_STEPS):
            z[moving], sigma[moving], values = self._step(
                rows[moving], guide.columns[moving], z[moving], sigma[moving]
            )
            change = np.abs(values - promised[moving])
            promised[moving] = values
            moving = moving[change > _SETTLED * np.maximum(1, np.abs(values))]
            if len(moving) == 0:
                break
        before = self.answers.value[rows]
        reached = self._try(rows, z)
        again = (reached > before + _SETTLED) & ~(np.abs(reached - promised) <= 3 * _SETTLED)
        return np.asarray(rows[again])

    @np.errstate(all="ignore")
    def _step(
        self, rows: Ints, columns: Ints, z: Floats, sigma: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """The next quantiles, the deviations there, and the value that the step expects."""
        programs, budget = self._with_quantiles(rows, z), self._budget.of(rows)
        form = ConeForm(programs, columns, extra=2 * len(self._noisy))
        cost = (sigma / programs.scale)[:, self._noisy] * self._c[rows, None]
        moves = _add_risk(form, self._noisy, cost, z, budget)
        solution = solve_cones(form.cones, careful=False)
        point = form.proposal(solution)
        following = budget.quantiles(budget.shares(z + solution.points[:, moves]))
        sigma_there = evaluate(programs, columns, point.weights, point.steps).sigma
        usable = ~solution.infeasible & np.isfinite(following.sum(axis=1) + sigma_there.sum(axis=1))
        return (
            np.where(usable[:, None], following, z),
            np.where(usable[:, None], sigma_there, sigma),
            np.where(usable, (programs.gain * point.steps).sum(axis=1), np.nan),
        )


def _add_risk(form: ConeForm, noisy: Ints, cost: Floats, z: Floats, budget: Budget) -> Ints:
    """Make the form's extra variables each z_k's move, then its share of the risk."""
    cones, ones = form.cones, np.ones_like(z)
    moves, shares = cones.width - 2 * len(noisy) + np.arange(2 * len(noisy)).reshape(2, -1)
    cones.put(form.heads[noisy], moves, -cost)
    ceiling = -ndtri(budget.alpha * _LEAST_SHARE)[:, None] + 0.5
    cones.put(cones.add("nonnegative", ceiling - z), moves, -ones)
    cones.put_block(cones.add("nonnegative", ones[:, :1]), shares, -ones)
    log_shares, decay = np.log(budget.shares(z)), budget.decay(z)
    for i in range(len(noisy)):
        # share ≥ exp(log of today's share − decay · move)
        rows = cones.add("exponential", np.outer(log_shares[:, i], [1, 0, 0]) + np.array([0, 1, 0]))
        values = np.column_stack([-decay[:, i], ones[:, i]])
        cones.put(rows[[0, 2]], np.array([moves[i], shares[i]]), values)
    return moves
