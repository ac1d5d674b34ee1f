"""What an export is made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from ccdea_app.analyses.certainty import words as certainty
from ccdea_app.charts.statuses import told_apart
from ccdea_app.study import Study, describe_settings, describe_source
from ccdea_app.verdict import is_noisy, mixes_words
from ccdea_core import (
    Assessment,
    Change,
    GroupScores,
    Result,
    ScaleEfficiency,
    Sweep,
    several_mixes,
)

CITATION = (
    "Bolós, Benítez and Coll-Serrano (2024), Chance constrained directional models in stochastic "
    "data envelopment analysis, Operations Research Perspectives 12, 100307, "
    "doi:10.1016/j.orp.2024.100307"
)
# Evaluated units times all units, up to which each mix of peers is checked for others as good.
_MOST_COMPARED = 1_000_000
_LEADING = ["unit", "beta", "status", "rank"]
# What the scores gain from each breakdown, by the library's function for it.
ADDED_COLUMNS = {
    "group_scores": ["group", "beta_group"],
    "scale_efficiency": ["scale_efficiency", "returns"],
}
_HEADINGS = {
    "unit": "Unit",
    "beta": "β*",
    "status": "Status",
    "rank": "Rank",
    "super_beta": "Super-efficiency β",
    "theta": "θ",
    "phi": "φ",
    "efficiency": "Efficiency",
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
    "ram": "RAM inefficiency",
    "unique": "Prices are unique",
    "note": "Note",
    "variable": "Variable",
    "share": "Share that holds",
    "low": "95% from",
    "high": "95% to",
    "promised": "Promised",
    "binding": "Binds",
    "noisy": "Noisy",
    "group": "Group",
    "beta_group": "β* within its group",
    "gap": "Group's gap",
    "units": "Units",
    "at_zero": "At β* = 0",
    "scale_efficiency": "Scale efficiency",
    "returns": "Returns",
    "beta_crs": "β* under CRS",
    "beta_vrs": "β* under VRS",
    "period": "Period",
    "periods": "Periods",
    "index": "Productivity index",
    "catch_up": "Catching up",
    "frontier_shift": "Frontier shift",
    "beta_pooled": "β* against all periods",
    "index_observed": "Index without noise",
    "index_low": "Range from",
    "index_high": "Range to",
    "verdict": "Verdict",
    "beta_observed": "Gap β in the table",
    "p_value": "p-value",
    "p_error": "Its sampling error",
    "beta_low": "β from",
    "beta_high": "β to",
    "rank_observed": "Rank in the table",
    "rank_low": "Rank from",
    "rank_high": "Rank to",
    "share_efficient": "Share of draws on the frontier",
    "status_without_noise": "Status without noise",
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
    groups, scale, change
        The scores within groups, the scale efficiencies, and the change between periods.
    assessment
        The test of each gap, with the ranges of scores and ranks.
    """

    study: Study
    result: Result
    sweep: Sweep | None = None
    critical: "pd.Series[float] | None" = None
    baseline: Result | None = None
    words: Mapping[str, str] = field(default_factory=dict)
    groups: GroupScores | None = None
    scale: ScaleEfficiency | None = None
    change: Change | None = None
    assessment: Assessment | None = None

    def scores(self) -> pd.DataFrame:
        """Return a row a unit, starting with unit, beta, status and rank."""
        ties = self.study.view.separate_ties
        scores = score_table(self.result, ties, self.baseline, self.critical)
        scores = with_breakdowns(scores, self.groups, self.scale)
        if self.baseline is None or not is_noisy(self.result):
            return scores
        return scores.join(self.baseline.table["status"].rename("status_without_noise"), on="unit")

    def scores_as_read(self) -> pd.DataFrame:
        """Return the scores with the two kinds of efficient told apart in their status."""
        scores = self.scores()
        if "status_without_noise" in scores:
            scores["status"] = told_apart(scores["status"], scores.pop("status_without_noise"))
        return scores

    def description(self) -> dict[str, str]:
        """Return the data and the model in words."""
        ties = "Separated by super-efficiency" if self.study.view.separate_ties else "Share a rank"
        swept = self.sweep.table if self.sweep and not self.study.view.separate_ties else None
        if swept is not None and (swept["rank"][swept["beta"] == 0] > 1).any():
            ties += ", but in the sweep they are separated by super-efficiency"
        return {
            **describe_source(self.study.source),
            **describe_settings(self.study.settings, self.result.data),
            **self.words,
            "Ties at β* = 0": ties,
            **(change_words(self.change) if self.change else {}),
            **(certainty.described(self.assessment) if self.assessment else {}),
            "Solver": self.result.solver,
        }

    def notes(self) -> list[str]:
        """Return every warning, from reading the file to solving."""
        parts = (self.study.source, self.result, self.groups, self.scale, self.assessment)
        notes = [note for part in parts if part for note in part.notes]
        of_change = (note for note in self.change.notes if note not in notes) if self.change else ()
        return list(dict.fromkeys([*notes, *(f"Change between periods: {n}" for n in of_change)]))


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


def mixes_note(result: Result) -> list[str]:
    """Return a note on the units that have several optimal mixes of peers, if any do."""
    if len(result.beta) * len(result.data.units) > _MOST_COMPARED:
        return [
            "Several mixes of peers may be optimal for a unit. With so many units that is checked "
            "only on a unit's own page."
        ]
    several = several_mixes(result)
    return [mixes_words(list(several.index[several]))] * bool(several.any())


def with_breakdowns(
    scores: pd.DataFrame, groups: GroupScores | None, scale: ScaleEfficiency | None
) -> pd.DataFrame:
    """Return a table of scores with the columns of groups and of scale after its own."""
    for part, columns in zip((groups, scale), ADDED_COLUMNS.values(), strict=True):
        if part is not None:
            scores = scores.join(part.table[columns], on="unit")
    # Programs may read the older columns by position, so this one follows them all.
    return scores[sorted(scores.columns, key=lambda name: name == "efficiency")]


def change_words(change: Change) -> dict[str, str]:
    """Return how a change was measured, as labels and their values."""
    pooled = change.frontier == "pooled"
    words = {
        "Frontier of change": "Pooled: every unit in every period" if pooled else "Adjacent",
        "Productivity index": "A ratio: above 1 is progress, and means are geometric"
        if change.ratios
        else "A difference of β*: above 0 is progress, and means are arithmetic",
    }
    ranges = f"Middle 95% of {change.draws:,} draws, scored without noise; seed {change.seed}"
    return words | ({"Range of the index": ranges} if change.draws else {})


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
