"""Whether an optimum's multipliers are unique.

They are if the constraints that may have one have independent slopes in the variables that are
off their bounds. Any optimum can show that they are; one inside the set of optima decides it.
"""

import numpy as np

from ccdea_core.arrays import Floats, Mask
from ccdea_core.engine.answers import Answers
from ccdea_core.engine.check import TIE
from ccdea_core.engine.optimise import optimise
from ccdea_core.engine.programs import Programs

_INDEPENDENT = 1e-7
_NO_PRICE = 1e-8


def central_multipliers(programs: Programs, answers: Answers, solver: str) -> tuple[Floats, Mask]:
    """Multipliers that are 0 only where all optimal ones are, and whether they are unique."""
    total, (low, high) = answers.weights.sum(axis=1), programs.bounds
    tight = answers.binding | (answers.slack <= TIE * programs.scale)
    at_bound = answers.scale_binding | (np.minimum(total - low, high - total) <= TIE)
    unique = _pinned(programs, answers, tight, at_bound)
    if len(rows := np.flatnonzero(~unique)):
        inner = optimise(programs.take(rows), solver, answers.take(rows), with_ties=True)
        rows, inner = rows[np.isfinite(inner.value)], inner.take(np.isfinite(inner.value))
        unique[rows] = _pinned(programs.take(rows), inner, inner.binding, inner.scale_binding)
        answers = answers.merged(rows, inner, programs.units)
    counts = answers.binding & (np.abs(answers.multipliers) * programs.scale > _NO_PRICE)
    return answers.multipliers * counts, unique


def _pinned(programs: Programs, answers: Answers, held: Mask, scale_held: Mask) -> Mask:
    """Whether these constraints' multipliers, and that of Σλ, follow from the peers alone."""
    technology, held = programs.technology, held & ~programs.unused_inputs
    members = np.hstack([answers.columns, programs.units[:, None]])
    u = np.repeat(answers.weights[:, :, None], held.shape[1], axis=2)
    own_entry = -(1 + technology.signs * programs.d * answers.steps)
    u = np.concatenate([u, own_entry[:, None]], axis=1)
    of_sigma = technology.own[members] ** 2 * u
    if programs.self_peer:
        of_sigma[:, 0] = of_sigma[:, -1] = of_sigma[:, 0] + of_sigma[:, -1]
    for k, shared in technology.shared.items():
        common = u[:, None, :, k] @ shared[members]
        of_sigma[:, :, k] += (shared[members] * common).sum(axis=2)
    uncancelled = (np.abs(u) * technology.deviations[members]).sum(axis=1) * programs.kappa
    smooth = programs.kappa * answers.sigma > TIE * uncancelled
    per_sigma = programs.kappa * smooth / np.where(smooth, answers.sigma, 1)
    slopes = technology.signed[members] - of_sigma * per_sigma[:, None]
    slopes[:, -1] = slopes[:, -1] * technology.signs * programs.d + programs.g
    is_peer = answers.weights * programs.sizes(answers.columns) > _INDEPENDENT
    per_weight = np.hstack([is_peer / programs.sizes(answers.columns), np.zeros((len(u), 1))])
    slopes[:, :-1] *= per_weight[:, :-1, None]
    rows = [
        slopes * (held / programs.scale)[:, None],
        (per_weight * scale_held[:, None])[..., None],
    ]
    strengths = np.linalg.svd(np.concatenate(rows, axis=2), compute_uv=False)
    independent = (strengths > _INDEPENDENT).sum(axis=1) == held.sum(axis=1) + scale_held
    # Where the noise cancels the margin has a kink, and no one slope.
    return np.asarray(independent & ~(held & ~smooth & (uncancelled > 0)).any(axis=1))
