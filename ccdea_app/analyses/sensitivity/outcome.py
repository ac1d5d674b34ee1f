"""A sweep's charts, and the files in which it differs from a single result."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ccdea_app.analyses.outcome import Presentation
from ccdea_app.analyses.sensitivity import line_charts as sensitivity
from ccdea_app.analyses.sensitivity import stability_charts as robustness
from ccdea_app.analyses.sensitivity.line import SweepLine, sweep_line
from ccdea_app.charts.style import Chart
from ccdea_app.exports.findings import in_words
from ccdea_app.exports.latex import latex_document
from ccdea_app.exports.script import Work
from ccdea_app.study import save_study
from ccdea_app.study.basis import Basis, basis_of
from ccdea_core import CcdeaError, Sweep


def basis(swept: Sweep) -> Basis:
    """Return what the sweep was solved from, with a c and an α that it does not contradict."""
    table, model, (levels, risks) = swept.table, swept.model, _grid(swept)
    c = levels[0] if len(levels) == 1 else model.c
    model = replace(model, c=c, alpha=model.alpha if model.alpha in risks else risks[0])
    ranks_at_zero = table[table["beta"] == 0].groupby(["alpha", "c"])["rank"].nunique()
    return replace(basis_of(swept), model=model, separate_ties=bool((ranks_at_zero > 1).any()))


def work(shown: Presentation) -> Work:
    """Return the call that sweeps again."""
    levels, risks = _grid(shown.result)
    slacks, ties = "slack_sum" in shown.result.table, shown.view.separate_ties
    return Work("sweep", {"c": levels, "alpha": risks, "slacks": slacks, "separate_ties": ties})


def words(shown: Presentation) -> dict[str, str]:
    """Return the values of c and α."""
    axes = zip(("Noise level c", "Risk α"), _grid(shown.result), strict=True)
    return {label: ", ".join(f"{value:g}" for value in values) for label, values in axes}


def reversals(shown: Presentation) -> pd.DataFrame:
    """Return where the units on show, or else any two, change places."""
    swept: Sweep = shown.result
    evaluated = set(shown.basis.evaluated)
    units = [unit for unit in shown.view.units or () if unit in evaluated] or None
    return swept.reversals(units, along="c" if len(_grid(swept)[0]) > 1 else "alpha")


def beta_chart(shown: Presentation) -> Chart:
    """Draw β* along the sweep, with rings where the units in colour change places."""
    line = _line(shown)
    crossings = line.along(shown.result.reversals(list(line.colours), along=line.axis.column))
    return line.titled(sensitivity.beta_chart(line.curves, None, crossings))


def rank_chart(shown: Presentation) -> Chart:
    """Draw the ranks along the sweep."""
    line = _line(shown)
    if not line.ties_are_separated:
        raise CcdeaError("The chart of ranks needs a sweep made with separate_ties=True.")
    return line.titled(sensitivity.rank_chart(line.curves))


def rank_range_chart(shown: Presentation) -> Chart:
    """Draw each unit's best and worst rank."""
    return robustness.rank_range_chart(shown.result.rank_range(), _line(shown).colours)


def kendall_chart(shown: Presentation) -> Chart:
    """Draw the agreement with the ranking without noise."""
    line = _line(shown)
    return line.titled(robustness.kendall_chart(line.along(shown.result.kendall()), line.axis))


def frontier_map(shown: Presentation) -> Chart:
    """Draw the number of units at β* = 0 over c and α."""
    line = _line(shown)
    if line.risk is None:
        raise CcdeaError("The map needs a sweep over several values of both c and α.")
    return robustness.frontier_map(shown.result.table, line.axis, shown.basis.model.alpha)


def latex(shown: Presentation) -> bytes:
    """Return the scores with a column for each c, as the paper prints them."""
    table = shown.result.table
    keys = ["unit", "alpha"] if table["alpha"].nunique() > 1 else ["unit"]
    table = table.assign(alpha=table["alpha"].map("{:g}".format))
    levels = {c: rows.set_index(keys)["beta"] for c, rows in table.groupby("c", sort=False)}
    wide = pd.DataFrame(levels).rename(columns=lambda c: f"c = {c:g}")
    return latex_document(in_words(wide.reset_index()), "β*", shown.description())


def saved(shown: Presentation) -> bytes:
    """Return the analysis with the sweep's range, and remark on what that cannot hold."""
    study, (levels, risks) = shown.whole_study, _grid(shown.result)
    if len(risks) > 1:
        shown.remarks.append(f"A saved analysis holds one α, here {study.settings.alpha:g}.")
    if len(levels) < 2:
        return save_study(study)
    low, high, points = min(levels), max(levels), len(levels)
    if not np.allclose(sorted(levels), np.linspace(low, high, points), atol=0):
        shown.remarks.append(
            f"A saved analysis holds even steps of c: {points} values from {low:g} to {high:g}."
        )
    view = replace(study.view, c_min=low, c_max=high, points=points)
    return save_study(replace(study, view=view))


def _grid(swept: Sweep) -> tuple[list[float], list[float]]:
    table = swept.table
    return table["c"].unique().tolist(), table["alpha"].unique().tolist()


def _line(shown: Presentation) -> SweepLine:
    line = sweep_line(shown.result.table, shown.basis.model, shown.view)
    if line is None:
        raise CcdeaError("A sweep's chart needs at least two values of c or of α.")
    return line
