"""Roughly what an analysis costs, in plain solves: one unit by Clarabel, about a millisecond."""

from ccdea_app.study import CovarianceNoise, DataSource, ObservedNoise, Settings

# The most that the scores at every stop of a slider may cost.
_MOST_FOLLOWED, _STOPS = 10_000, 101


def evaluated(source: DataSource, settings: Settings) -> int:
    """Return how many units get a score."""
    return len(settings.units or source.prepared.data.units)


def cost(source: DataSource, settings: Settings) -> float:
    """Return the cost of scoring the evaluated units once, each by itself."""
    data = source.prepared.data
    each = max(1, len(data.variables) / 8) * (8 if settings.joint else 1)
    return (
        evaluated(source, settings) * each * (1 + len(data.units) / 50 if _dense(settings) else 1)
    )


def batch_cost(source: DataSource, settings: Settings, points: int = 1) -> float:
    """Return the cost of scoring them at the points of a sweep, by the quick method if it serves.

    That takes 0.15 ms a score among few units and 0.4 ms among 10,000, and less at a sweep's later
    points, which start from the peers of the one before.
    """
    shocks = (getattr(part, "correlation", 0) for part in settings.noise)
    if settings.joint or _dense(settings) or 1 in shocks:
        return points * cost(source, settings)
    each = 0.15 * (1 + len(source.prepared.data.units) / 6_000)
    return each * cost(source, settings) * (1 + 0.4 * (points - 1))


def can_follow(source: DataSource, settings: Settings) -> bool:
    """Return whether the data are small enough for the charts to follow a slider."""
    return batch_cost(source, settings, _STOPS) <= _MOST_FOLLOWED


def _dense(settings: Settings) -> bool:
    return any(
        isinstance(part, CovarianceNoise) or (isinstance(part, ObservedNoise) and part.covariance)
        for part in settings.noise
    )
