"""Each model's scores, ranks and statuses, and how far they agree."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import kendalltau

from ccdea_app import text
from ccdea_app.charts.statuses import told_apart
from ccdea_app.comparison.entries import Entry
from ccdea_app.study import DataSource, build_problem
from ccdea_core import AdditiveResult, Result, additive, solve
from ccdea_core.status import Status


def solve_entry(
    source: DataSource, entry: Entry, progress: Callable[[int, int], object] | None = None
) -> pd.DataFrame:
    """Return `score`, `rank`, `status` and `told` by unit. Super-efficiency separates ties at 0."""
    problem = build_problem(source, entry.settings)
    data, model, scope = problem.data, problem.model, problem.scope
    if entry.additive:
        found = additive(data, model, **scope, progress=progress)
        return found.table[["score", "rank", "status"]].assign(told=_told(found, additive))
    return standing(solve(data, model, **scope, slacks=False, progress=progress))


def standing(result: Result) -> pd.DataFrame:
    """Return a directional result as `solve_entry` does."""
    columns = {"score": result.beta, "rank": result.ranks(), "status": result.table["status"]}
    return pd.DataFrame(columns).assign(told=_told(result, solve))


def _told(result: Result | AdditiveResult, solver: Callable[..., Any]) -> "pd.Series[str]":
    """The statuses as a person reads them, with the two kinds of efficient apart."""
    status = result.table["status"]
    zeros = list(status.index[status.isin([Status.EFFICIENT, Status.WEAKLY_EFFICIENT])])
    if result.model.c == 0 or not zeros:
        return status
    quiet = replace(result.model, c=0.0)
    plain = solver(result.data, quiet, units=zeros, reference=result.reference)
    return told_apart(status, plain.table["status"])


class Standings:
    """Tables of unit by model, with gaps where a model does not evaluate or score a unit.

    The others are held against the first model. `told` is the status as a person reads it.
    """

    def __init__(self, tables: Mapping[str, pd.DataFrame]) -> None:
        def gathered(column: str) -> pd.DataFrame:
            columns = {name: table.get(column, table["status"]) for name, table in tables.items()}
            return pd.concat(columns, axis=1, sort=False).rename_axis("unit")

        self.models = list(tables)
        self.scores = gathered("score")
        self.ranks = gathered("rank").astype(float)
        self.statuses = gathered("status")
        self.told = gathered("told")

    @property
    def changed(self) -> "pd.Series[bool]":
        """Whether each unit has more than one status."""
        known = self.statuses.bfill(axis=1).iloc[:, 0]
        return (self.statuses.ne(known, axis=0) & self.statuses.notna()).any(axis=1)

    @property
    def rank_spread(self) -> "pd.Series[float]":
        """Each unit's worst rank less its best."""
        return (self.ranks.max(axis=1) - self.ranks.min(axis=1)).fillna(0)

    def most_moved(self, how_many: int = 5) -> list[str]:
        """Return the units whose rank moves most."""
        spread = self.rank_spread.sort_values(ascending=False, kind="stable")
        return list(spread.index[:how_many])

    def kendall(self) -> pd.DataFrame:
        """Return Kendall's τ-b between each two models, over the units that both rank."""
        taus = np.eye(len(self.models))
        for i, j in combinations(range(len(self.models)), 2):
            pairs = self.ranks.iloc[:, [i, j]].dropna()
            ordered = (pairs.nunique() > 1).all()
            taus[i, j] = taus[j, i] = kendalltau(*pairs.to_numpy().T)[0] if ordered else np.nan
        return pd.DataFrame(taus, self.models, self.models)

    def changes(self, model: str) -> dict[tuple[str, str], list[str]]:
        """Return the units whose status is another in this model, by the two statuses."""
        pairs = self.statuses[[self.models[0], model]].dropna()
        groups: dict[tuple[str, str], list[str]] = {}
        for unit, before, after in pairs.itertuples():
            if before != after:
                groups.setdefault((before, after), []).append(unit)
        return groups

    def verdict(self) -> str:
        """Say how many units keep their status in every model."""
        changed, everywhere = self.changed, self.statuses.notna().all(axis=1)
        if not everywhere.any():
            return "No unit is evaluated by every one of these models."
        steady = self.statuses.iloc[:, 0][everywhere & ~changed].value_counts()
        each = "both models" if len(self.models) == 2 else f"all {len(self.models)} models"
        counts = text.listing(
            f"{number:,} {'is' if number == 1 else 'are'} {status}"
            for status, number in steady.items()
        )
        kept = f"In {each}, {counts}." if counts else f"No unit keeps its status in {each}."
        if not changed.any():
            return f"No unit changes status. {kept}"
        who = f"{int(changed.sum()):,} of {text.count(len(changed), 'unit')}"
        return f"The verdict depends on the model for {who}. {kept}"

    def long_table(self) -> pd.DataFrame:
        """Return a row a unit and model: unit, model, score, rank and status."""
        parts = {"score": self.scores, "rank": self.ranks.astype("Int64"), "status": self.statuses}
        columns = {name: wide.rename_axis(columns="model").stack() for name, wide in parts.items()}
        return pd.DataFrame(columns).dropna(subset="status").reset_index()
