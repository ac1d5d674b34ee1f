"""A sweep's table, and what it says about the ranking."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.problem import Names, Problem
from ccdea_core.analysis.sensitivity.reversals import crossings
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset
from ccdea_core.display import Displayed
from ccdea_core.engine.normal import safety_factor
from ccdea_core.errors import ModelError
from ccdea_core.levels import places_for
from ccdea_core.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Displayed):
    """Scores over a grid of c and α. Its tables are copies.

    Attributes
    ----------
    data, model
        What was solved; the grid replaces the model's own c and α.
    notes : tuple of str
        Warnings about the data and the noise.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, sweep
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> sweep(data, Model(), c=[0, 0.5], alpha=[0.05, 0.1])
    <Sweep: 2 units at 4 points>
    """

    data: Dataset
    model: Model
    notes: tuple[str, ...]
    _table: pd.DataFrame
    _noiseless_ranks: Floats
    _problem: Problem

    def __repr__(self) -> str:
        units = len(self._problem)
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
        return tables.reference(self._problem, self.data)

    @property
    def solver(self) -> str:
        """The solver that was tried first."""
        return self._problem.solver_name

    def at_risk(self, alpha: float) -> "Sweep":
        """The same curves for another α, with nothing solved again.

        Under individual constraints, α and c act only through z·c, where z = Φ⁻¹(1 − α). So each
        point keeps its scores, and moves to the c that has the same product.

        Parameters
        ----------
        alpha : float
            The new risk, below 0.5. The sweep must have a single α, also below 0.5.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Model, sweep
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> table = sweep(data, Model(alpha=0.05), c=[0, 0.5], units=["B"]).at_risk(0.2).table
        >>> table[["alpha", "c", "beta"]].round(3).to_numpy().tolist()
        [[0.2, 0.0, 1.0], [0.2, 0.977, 0.679]]
        """
        model = replace(self.model, alpha=alpha)
        risks = np.append(self._table["alpha"].unique(), model.alpha)
        if model.joint or len(risks) > 2 or (risks == 0.5).any():
            raise ModelError(
                "Only a sweep with individual constraints and a single α can be moved to another, "
                "and both must be below 0.5. Run the sweep again instead.",
                "alpha",
            )
        old, new = safety_factor(risks)
        table = self._table.assign(alpha=model.alpha, c=self._table["c"] * (old / new))
        return replace(self, model=model, _table=table)

    def rank_range(self) -> pd.DataFrame:
        """Each unit's ``best_rank`` and ``worst_rank`` over the grid.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Model, Noise, sweep
        >>> frame = pd.DataFrame({"Staff": 1, "Loans": [10, 7, 6]}, index=["A", "B", "C"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> noise = Noise.absolute(outputs=pd.DataFrame({"Loans": [0, 0, 1]}, index=frame.index))
        >>> result = sweep(data, Model(noise=noise), c=[0, 1])
        >>> result.rank_range().loc["C"].tolist()
        [2, 3]
        """
        ranks = self._table.groupby("unit", sort=False)["rank"]
        return pd.DataFrame({"best_rank": ranks.min(), "worst_rank": ranks.max()})

    def kendall(self) -> pd.DataFrame:
        """Kendall's τ-b against the ranking without noise, by ``alpha`` and ``c``.

        ``tau`` is NaN where every unit ties.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Model, Noise, sweep
        >>> frame = pd.DataFrame({"Staff": 1, "Loans": [10, 7, 6]}, index=["A", "B", "C"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> noise = Noise.absolute(outputs=pd.DataFrame({"Loans": [0, 0, 1]}, index=frame.index))
        >>> result = sweep(data, Model(noise=noise), c=[0, 1])
        >>> result.kendall()["tau"].round(2).tolist()
        [1.0, 0.33]
        """
        # scipy.stats is slow to import.
        from scipy.stats import kendalltau

        taus = []
        for ranks in self._by_point("rank"):
            both = np.array([ranks, self._noiseless_ranks])
            both = both[:, ~np.isnan(both).any(axis=0)]
            varied = both.size > 0 and np.ptp(both, axis=1).all()
            taus.append(kendalltau(both[0], both[1]).statistic if varied else np.nan)
        return self._points().assign(tau=taus)

    def reversals(self, units: Names = None, along: Literal["c", "alpha"] = "c") -> pd.DataFrame:
        """Find the pairs of units that swap ranks, and the exact c or α at which they do.

        At (``alpha``, ``c``) both have the score ``beta``; with more noise or less risk, the
        ``overtaker`` ranks better than the ``overtaken``. A tie, such as both reaching β* = 0, does
        not count. If a pair swaps twice between two neighbouring grid points, neither swap is
        found. ``beta`` is NaN if the solvers could only bracket the point.

        Parameters
        ----------
        units : list of str, optional
            The units to follow, 200 at most. By default, all that were evaluated.
        along : {"c", "alpha"}
            The axis to search; each value of the other is searched by itself.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Model, Noise, sweep
        >>> frame = pd.DataFrame({"Staff": 1, "Loans": [10, 7, 6]}, index=["A", "B", "C"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> noise = Noise.absolute(outputs=pd.DataFrame({"Loans": [0, 0, 1]}, index=frame.index))
        >>> result = sweep(data, Model(noise=noise), c=[0, 1])
        >>> result.reversals()[["c", "overtaker", "overtaken"]].round(3).to_numpy().tolist()
        [[0.608, 'C', 'B']]
        """
        if along not in ("c", "alpha"):
            raise ModelError(f"Reversals are searched for along c or alpha, not {along}.", "sweep")
        names = self._problem.index(self.data)
        rows = np.arange(len(names))
        if units is not None:
            rows = np.array(places_for(units, list(names), "evaluated unit", "units"), np.intp)
        beta, super_beta = self._by_point("beta")[:, rows], self._by_point("super_beta")[:, rows]
        found = crossings(self._problem.take(rows), self._points(), beta, super_beta, along)
        for role in ("overtaker", "overtaken"):
            found[role] = names[rows[found[role].to_numpy()]]
        return found

    def _points(self) -> pd.DataFrame:
        return self._table[["alpha", "c"]].iloc[:: len(self._problem)].reset_index(drop=True)

    def _by_point(self, column: str) -> Floats:
        values = self._table[column].to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(values.reshape(-1, len(self._problem)))
