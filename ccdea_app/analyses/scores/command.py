"""`ccdea solve`, with the columns that other analyses add to the scores."""

from dataclasses import replace
from typing import Any

from ccdea_app.analyses import ANALYSES
from ccdea_app.analyses.outcome import Outcome
from ccdea_app.cli.request import Request
from ccdea_core import CcdeaError


def run(request: Request) -> Outcome[Any]:
    """Solve the model, after each analysis that a flag or the data call for."""
    flags, wanted = request.flags, []
    for analysis in ANALYSES.values():
        if (columns := analysis.score_columns) is None:
            continue
        if columns.flag is None:
            if flags.table == "scores" and analysis.applies(request.study.source):
                wanted.append(analysis)
        elif analysis in flags.added:
            if flags.table != "scores":
                raise CcdeaError(
                    f"{columns.flag} adds a column to the scores, not to another --table."
                )
            if flags.suffix == ".json":
                request.notes.append(f"{columns.flag} is not kept in a saved analysis.")
            wanted.append(analysis)
    others = tuple(map(request.solve, wanted))
    return replace(request.solve(flags.analysis), others=others)
