"""The periods and units that are chosen from a change, with their means in words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccdea_app.analyses.change import ANALYSIS
from ccdea_app.analyses.score_sentences import ACCURACY
from ccdea_app.common import text
from ccdea_core import Change
from ccdea_core.lazy import lazy_property

_FIGURES = ("index", "catch_up", "frontier_shift")
_SCALE_PARTS = ("pure_catch_up", "scale_change")
_EXTREMES = 2


@dataclass(frozen=True)
class ChangeSelection:
    """The change into one `period` or over all, of some `units`.

    Its figures are those without noise, which say what happened, unless `after_margins`. A change
    that was solved at c = 0 is `early` if it stands in for one with noise, which is not yet solved.
    """

    change: Change
    period: str | None = None
    units: Sequence[str] | None = None
    after_margins: bool = False
    early: bool = False

    @property
    def _beside_noise(self) -> bool:
        return self.early or self.change.model.c > 0

    @property
    def no_change(self) -> int:
        """The figure that means no change."""
        return int(self.change.ratios)

    @lazy_property
    def periods(self) -> tuple[str, ...]:
        """Every period, in order."""
        assert self.change.data.panel is not None
        return self.change.data.panel.periods

    @property
    def words(self) -> str:
        """Such as "from 1990 to 1991"."""
        periods = self.periods
        if self.period is not None:
            return f"from {periods[periods.index(self.period) - 1]} to {self.period}"
        return f"from {periods[0]} to {periods[-1]}"

    @property
    def per_period(self) -> str:
        """Such as " a period", which follows a change that is the mean of several periods."""
        if self.period is not None or len(self.periods) <= 2:
            return ""
        return " a step (of uneven length)" if self.change.gaps else " a period"

    @property
    def figures(self) -> list[str]:
        """The columns of the index and its parts."""
        return [*_FIGURES, *_SCALE_PARTS] if self.change.scale else list(_FIGURES)

    def key(self, name: str) -> str:
        """Return the column of the change's tables that a figure on show is taken from."""
        return f"{name}_observed" if self._beside_noise and not self.after_margins else name

    def heading(self, name: str) -> str:
        """Return that column's heading."""
        return ANALYSIS.headings[self.key(name)]

    def _own_figures(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the rows on show, with the chosen figures under the columns' short names."""
        if self.early:
            table = table.rename(columns={n: self.key(n) for n in (*self.figures, "periods")})
        return self.of(table.assign(**{name: table[self.key(name)] for name in self.figures}))

    @property
    def table(self) -> pd.DataFrame:
        """The `rows` as a file has them: with the figures on show under their own columns only."""
        others = [name for name in self.figures if self.key(name) != name]
        return self.rows.drop(columns=others).reset_index()

    def of(self, table: pd.DataFrame) -> pd.DataFrame:
        """Return the rows of the units on show."""
        return table if self.units is None else table[table["unit"].isin(self.units)]

    @lazy_property
    def rows(self) -> pd.DataFrame:
        """The figures of each unit that has them all."""
        table = self.change.by_unit.reset_index() if self.period is None else self.change.table
        if self.period is not None:
            table = table[table["period"] == self.period].drop(columns="reason")
        return self._own_figures(table).dropna(subset=list(_FIGURES)).set_index("unit")

    @lazy_property
    def means(self) -> "pd.Series[float]":
        """The figures' means over every change on show."""
        table = self._own_figures(self.change.table)
        chosen = table if self.period is None else table[table["period"] == self.period]
        figures = chosen[self.figures].dropna(subset=list(_FIGURES))
        return figures.map(np.log).mean().map(np.exp) if self.change.ratios else figures.mean()

    def as_change(self, figure: float) -> str:
        """Write a figure as a change: +2.5% for the ratio 1.025."""
        step = figure - self.no_change
        if not abs(step) >= 5e-6:
            return text.NO_VALUE if np.isnan(step) else "0%" if self.change.ratios else "0"
        size = text.percent(abs(step), 2) if self.change.ratios else text.number(abs(step), 3)
        return ("+" if step > 0 else "−") + size

    def extremes(self) -> list[str]:
        """Return the units with the highest and the lowest index."""
        order = self.rows["index"].sort_values(ascending=False, kind="stable").index
        return list(dict.fromkeys([*order[:_EXTREMES], *order[-_EXTREMES:]]))

    def summary(self) -> str:
        """Say how productivity changed on average, and by which parts."""
        if self.rows.empty:
            return f"No unit has an index {self.words}."
        moved = {name: self.as_change(self.means[name]) for name in self.figures}
        opening = "In the data, without noise, mean" if self._beside_noise else "Mean"
        parts = ""
        if self.change.scale:
            parts = (
                f" Pure catching up, under variable returns, is {moved['pure_catch_up']}, and the "
                f"scale change is {moved['scale_change']}."
            )
        ahead = int((self.rows["index"] > self.no_change + ACCURACY).sum())
        return (
            f"{opening} productivity changed by {moved['index']}{self.per_period} {self.words}: "
            f"{moved['catch_up']} by catching up, and {moved['frontier_shift']} by the frontier's "
            f"shift.{parts} The index is above {self.no_change} for {ahead:,} of "
            f"{text.count(len(self.rows), 'unit')}."
        )
