"""The scores of a directional model, through the dashboard's own workbook, report and table."""

from dataclasses import replace

import pandas as pd

from ccdea_app.analyses.outcome import Of, Presentation
from ccdea_app.exports import FORMATS, Findings
from ccdea_app.exports.findings import score_table, with_breakdowns
from ccdea_app.study.basis import Basis, basis_of
from ccdea_core import Model, Result, Sweep, group_scores, solve


def basis(result: Result) -> Basis:
    """Return what the result was solved from."""
    separated = not result.table["rank"].equals(result.ranks(separate_ties=False))
    return replace(basis_of(result), separate_ties=separated)


def table(shown: Presentation) -> pd.DataFrame:
    """Return a row a unit, starting with unit, beta, status and rank."""
    scores = score_table(shown.result, shown.view.separate_ties, critical=shown.critical)
    return with_breakdowns(scores, shown.groups, shown.scale)


def groups(shown: Presentation) -> pd.DataFrame:
    """Return a row a group."""
    found = shown.groups or group_scores(shown.basis.data, shown.basis.model, **shown.basis.options)
    return found.summary.reset_index()


def without_noise(shown: Presentation) -> Result:
    """Return the result at c = 0."""
    model = shown.basis.model
    if model.c == 0 and isinstance(shown.result, Result):
        return shown.result
    return _solved(shown, replace(model, c=0), "Solving without noise", slacks=False)


def latex(shown: Presentation) -> bytes:
    """Return the scores as a LaTeX table."""
    found = _findings(shown, shown.result)
    baseline = without_noise(shown) if shown.basis.model.c > 0 else None
    return FORMATS[".tex"].build(replace(found, baseline=baseline))


def whole(suffix: str) -> Of[bytes]:
    """Return the writer of a file that holds the whole analysis, of a result or of a sweep."""

    def write(shown: Presentation) -> bytes:
        result, model = shown.result, shown.basis.model
        swept = result if isinstance(result, Sweep) else None
        if swept is not None or "slack_sum" not in result.table:
            result = _solved(shown, model, "Solving", slacks=True)
        baseline = without_noise(shown) if model.c > 0 else None
        findings = replace(_findings(shown, result), sweep=swept, baseline=baseline)
        return FORMATS[suffix].build(findings)

    return write


def _findings(shown: Presentation, result: Result) -> Findings:
    study, words = shown.restated.study, shown.restated.words
    found = Findings(study, result, critical=shown.critical, words=words)
    return replace(found, groups=shown.groups, scale=shown.scale)


def _solved(shown: Presentation, model: Model, task: str, slacks: bool) -> Result:
    with shown.watch(task) as report:
        return solve(shown.basis.data, model, **shown.basis.options, slacks=slacks, progress=report)
