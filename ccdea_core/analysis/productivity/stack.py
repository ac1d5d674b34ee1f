"""Panel data stacked into one data set, in which each unit in each period is a separate DMU."""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring.problem import Names, Problem, name_order
from ccdea_core.arrays import Floats, Ints, Mask
from ccdea_core.covariance import Covariance
from ccdea_core.dataset import Dataset, all_zero, labelled, refuse_free_lunch, require_dataset
from ccdea_core.direction import Direction, coefficients, is_range_direction
from ccdea_core.errors import CcdeaError, DataError, ModelError
from ccdea_core.levels import as_sides
from ccdea_core.limits import LIMITS
from ccdea_core.model import Model
from ccdea_core.noise import Noise, noise_covariances
from ccdea_core.noise_sources import LevelSource, ObservedSource
from ccdea_core.panel import Panel


@dataclass(frozen=True, eq=False)
class StackedPanel:
    """A data set with a row for each unit and period that has data, ordered by period.

    `present` is a mask of periods by units, and `evaluated` and `reference` are masks of units.
    `steps` has the d or g of each row, and `covariances` a list by variable for each period.
    """

    data: Dataset
    model: Model
    periods: tuple[str, ...]
    present: Mask
    evaluated: Mask
    reference: Mask
    steps: Floats
    covariances: list[list[Covariance]]
    solver: str

    @classmethod
    def of(
        cls,
        data: Dataset,
        model: Model,
        units: Names,
        reference: Names,
        solver: str | None,
        build: Callable[[Dataset, Model, Names, Names, str | None], Problem],
    ) -> "StackedPanel":
        """Check each period by building its problem under the user's model, and stack them."""
        panel = _panel(data)
        if not isinstance(model, Model):
            raise CcdeaError("Pass a Model after the data, such as Model(c=0.5).")
        rows = panel.values.reshape(-1, len(data.variables))
        absent = np.isnan(rows[:, 0]) | all_zero(np.nan_to_num(rows), len(data.inputs))
        present = ~absent.reshape(panel.values.shape[:2])
        stacked = _stacked(data, panel, present)
        steps, covariances = np.zeros(panel.values.shape), []
        for t, period in enumerate(panel.periods):
            # An absent unit gets a row of ones, so that tables with a row a unit still fit.
            alone = replace(data, values=np.where(present[t, :, None], panel.values[t], 1.0))
            # β* does not depend on the weights of the slacks.
            own = replace(model, noise=_period_noise(model, data, panel, t), weights=None)
            covariances.append(noise_covariances(own.noise, alone))
            try:
                refuse_free_lunch(alone)
                problem = build(alone, own, units, reference, solver)
            except DataError as error:
                error.args = (f"In period {period}: {error}",)
                raise
            steps[t, problem.rows] = problem.d + problem.g
        evaluated, peers = np.zeros((2, len(data.units)), dtype=bool)
        evaluated[problem.rows], peers[name_order(data)] = True, problem.technology.reference
        if is_range_direction(model.direction):
            # Use one ideal point for all periods, so that a unit's direction does not change from
            # period to period just because the other units do.
            steps[present] = coefficients(model.direction, stacked, range(len(stacked.units)))
        parts = present, evaluated, peers, steps[present], covariances, problem.solver_name
        return cls(stacked, model, panel.periods, *parts)

    def part(self, cells: Mask) -> tuple[Dataset, Model]:
        """The data and the model of some rows, which `cells` marks period by unit."""
        rows = np.flatnonzero(cells[self.present])
        names = tuple(self.data.units[row] for row in rows)
        data = replace(self.data, units=names, values=self.data.values[rows])
        steps, direction = self.steps[rows], self.model.direction
        if steps.any():
            direction = Direction(direction.kind, *as_sides(steps, names, data, "direction"))
        places = [np.flatnonzero(row) for row in cells & self.present]
        noise = Noise((_NoiseByPeriod(self.covariances, places),))
        return data, replace(self.model, direction=direction, noise=noise, weights=None)

    def names(self, cells: Mask) -> list[str]:
        """The names of the marked rows."""
        return [self.data.units[row] for row in np.flatnonzero(cells[self.present])]


@dataclass(frozen=True, eq=False)
class _NoiseByPeriod:
    """A noise source that is block diagonal by period. `places` has each period's units."""

    periods: list[list[Covariance]]
    places: list[Ints]

    def covariances(self, data: Dataset) -> dict[int, Covariance]:
        from scipy.linalg import block_diag  # slow to import, and seldom needed

        found = {}
        for k, variable in enumerate(data.variables):
            pairs = zip(self.periods, self.places, strict=True)
            parts = [period[k].among(rows) for period, rows in pairs if len(rows)]
            if len(data.units) * sum(part.shared.shape[1] for part in parts) > LIMITS.cells:
                raise ModelError(
                    f"The covariance of {variable} is too large to hold for {len(parts)} periods "
                    "at once. Use one correlation between units, or fewer periods.",
                    "noise",
                )
            own = np.concatenate([part.own for part in parts])
            found[k] = Covariance(own, block_diag(*(part.shared for part in parts)))
        return found

    def notes(self, data: Dataset) -> list[str]:
        return []


def _panel(data: Dataset) -> Panel:
    require_dataset(data)
    if data.panel is None or len(data.panel.periods) < 2:
        raise DataError(
            "Change needs the same units in at least two periods, which these data lack. Give "
            "a row for each unit and period, with a column such as Year in the role “period”."
        )
    return data.panel


def _stacked(data: Dataset, panel: Panel, present: Mask) -> Dataset:
    if present.sum() > LIMITS.units:
        raise DataError(
            f"There are {present.sum():,} rows of a unit in a period; the limit for change is "
            f"{LIMITS.units:,}. Use fewer periods or units."
        )
    names = tuple(f"{data.units[j]} in {panel.periods[t]}" for t, j in np.argwhere(present))
    if len(set(names)) < len(names):
        twice = pd.Index(names)[pd.Index(names).duplicated()][0]
        raise DataError(f"“{twice}” could be either of two units and periods. Rename one of them.")
    return replace(data, units=names, values=panel.values[present], groups=(), panel=None)


def _period_noise(model: Model, data: Dataset, panel: Panel, t: int) -> Noise:
    """The noise in period t, with that period's own figures from any standard deviation column.

    The model holds a deviation column as its average over the periods. A noise level that equals
    that average is taken to come from the column.
    """
    noise = Noise()
    for source in model.noise._sources:
        if isinstance(source, ObservedSource):
            # The standard error of a mean understates the noise in a single period's value.
            source = copy(source)
            source.of_mean = False
        if not (panel.deviations and isinstance(source, LevelSource) and source.kind == "absolute"):
            noise += Noise((source,))
            continue
        levels = labelled(data, source.levels(data))
        for name, deviations in panel.deviations.items():
            if panel.averages_to(name, levels[name].to_numpy()):
                levels[name] = np.nan_to_num(deviations[t])
        noise += Noise.absolute(levels, levels, correlation=source.correlation)
    return noise
