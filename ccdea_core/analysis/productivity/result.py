"""What `change` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ccdea_core.dataset import Dataset
from ccdea_core.display import Displayed
from ccdea_core.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Change(Displayed):
    """Each unit's change from one period to the next. Every table that it hands out is a copy.

    With draws, `table`, `by_unit` and `by_period` also have ``index_observed``, the index without
    noise; ``index_low`` and ``index_high``, its middle 95% over the draws; and a ``verdict``:
    progress, regress or within noise.

    Attributes
    ----------
    data, model, reference, solver, notes
        As in a `Result`.
    frontier, draws, seed
        As they were asked for.
    ratios : bool
        True if the index is a ratio of efficiencies, with 1 for no change and geometric means.
        False if it is a difference of β (Luenberger's indicator), with 0 and arithmetic means.

    Examples
    --------
    >>> from ccdea_core import Model, change, guess_roles, prepare, read_table
    >>> frame = read_table(b"Farm,Year,x,y\\nA,2023,1,4\\nA,2024,1,5\\nB,2023,1,2\\nB,2024,1,4")
    >>> found = change(prepare(frame, guess_roles(frame).roles).data, Model())
    >>> found
    <Change: 2 units over 2 periods, pooled frontier>
    >>> found.by_period["frontier_shift"].round(3).to_dict()
    {'2024': 1.25}
    """

    data: Dataset
    model: Model
    reference: tuple[str, ...] | None
    solver: str
    notes: tuple[str, ...]
    frontier: str
    draws: int
    seed: int
    ratios: bool
    _tables: Mapping[str, pd.DataFrame] = field(repr=False)

    def __repr__(self) -> str:
        units, periods = self._tables["scores"][["unit", "period"]].nunique()
        frontier = "pooled frontier" if self.frontier == "pooled" else "adjacent frontiers"
        return f"<Change: {units:,} units over {periods:,} periods, {frontier}>"

    @property
    def table(self) -> pd.DataFrame:
        """``index``, ``catch_up`` and ``frontier_shift`` for each ``unit`` and later ``period``."""
        return self._tables["table"].copy()

    @property
    def scores(self) -> pd.DataFrame:
        """``beta`` and ``status`` of each ``unit`` in each ``period``, against that period."""
        return self._tables["scores"].copy()

    @property
    def by_unit(self) -> pd.DataFrame:
        """Each unit's means over the ``periods`` in which it has all three figures."""
        return self._tables["by_unit"].copy()

    @property
    def by_period(self) -> pd.DataFrame:
        """Each later period's means over the ``units`` that have all three figures."""
        return self._tables["by_period"].copy()
