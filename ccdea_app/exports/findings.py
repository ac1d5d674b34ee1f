"""What an export is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ccdea_app.study import Study, describe_settings, describe_source
from ccdea_core import Result, Sweep

CITATION = (
    "Bolós, Benítez and Coll-Serrano (2024), Chance constrained directional models in stochastic "
    "data envelopment analysis, Operations Research Perspectives 12, 100307, "
    "doi:10.1016/j.orp.2024.100307"
)
_LEADING = ["unit", "beta", "status", "rank"]
_HEADINGS = {
    "unit": "Unit",
    "beta": "β*",
    "status": "Status",
    "rank": "Rank",
    "super_beta": "Super-efficiency β",
    "theta": "θ",
    "phi": "φ",
    "slack_sum": "Weighted slack",
    "beta_bound": "Upper bound on β",
    "joint_probability": "Joint probability",
    "beta_without_noise": "β* without noise",
    "critical_noise": "Critical noise c*",
    "reason": "Reason",
    "alpha": "α",
    "peer": "Peer",
    "weight": "Weight λ",
    "best_rank": "Best rank",
    "worst_rank": "Worst rank",
    "tau": "Kendall's τ",
    "overtaker": "Overtaker",
    "overtaken": "Overtaken",
    "score": "Score",
    "super_score": "Super-efficiency score",
    "variable": "Variable",
    "share": "Share that holds",
    "low": "95% from",
    "high": "95% to",
    "promised": "Promised",
    "binding": "Binds",
    "noisy": "Noisy",
}


@dataclass(frozen=True)
class Findings:
    """A study and what has been solved of it. An export leaves out whatever is None.

    Attributes
    ----------
    critical
        Each unit's critical noise.
    baseline
        The result without noise.
    words
        Corrections to the study's description, where the result was not solved from it.
    """

    study: Study
    result: Result
    sweep: Sweep | None = None
    critical: "pd.Series[float] | None" = None
    baseline: Result | None = None
    words: Mapping[str, str] = field(default_factory=dict)

    def scores(self) -> pd.DataFrame:
        """Return a row a unit, starting with unit, beta, status and rank."""
        return score_table(self.result, self.study.view.separate_ties, self.baseline, self.critical)

    def description(self) -> dict[str, str]:
        """Return the data and the model in words."""
        ties = "Separated by super-efficiency" if self.study.view.separate_ties else "Share a rank"
        return {
            **describe_source(self.study.source),
            **describe_settings(self.study.settings, self.result.data),
            **self.words,
            "Ties at β* = 0": ties,
            "Solver": self.result.solver,
        }

    def notes(self) -> list[str]:
        """Return every warning, from reading the file to solving."""
        return list(dict.fromkeys([*self.study.source.notes, *self.result.notes]))


def score_table(
    result: Result,
    separate_ties: bool,
    baseline: Result | None = None,
    critical: "pd.Series[float] | None" = None,
) -> pd.DataFrame:
    """Return a result's scores, with those without noise and the critical noise if given."""
    table = result.table.assign(rank=result.ranks(separate_ties=separate_ties))
    if baseline is not None:
        table["beta_without_noise"] = baseline.beta
    if critical is not None:
        table["critical_noise"] = critical
    return scores_first(with_unit(table))


def with_unit(table: pd.DataFrame, heading: str = "unit") -> pd.DataFrame:
    """Return a table indexed by unit with the names as its first column."""
    return table.rename_axis(index=heading, columns=None).reset_index(allow_duplicates=True)


def scores_first(table: pd.DataFrame) -> pd.DataFrame:
    """Order the columns as every table of scores has them, with the reason last."""
    rest = [column for column in table.columns if column not in (*_LEADING, "reason")]
    return table[[*_LEADING, *rest, "reason"]]


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """Return a table of results with headings for people, and without an unused reason column."""
    if "reason" in table and not table["reason"].any():
        table = table.drop(columns="reason")
    return table.rename(columns=_HEADINGS)
