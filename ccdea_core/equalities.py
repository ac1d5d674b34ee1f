"""Equality constraints: non-controllable variables and weakly disposable outputs."""

import numpy as np

from ccdea_core.arrays import Mask
from ccdea_core.dataset import Dataset
from ccdea_core.errors import ModelError, listing
from ccdea_core.model import Model, scale_bounds
from ccdea_core.noise import noise_covariances


def weakly_disposable(data: Dataset, model: Model) -> tuple[str, ...]:
    """The undesirable outputs under weak disposability, and none under strong disposability."""
    return data.undesirable if model.disposability == "weak" else ()


def equalities(data: Dataset, model: Model) -> Mask:
    """Whether each variable's constraint is an equality on the means."""
    matched = data.non_controllable + weakly_disposable(data, model)
    return np.array([name in matched for name in data.variables])


def check_disposability(data: Dataset, model: Model) -> None:
    """Refuse weak disposability if the returns to scale put a lower bound on the sum of λ."""
    if (bad := weakly_disposable(data, model)) and scale_bounds(model)[0] > 0:
        raise ModelError(
            f"Weak disposability means that {listing(bad)} can be cut by scaling all outputs down, "
            "which these returns to scale do not allow. Use constant (CRS) or non-increasing "
            "(NIRS) returns, or strong disposability.",
            "disposability",
        )


def ignored_noise_notes(data: Dataset, model: Model) -> tuple[str, ...]:
    """A note, if noise is stated for a variable that is held as an equality."""
    equal = equalities(data, model)
    if not equal.any():
        return ()
    noisy = np.array([cov.deviations.any() for cov in noise_covariances(model.noise, data)])
    if not (names := listing(np.array(data.variables)[equal & noisy])):
        return ()
    note = (
        f"The noise on {names} plays no part in β*. The peers must match such a variable exactly, "
        "and an equality cannot hold with a given probability, so it is imposed on the means, "
        "with no safety margin."
    )
    if not noisy[~equal].any():
        note += " No other variable is noisy."
    return (note,)
