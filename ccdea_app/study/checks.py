"""The ranges that settings from outside (a link, a saved analysis) must keep to."""

import math

from ccdea_app.study.settings import ColumnNoise, LevelNoise, ObservedNoise, Settings, View
from ccdea_core import LIMITS, Model, ModelError, Noise


def check_settings(settings: Settings) -> None:
    """Raise a `ModelError` for a number that no data could make valid."""
    Model(c=settings.c, alpha=settings.alpha, rts=settings.rts, joint=settings.joint)
    numbers = {
        "direction": list(settings.direction.values.values()),
        "weights": [] if isinstance(settings.weights, str) else list(settings.weights.values()),
        "noise": [],
    }
    for source in settings.noise:
        if isinstance(source, LevelNoise):
            numbers["noise"] += source.levels.values()
        if isinstance(source, LevelNoise | ColumnNoise):
            Noise.absolute(correlation=source.correlation)
        if isinstance(source, ObservedNoise):
            Noise.observed({}, shrinkage=source.shrinkage)
    for name, values in numbers.items():
        for value in values:
            if not 0 <= value < math.inf:
                message = f"The {name} must be finite numbers, zero or more, not {value:g}."
                raise ModelError(message, name)


def check_view(view: View) -> None:
    """Raise a `ModelError` for a sweep that cannot be drawn."""
    Model(c=view.c_min, alpha=view.alpha_min)
    Model(c=view.c_max or 0, alpha=view.alpha_max)
    if view.c_max is not None and view.c_max <= view.c_min:
        raise ModelError("The range of c must end above its start.", "sweep")
    if view.alpha_max <= view.alpha_min:
        raise ModelError("The range of α must end above its start.", "sweep")
    if not 2 <= view.points <= LIMITS.sweep_points:
        raise ModelError(
            f"A sweep has from 2 to {LIMITS.sweep_points:,} points, not {view.points}.", "sweep"
        )
