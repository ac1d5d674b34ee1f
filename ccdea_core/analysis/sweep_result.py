"""A sweep's table, and what it says about the ranking."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from ccdea_core.analysis import tables
from ccdea_core.analysis.reversals import crossings
from ccdea_core.analysis.setting import Names, Setting
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset
from ccdea_core.display import Displayed
from ccdea_core.errors import ModelError
from ccdea_core.levels import places_for
from ccdea_core.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Displayed):
    """Scores over a grid of c and α, with `notes` on the data and the noise. Tables are copies."""

    data: Dataset
    model: Model
    notes: tuple[str, ...]
    _table: pd.DataFrame
    _noiseless_ranks: Floats
    _setting: Setting

    def __repr__(self) -> str:
        units = len(self._setting)
        return f"<Sweep: {units} units at {len(self._table) // units} points>"

    @property
    def table(self) -> pd.DataFrame:
        """A row for each α, c and unit.

        The columns are ``unit``, ``alpha``, ``c``, ``beta``, ``rank``, ``status``, ``super_beta``,
        ``slack_sum`` if asked for, and the ``reason`` for a missing score.
        """
        return self._table.copy()

    @property
    def reference(self) -> tuple[str, ...] | None:
        """The units that could be peers; None means all."""
        return tables.reference(self._setting, self.data)

    @property
    def solver(self) -> str:
        """The solver that was asked first."""
        return self._setting.solver

    def rank_range(self) -> pd.DataFrame:
        """Each unit's ``best_rank`` and ``worst_rank`` over the grid."""
        ranks = self._table.groupby("unit", sort=False)["rank"]
        return pd.DataFrame({"best_rank": ranks.min(), "worst_rank": ranks.max()})

    def kendall(self) -> pd.DataFrame:
        """Kendall's τ-b against the ranking without noise, by ``alpha`` and ``c``.

        ``tau`` is NaN where every unit ties.
        """
        # scipy.stats takes half a second to import.
        from scipy.stats import kendalltau

        taus = []
        for ranks in self._by_point("rank"):
            both = np.array([ranks, self._noiseless_ranks])
            both = both[:, ~np.isnan(both).any(axis=0)]
            varied = both.size > 0 and np.ptp(both, axis=1).all()
            taus.append(kendalltau(both[0], both[1]).statistic if varied else np.nan)
        return self._points().assign(tau=taus)

    def reversals(self, units: Names = None, along: Literal["c", "alpha"] = "c") -> pd.DataFrame:
        """Which two of these units change places, and where, found between the grid's points.

        At (``alpha``, ``c``) both have the score ``beta``; with more noise or less risk, the
        ``overtaker`` ranks better than the ``overtaken``. Ties are no reversal, so neither is
        meeting at β* = 0. Two reversals of one pair between neighbouring points are not seen.
        ``beta`` is NaN if the solvers could only bracket the point.
        """
        if along not in ("c", "alpha"):
            raise ModelError(f"Reversals lie along c or alpha, not {along}.", "sweep")
        names = self._setting.index(self.data)
        rows = np.arange(len(names))
        if units is not None:
            rows = np.array(places_for(units, list(names), "evaluated unit", "units"), np.intp)
        beta, beyond = self._by_point("beta")[:, rows], self._by_point("super_beta")[:, rows]
        found = crossings(self._setting.take(rows), self._points(), beta, beyond, along)
        for role in ("overtaker", "overtaken"):
            found[role] = names[rows[found[role].to_numpy()]]
        return found

    def _points(self) -> pd.DataFrame:
        return self._table[["alpha", "c"]].iloc[:: len(self._setting)].reset_index(drop=True)

    def _by_point(self, column: str) -> Floats:
        values = self._table[column].to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(values.reshape(-1, len(self._setting)))
