"""The noise as the sidebar offers it: one main source, and a level c that suits the data."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ccdea_app.options.kinds import NOISE_KINDS
from ccdea_app.ranges import round_up
from ccdea_app.study.calls import noise_levels
from ccdea_app.study.settings import (
    ColumnNoise,
    CovarianceNoise,
    LevelNoise,
    MainNoise,
    ObservedNoise,
    Settings,
    kind_of_noise,
    noise_of_kind,
)
from ccdea_core import Dataset


def main_source(settings: Settings) -> MainNoise | None:
    """Return the first source of noise that is not an uploaded matrix."""
    return next((part for part in settings.noise if not isinstance(part, CovarianceNoise)), None)


def matrix_variables(settings: Settings) -> list[str]:
    """Return the variables that have an uploaded covariance matrix."""
    return [part.variable for part in settings.noise if isinstance(part, CovarianceNoise)]


def kind_of(source: MainNoise | None) -> str:
    """Return the source's name in `NOISE_KINDS`, or "none"."""
    return "none" if source is None else kind_of_noise(source)


def with_main_source(settings: Settings, source: MainNoise | None) -> Settings:
    """Return the settings with another main source, and the other sources as they were."""
    old = main_source(settings)
    others = tuple(part for part in settings.noise if part is not old)
    return replace(settings, noise=others if source is None else (source, *others))


def with_main_changed(settings: Settings, **changes: Any) -> Settings:
    """Return the settings with fields of the main source replaced."""
    source = main_source(settings)
    return settings if source is None else with_main_source(settings, replace(source, **changes))


def with_kind(settings: Settings, kind: str, data: Dataset) -> Settings:
    """Return the settings with another kind of noise, and a c that means something for it."""
    old = main_source(settings)
    new = None if kind == "none" else noise_of_kind(kind)
    if old and new and type(old) is type(new) is ObservedNoise:
        return with_main_changed(settings, **NOISE_KINDS[kind].fields)
    if old and new and ColumnNoise not in (type(old), type(new)):
        new = replace(new, variables=old.variables)
    changed = with_main_source(settings, new)
    if not isinstance(new, LevelNoise) or kind == "counts":
        return replace(changed, c=1.0)
    top = usual_limit(changed, data)
    if settings.c == 0 or top / 20 <= settings.c <= top:
        return changed
    return replace(changed, c=0.02 if kind == "relative" else round_up(top / 5))


def with_matrix(settings: Settings, matrix: CovarianceNoise, data: Dataset) -> Settings:
    """Return the settings with a covariance matrix as one variable's only noise.

    A matrix holds as given at c = 1, so stated levels take over the old c and keep their meaning.
    """
    source = main_source(settings)
    if source is not None:
        noisy = noise_levels(LevelNoise(variables=source.variables), data)
        source = replace(source, variables=tuple(name for name in noisy if name != matrix.variable))
    if isinstance(source, LevelNoise):
        levels = {name: level * settings.c for name, level in noise_levels(source, data).items()}
        source, settings = replace(source, levels=levels), replace(settings, c=1.0)
    others = [
        part
        for part in with_main_source(
            settings, source if source and source.variables else None
        ).noise
        if not (isinstance(part, CovarianceNoise) and part.variable == matrix.variable)
    ]
    return replace(settings, noise=(*others, matrix))


def usual_limit(settings: Settings, data: Dataset) -> float:
    """Return a round c past which the noise would be unusually large for these data."""
    source = main_source(settings)
    if not isinstance(source, LevelNoise) or source.kind == "counts":
        return 2.0
    sizes = dict(zip(data.variables, np.abs(data.values).mean(axis=0).tolist(), strict=True))
    limits = [
        (0.2 if source.kind == "relative" else 0.08 * sizes[name]) / level
        for name, level in noise_levels(source, data).items()
        if level > 0
    ]
    return round_up(min((limit for limit in limits if 0 < limit < math.inf), default=2.0))
