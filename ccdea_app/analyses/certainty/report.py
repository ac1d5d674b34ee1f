"""What the test of the gaps adds to a report's findings, league table and methods."""

import math

import pandas as pd

from ccdea_app import text
from ccdea_app.analyses.certainty import words
from ccdea_app.analyses.certainty.breakdown import Breakdown
from ccdea_app.analyses.report_parts import UnitFigure
from ccdea_core import Assessment
from ccdea_core.status import Verdict


def finding(assessment: Assessment, breakdown: Breakdown | None, assumed: bool) -> str:
    """Say who is behind by more than noise explains, and how much noise that survives."""
    sentences = []
    if breakdown:
        # First what holds whatever c is, since c is often a guess.
        if at_ceiling := breakdown.ceiling_sentence():
            sentences += ["The scatter of the data limits how noisy they can be.", at_ceiling]
        sentences.append(breakdown.headline())
    if (c := assessment.model.c) > 0:
        counts = assessment.table["verdict"].value_counts()
        behind, within = (int(counts.get(v, 0)) for v in (Verdict.BEHIND, Verdict.WITHIN_NOISE))
        level = breakdown.cell(c) if breakdown else f"c = {text.number(c, 6)}"
        sentences.append(
            f"At the {'assumed' if assumed else 'stated'} noise, {level}, "
            f"{text.count(behind, 'unit is', 'units are')} behind by more than noise explains, and "
            f"{text.count(within, 'has', 'have')} a gap that noise alone could give."
        )
        if not assumed:
            chance = words.by_chance(assessment)
            sentences.append(f"If that level is right, chance may call about {chance} behind.")
        sentences.append("If the figures are noisier, many units may be called behind falsely.")
    return " ".join(sentences)


def unit_figures(assessment: Assessment, breakdown: Breakdown | None) -> list[UnitFigure]:
    """Return each unit's range of rank, verdict and breakdown noise, as far as they were found."""
    table, figures = assessment.table, []
    if assessment.model.c > 0:
        at = f"at c = {text.number(assessment.model.c, 6)}"
        ends = table[["rank_low", "rank_high"]].astype(float).to_numpy()
        ranges = pd.Series([_range_words(low, high) for low, high in ends], table.index)
        moved = f"Where its rank falls in {words.level_words(assessment)} of the draws of noise"
        verdicts = (
            f"“Behind”: noise {at} seldom gives so large a gap. “Within noise”: it often does, so "
            "the data cannot tell."
        )
        figures.append(UnitFigure("Range of rank", ranges, f"{moved} {at}."))
        figures.append(UnitFigure("Verdict", table["verdict"], verdicts))
    if breakdown:
        meaning = (
            "The unit is behind unless the noise is larger than this. A percentage is how far the "
            "noisy figures are typically off."
        )
        cells = table["breakdown_noise"].map(breakdown.cell)
        figures.append(UnitFigure("Breakdown noise", cells, meaning))
    return figures


def _range_words(low: float, high: float) -> str:
    if math.isnan(low) or low == high:
        return text.fixed(low, 0)
    return f"{text.fixed(low, 0)} to {text.fixed(high, 0)}"


def method(assessment: Assessment, breakdown_draws: int) -> str:
    """Return the sentences for a methods paragraph."""
    test = (
        "Whether noise alone could give a unit its gap was tested by a parametric bootstrap "
        "(Davison and Hinkley, 1997) around the table projected onto the frontier, at level "
        f"α = {text.number(assessment.model.alpha, 6)}, with {assessment.draws:,} draws and seed "
        f"{assessment.seed}."
    )
    if assessment.breakdown_limit is None:
        return test
    return (
        f"{test} The breakdown noise, the largest c at which that test calls a unit behind, was "
        f"interpolated between levels of c, with {breakdown_draws:,} draws at each."
    )
