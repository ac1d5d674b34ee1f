"""Roughly what an analysis costs, in plain solves of one unit."""

from ccdea_app.study import CovarianceNoise, DataSource, ObservedNoise, Settings

# Up to this cost, the scores are found at every stop of a slider.
_MOST_FOLLOWED = 1_200


def evaluated(source: DataSource, settings: Settings) -> int:
    """Return how many units get a score."""
    return len(settings.units or source.prepared.data.units)


def cost(source: DataSource, settings: Settings) -> float:
    """Return the cost of scoring the evaluated units once."""
    data = source.prepared.data
    dense = any(
        isinstance(part, CovarianceNoise) or (isinstance(part, ObservedNoise) and part.covariance)
        for part in settings.noise
    )
    each = max(1, len(data.variables) / 8) * (8 if settings.joint else 1)
    return evaluated(source, settings) * each * (1 + len(data.units) / 50 if dense else 1)


def can_follow(source: DataSource, settings: Settings) -> bool:
    """Return whether the data are small enough for the charts to follow a slider."""
    return cost(source, settings) <= _MOST_FOLLOWED
