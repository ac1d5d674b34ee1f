"""The one formulation, as coefficients for a batch of evaluated units.

    maximise  gain · t   over t, λ ≥ 0 and π ≥ 0, with L ≤ Σλ ≤ U, such that for each variable k
        u_k = λ − (1 + sign_k · d_k · t_k) · e_o
        sign_k · Z_kᵀ u_k − g_k · t_k + Σ_t π_t · a_tk  ≥  κ_k · √(u_kᵀ Σ_k u_k)

The a_t are the `trade_offs` of weight restrictions, which most programs lack.
A variable without noise may have = in place of ≥, and then a multiplier of either sign.
A directional model has one free t for all variables; an additive one has a t for each, of one
sign. d and g are scaled so that t is near 1 for a step as large as the unit itself.
"""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.engine.origin import shift_origin
from ccdea_core.engine.technology import Technology, rows_of
from ccdea_core.engine.trade_offs import WeightLimits, obtainable, usable
from ccdea_core.lazy import lazy_property

Bounds = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Batch:
    """A record whose arrays all have one row per program, so that NumPy works on all at once."""

    def take(self, rows: Ints | Mask) -> Self:
        """A copy with some of the rows."""
        parts = [getattr(self, name) for name in self.__dataclass_fields__]
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows

        def some(part: np.ndarray) -> np.ndarray:
            # The rows go innermost in memory, as in `rows_of`. That may copy the whole array first,
            # which a single row does not need.
            return part[rows] if len(rows) == 1 else part.T.take(rows, axis=-1).T

        return type(self)(*(some(part) if type(part) is np.ndarray else part for part in parts))


@dataclass(frozen=True, eq=False)
class Programs(Batch):
    """A batch of programs, one per row.

    Attributes
    ----------
    kappa
        z · c for each variable.
    score_scale
        The score, in the user's terms, of an objective of 1.
    step_sign
        0 for one free step, ±1 for one step of that sign per variable.
    self_peer
        Whether λ_o may be positive. Then the unit is the first column of every working set.
        Elsewhere in a working set, the unit's own number marks an empty slot.
    denominator
        If given, the objective is the ratio gain · t / (1 + denominator · t); see `ratio`.
    step_limits
        If given, with a denominator and negative steps, each step has limit · t ≥ −1.
    barred
        If given, one further unit for each program that may not be its peer.
    limits, own_values, prices
        If given, the restrictions on the weights, and the unit's values and prices that they use.
    """

    technology: Technology
    units: Ints
    d: Floats
    g: Floats
    kappa: Floats
    gain: Floats
    score_scale: Floats
    bounds: Bounds
    step_sign: Literal[-1, 0, 1] = 0
    self_peer: bool = False
    denominator: Floats | None = None
    step_limits: Floats | None = None
    barred: Ints | None = None
    limits: WeightLimits | None = None
    own_values: Floats | None = None
    prices: Floats | None = None

    def __len__(self) -> int:
        return len(self.units)

    @lazy_property
    def scale(self) -> Floats:
        """What each constraint is divided by."""
        return self.technology.scale_at(self.units, self.kappa)

    @lazy_property
    def noisy(self) -> Mask:
        """The variables whose constraint is a cone in some program of the batch."""
        return np.asarray(self.technology.noisy & self.kappa.any(axis=0))

    @lazy_property
    def trade_offs(self) -> Floats | None:
        """Program by trade-off by variable: the columns a_t, or None without restrictions."""
        if self.limits is None or self.own_values is None:
            return None
        columns = self.limits.columns(self.own_values, self.prices)
        return usable(columns, rows_of(self.technology.scale, self.units), self._lacking_inputs)

    @lazy_property
    def scaled_trade_offs(self) -> Floats:
        """The trade-offs in the scaled constraints. There are none without restrictions."""
        if self.trade_offs is None:
            return np.zeros((len(self), 0, self.g.shape[1]))
        return self.trade_offs / self.scale[:, None]

    @lazy_property
    def tradable(self) -> Mask:
        """The variables that some trade-off changes."""
        if self.trade_offs is None:
            return np.zeros(self.g.shape, dtype=bool)
        return np.asarray(self.trade_offs.any(axis=1))

    def in_use(self, trades: Floats) -> Floats:
        """The scaled trade-offs, with 0 in place of each whose π is 0."""
        return self.scaled_trade_offs * (trades > 0)[:, :, None]

    def traded(self, trades: Floats | None) -> Floats:
        """What these values of π add to each constraint."""
        if self.trade_offs is None or trades is None:
            return np.zeros(self.g.shape)
        return np.asarray(np.einsum("bt,btk->bk", trades, self.trade_offs))

    def filled(self, columns: Ints) -> Mask:
        """The slots of a working set that hold a unit."""
        filled: Mask = columns != self.units[:, None]
        filled[:, 0] |= self.self_peer
        return filled

    @lazy_property
    def per_input(self) -> Floats:
        """The weight of each input in a possible peer's size."""
        inputs = self.technology.inputs
        amounts = self.scale[:, :inputs]
        if self.trade_offs is not None:
            # A peer may use far more of an input than the unit does, if the unit can trade for it.
            amounts = obtainable(self.trade_offs, amounts)
        return 1 / (amounts * inputs)

    @property
    def least_size(self) -> float:
        """No possible peer counts as smaller than this, since Σλ is bounded."""
        return max(1 / self.bounds[1], 1e-12)

    def sizes(self, columns: Ints) -> Floats:
        """These units' inputs over the evaluated unit's: λ_j · size_j is about 1 at most."""
        sizes = np.einsum(
            "bwk,bk->bw", rows_of(self.technology.input_values, columns), self.per_input
        )
        return np.asarray(np.maximum(sizes, self.least_size))

    @lazy_property
    def unused_inputs(self) -> Mask:
        """The inputs that the unit neither has nor can trade for. Its peers must have none."""
        lacking = self._lacking_inputs
        return lacking if self.trade_offs is None else lacking & ~self.tradable

    @property
    def _lacking_inputs(self) -> Mask:
        inputs = (self.technology.signs < 0) & ~self.technology.has_negatives
        return np.asarray(inputs & (self.technology.values(self.units) == 0) & (self.g == 0))

    @lazy_property
    def trivial(self) -> Mask:
        """The constraints that such inputs reduce to 0 ≥ 0, which would leave no interior."""
        noiseless = (self.technology.noiseless_zeros | (self.kappa == 0)) & ~self.technology.equal
        return np.asarray(self.unused_inputs & noiseless)

    @lazy_property
    def flat_cone(self) -> Mask:
        """The constraints whose margin is a fixed share of their own mean, m ≥ share · |m|.

        Such a cone is flat, and solvers fail on it. It is the same as m ≥ 0 if the share is ≤ 1.
        """
        return np.asarray((self.technology.shock_share != 0) & (self.g == 0) & ~self.tradable)

    @lazy_property
    def flat_equality(self) -> Mask:
        """The flat cones whose share is above 1, which is the same as m = 0."""
        return np.asarray(
            self.flat_cone & (self.kappa * np.abs(self.technology.shock_share) > 1) & ~self.trivial
        )

    def exclude(self, merit: Floats, rows: Ints | slice, *, itself: bool = True) -> None:
        """Give the merit −inf to the units that cannot be peers in these programs."""
        technology, units = self.technology, self.units[rows]
        if itself:
            merit[np.arange(len(units)), units % technology.copy_size] = -np.inf
        if self.barred is not None:
            merit[np.arange(len(units)), self.barred[rows]] = -np.inf
        if not technology.reference.all():
            merit[:, ~technology.reference] = -np.inf
        unused = self.unused_inputs[rows, : technology.inputs]
        if unused.any():
            merit[
                technology.price_all(unused.astype(float), technology.input_values, units) > 0
            ] = -np.inf


def directional(
    technology: Technology, units: Ints, d: Floats, g: Floats, kappa: Floats, bounds: Bounds
) -> Programs:
    """Programs that maximise β, each unit left out of its own reference set.

    Where the direction vanishes, `score_scale` is infinite and the program must not be solved.
    """
    if bounds == (1, 1):
        technology, offsets = shift_origin(technology)
        g = g + d * rows_of(offsets, units // technology.copy_size)
    step_size = ((d * technology.values(units) + g) / technology.scale_at(units, kappa)).max(axis=1)
    moving = step_size > 0
    step_size = np.where(moving, step_size, 1.0)[:, None]
    score_scale = np.where(moving, 1 / step_size[:, 0], np.inf)
    gain = np.ones((len(units), 1))
    return Programs(
        technology, units, d / step_size, g / step_size, kappa, gain, score_scale, bounds
    )


def restricted(
    programs: Programs, unshifted: Technology, limits: WeightLimits | None, prices: Floats | None
) -> Programs:
    """The programs with restricted weights. Shares refer to the `unshifted` values.

    Where no positive weights meet the limits, `score_scale` becomes infinite.
    """
    if limits is None:
        return programs
    values = unshifted.values(programs.units)
    scale = np.where(limits.unmet(values), np.inf, programs.score_scale)
    return replace(programs, score_scale=scale, limits=limits, own_values=values, prices=prices)


def additive(
    like: Programs, weights: Floats, step_sign: Literal[-1, 1], score_scale: Floats | None = None
) -> Programs:
    """Programs for the most weighted improvement (+1), or the least worsening (−1).

    A variable of weight 0 stays as it is. `score_scale` is the score expected, if it is far below
    that of a step as large as the unit in the variable of largest weight.
    """
    gain = weights * like.scale
    if score_scale is None:
        score_scale = np.where(gain.any(axis=1), gain.max(axis=1), 1.0)
    moving, gain = gain > 0, gain / score_scale[:, None]
    return Programs(
        like.technology,
        like.units,
        d=np.zeros_like(gain),
        g=like.scale * moving / np.maximum(gain, 1),
        kappa=like.kappa,
        gain=np.where(moving, np.minimum(gain, 1), -step_sign),
        score_scale=score_scale,
        bounds=like.bounds,
        step_sign=step_sign,
        self_peer=like.self_peer,
        barred=like.barred,
    )


def local_bounds(bounds: Bounds) -> Bounds:
    """The returns to scale that these bounds act like close to Σλ = 1.

    They differ only under GRS. Whether a unit can improve at all is the same under both.
    """
    return (1.0 if bounds[0] == 1 else 0.0, 1.0 if bounds[1] == 1 else np.inf)
