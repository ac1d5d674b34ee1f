"""What a user should know of a change between periods."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ccdea_core.analysis.productivity.index import POOLED
from ccdea_core.analysis.productivity.stack import Stack
from ccdea_core.analysis.scoring.ranks import TIE_TOLERANCE
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, enough_units
from ccdea_core.equalities import unheeded_noise
from ccdea_core.errors import listing
from ccdea_core.model import Model, scale_bounds
from ccdea_core.noise_sources import ObservedSource

NO_MATCH = "no mix of the units of"
_MANY = 0.2


def about_the_model(data: Dataset, model: Model, ratios: bool) -> Iterator[str]:
    """Notes on the direction, the returns to scale and the noise."""
    yield from model.direction.notes(data)
    if not ratios:
        yield (
            "With this direction β* gives no ratio of efficiencies, so the index is a difference "
            "of β* (Luenberger's indicator): above 0 is progress."
        )
    if scale_bounds(model) != (0, np.inf):
        yield (
            "Returns to scale are not constant, so the index leaves out what a unit gained or "
            "lost by changing its size."
        )
    if model.c == 0:
        return
    yield from model.noise.notes(data)
    yield from unheeded_noise(data, model)
    observed = [source for source in model.noise._sources if isinstance(source, ObservedSource)]
    if observed:
        mean = (
            " Each value here is one period's, so that spread is used, not the standard error."
            * any(source.of_mean for source in observed)
        )
        yield (
            "The noise comes from the periods' own spread, which counts real change as noise."
            f"{mean} To tell change from noise, state how well each value is measured."
        )


def about_the_margin(levels: Floats, plain: Floats, ratios: bool) -> Iterator[str]:
    """A note if the changes in level tell another story than the `plain` ones, without noise."""
    known = ~np.isnan(levels + plain)
    if not known.any():
        return
    levels, plain = levels[known], plain[known]
    still, was_still = np.abs(levels) <= TIE_TOLERANCE, np.abs(plain) <= TIE_TOLERANCE
    hidden = np.count_nonzero(still & ~was_still)
    turned = np.count_nonzero((levels * plain < 0) & ~still & ~was_still)
    means = np.array([levels.mean(), plain.mean()])
    if hidden + turned < _MANY * len(levels) and means.prod() >= -(TIE_TOLERANCE**2):
        return
    here, without = np.exp(means) if ratios else means
    yield (
        f"The safety margin hides {hidden:,} of the {len(levels):,} changes and reverses "
        f"{turned:,}, so the mean index is {here:.4g}, against {without:.4g} without noise. For "
        "what happened, read the index without noise and its range."
    )


def about_the_panel(data: Dataset, stack: Stack) -> Iterator[str]:
    """Notes on the order of the periods, on thin ones, and on units that are missing in some."""
    periods = stack.periods
    if pd.to_numeric(pd.Series(periods), errors="coerce").isna().any():
        yield f"The periods are taken in this order: {listing(periods, 12)}."
    counts, enough = (stack.seen & stack.reference).sum(axis=1), enough_units(data)
    if thin := [f"{periods[t]} ({counts[t]})" for t in np.flatnonzero(counts < enough)]:
        yield (
            f"Few units make the frontier of {listing(thin)}, so many will look efficient. For "
            f"{len(data.variables)} variables a common rule asks for at least {enough}."
        )
    if (absent := ~stack.seen & stack.evaluated).any():
        cells = listing(f"{data.units[j]} in {periods[t]}" for j, t in np.argwhere(absent.T))
        yield (
            f"There are no data for {cells}. A unit has an index only where it has data in a "
            "period and in the one before."
        )


def about_the_gaps(table: pd.DataFrame, frontier: str) -> Iterator[str]:
    """Notes that name the comparisons with a missing figure."""
    lost = table[table["reason"] != ""]
    unmatched = lost["reason"].str.contains(NO_MATCH, regex=False) & (frontier != POOLED)
    names = lost["unit"] + " in " + lost["period"]
    if unmatched.any():
        yield (
            f"There is no index for {listing(names[unmatched])}: the comparison with the other "
            "period's frontier is infeasible. The pooled frontier avoids this."
        )
    if not unmatched.all():
        yield f"A figure is missing for {listing(names[~unmatched])}. The table says why."
