"""Roughly what an analysis costs, in ordinary solves: one unit by Clarabel, about a millisecond."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

# The analyses' declarations import this module, and `ccdea --help` must not wait for pandas.
if TYPE_CHECKING:
    from ccdea_app.study import DataSource, Settings

# Charts follow a slider only if the scores at all its stops cost no more than this.
_MAX_SLIDER_COST, _STOPS = 10_000, 101
_SOLVES_PER_MINUTE = 60_000
# Data are taken for ratings if this many rows hold fewer distinct values than that.
_RATINGS_SAMPLE = 200


class Workload:
    """The sizes from which an analysis estimates its cost.

    Attributes
    ----------
    units, all_units, periods
        How many units get a score, and how many units and periods the data have.
    one_by_one, batch
        The cost of scoring the evaluated units once: each by itself, or all in one batch.
    resampled_score
        The cost of one score without noise in a resampled table.
    """

    def __init__(
        self, source: DataSource, settings: Settings, keywords: Mapping[str, Any] | None = None
    ) -> None:
        data = source.prepared.data
        self.settings, self.keywords = settings, keywords or {}
        self.units: int = len(settings.units or data.units)
        self.all_units = len(data.units)
        self.periods = len(source.prepared.periods)
        # `settings.restrictions` would refuse a bad limit here, before the task can report it.
        restricted = settings.min_share or settings.max_share or settings.ratio
        width = max(1, len(data.variables) / 8) * (2 if restricted else 1)
        self.one_by_one = self.units * width * (8 if settings.joint else 1)
        if _has_covariance(settings):
            self.one_by_one *= 1 + self.all_units / 50
        self.resampled_score = width * (0.02 + self.all_units / 200_000)
        if solver := self.keywords.get("solver"):
            self.one_by_one *= 7 + self.all_units / 65 if solver == "ecos" else 1
            self.resampled_score = self.one_by_one / self.units
        self.batch = self.sweep(1)
        self._values = data.values

    @property
    def ties(self) -> float:
        """The cost of finding the slacks among ratings, where most units have many optima."""
        values = self._values
        if not len(set(values[:_RATINGS_SAMPLE].flat)) < _RATINGS_SAMPLE <= len(values):
            return 0
        distinct = len({row.tobytes() for row in values})
        return min(self.units, distinct) * (1 + distinct / 1_500)

    def sweep(self, points: int) -> float:
        """Return the cost of scoring the units at this many points, in batches where that works.

        A batch takes 0.15 ms a score among few units and 0.4 ms among 10,000, and less at a
        sweep's later points, which start from the peers of the one before.
        """
        correlations = (getattr(part, "correlation", 0) for part in self.settings.noise)
        singly = self.settings.joint or self.keywords.get("solver") or 1 in correlations
        if singly or _has_covariance(self.settings):
            return points * self.one_by_one
        each = 0.15 * (1 + self.all_units / 6_000)
        return each * self.one_by_one * (1 + 0.4 * (points - 1))


def long_wait(task: str, solves: float) -> str:
    """Return the sentence that announces work of over a minute, or "" for less."""
    if not _SOLVES_PER_MINUTE < solves < math.inf:
        return ""
    minutes = math.ceil(solves / _SOLVES_PER_MINUTE)
    wait = f"{minutes} minutes" if minutes < 100 else f"{round(minutes / 60):,} hours"
    return f"Computing {task} may take up to about {wait}, judging by the size of the data."


def can_follow(source: DataSource, settings: Settings) -> bool:
    """Return whether the data are small enough for the charts to follow a slider."""
    return Workload(source, settings).sweep(_STOPS) <= _MAX_SLIDER_COST


def _has_covariance(settings: Settings) -> bool:
    parts = settings.noise
    return any(part.source == "covariance" or getattr(part, "covariance", False) for part in parts)
