"""Each noisy constraint's margin κ·σ as a smooth function of the scaled λ and the step."""

from copy import copy
from typing import Self

import numpy as np

from ccdea_core.arrays import Floats, Ints
from ccdea_core.engine.programs import Programs


class Margins:
    """margin_k² = Σ_j (loadings_kj · x_j + offsets_kj)² + Σ_r (shared_kr · x + shared_offsets_kr)².

    x is the scaled λ and last the step, which alone has an offset. The programs lie along the last
    axis. Where the unit may be its own peer, its own noise ties λ_o to the step, as a factor does.

    Attributes
    ----------
    noisy
        The variables that have a margin.
    """

    def __init__(self, programs: Programs, columns: Ints, per_weight: Floats) -> None:
        technology = programs.technology
        self.noisy = noisy = np.flatnonzero(programs.noisy)
        self._programs = programs
        members = np.vstack([columns.T, programs.units])
        # The derivative of each member's entry of u_k in its variable, in the constraint's scale.
        level = (programs.kappa / programs.scale).T[noisy]
        rates = np.empty((len(noisy), *members.shape))
        rates[:, :-1] = per_weight * level[:, None]
        rates[:, -1] = -(technology.signs * programs.d).T[noisy] * level
        own = technology.own.T[noisy].take(members, axis=1)
        self.loadings, self.offsets = own * rates, -own[:, -1] * level
        self.factors = technology.factors + programs.self_peer
        shared = np.zeros((len(noisy), self.factors, *members.shape))
        for place, k in enumerate(noisy.tolist()):
            if k in technology.shared:
                factors = technology.shared[k].T
                shared[place, : len(factors)] = factors[:, members]
        if programs.self_peer:
            shared[:, -1, 0] = shared[:, -1, -1] = own[:, -1]
            self.loadings[:, 0] = self.loadings[:, -1] = self.offsets[:] = 0
        self.shared, self.shared_offsets = (
            shared * rates[:, None],
            -shared[:, :, -1] * level[:, None],
        )
        self.variances = self.loadings**2

    @property
    def factor_rows(self) -> Floats:
        """The rows of `shared`, one variable after another."""
        return self.shared.reshape(-1, *self.loadings.shape[1:])

    def take(self, which: Ints) -> Self:
        """The margins of some programs."""
        part = copy(self)
        for name in ("loadings", "offsets", "shared", "shared_offsets", "variances"):
            setattr(part, name, getattr(self, name).take(which, axis=-1))
        return part

    def at(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        """The margins, their gradients, and the vectors b of their Hessians.

        A Hessian is (diag(variances) + sharedᵀ · shared − b · bᵀ) / margin. Here b is the gradient.
        """
        margins, own, shared = self._terms(point)
        own *= self.loadings
        if self.factors:
            own += np.einsum("krwb,krb->kwb", self.shared, shared)
        own /= margins[:, None]
        return margins, own, own

    def duals(self, point: Floats, multipliers: Floats) -> tuple[Floats, dict[int, Floats]]:
        """The rest of each cone's dual vector, which is opposite to the primal one here."""
        programs = self._programs
        margins, own, shared = self._terms(point)
        if programs.self_peer:
            own[:, -1] = shared[:, -1]
        lengths = -(multipliers * programs.kappa).T[self.noisy] / margins
        own_duals = np.zeros((*own.shape[:0:-1], multipliers.shape[1]), order="F")
        own_duals[:, :, self.noisy] = (own * lengths[:, None]).T
        known = programs.technology.shared
        return own_duals, {
            k: (shared[place, : known[k].shape[1]] * lengths[place]).T
            for place, k in enumerate(self.noisy.tolist())
            if k in known
        }

    def _terms(self, point: Floats) -> tuple[Floats, Floats, Floats]:
        own, shared = self.loadings * point, self.shared_offsets
        own[:, -1] += self.offsets
        squares = np.einsum("kwb,kwb->kb", own, own)
        if self.factors:
            shared = shared + np.einsum("krwb,wb->krb", self.shared, point)
            squares += (shared**2).sum(axis=1)
        return np.sqrt(squares + 1e-60), own, shared
