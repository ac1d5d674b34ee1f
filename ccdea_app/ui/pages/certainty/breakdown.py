"""The breakdown noise: a rough result first, and then the full one."""

import streamlit as st

from ccdea_app.analyses import tasks
from ccdea_app.analyses.certainty import DRAWS
from ccdea_app.analyses.certainty import work as certainty
from ccdea_app.analyses.certainty.breakdown import MEANING, Breakdown
from ccdea_app.common import text
from ccdea_app.study import c_is_assumed
from ccdea_app.ui.tab import jobs, messages
from ccdea_app.ui.tab.workspace import Workspace, open_unit
from ccdea_app.ui.widgets.display import show_chart
from ccdea_core import Assessment, CcdeaError

_UNITS_WITHOUT_RUN = 300
_SAMPLING = (
    "The bars are from {:,} draws, and where c is within about a fifth of a bar's height the "
    "verdict can go either way."
)


def show_breakdown(work: Workspace, tested: Assessment | None) -> Assessment | None:
    """Show the chart. Return the `tested` verdicts with the breakdown noise, once that is found."""
    study, full = work.study, certainty.breakdown(work.study)
    draws = DRAWS.value(work.view) or certainty.draws_for(study, 10)
    automatic = len(work.data.units) <= _UNITS_WITHOUT_RUN and draws < 1_000
    rough_draws = certainty.draws_for(study, 2)
    rough = certainty.breakdown(study, "a first breakdown noise", rough_draws)
    if jobs.known(full) is None and 2 * rough_draws < draws and (automatic or rough.is_short):
        if (first := jobs.run(rough, asked=automatic and not rough.is_short)) is not None:
            _show_chart(work, first, tested)
            st.caption("This is a first, rough result.")
            # A chart can be shown only once in a run, so the full result needs a rerun.
            if jobs.run(full, asked=automatic) is not None:
                st.rerun()
        return None
    if (found := jobs.run(full, asked=automatic)) is None:
        return None
    _show_chart(work, found, tested)
    messages.show_notes(note for note in found.notes if not tested or note not in tested.notes)
    return certainty.combined(tested, found)


def _show_chart(work: Workspace, found: Assessment, tested: Assessment | None) -> None:
    answer = jobs.at_once(tasks.noise_estimate(work.study))
    estimate = None if isinstance(answer, CcdeaError) else answer
    both = certainty.combined(tested, found) or found
    breakdown = Breakdown(both, work.settings.c, c_is_assumed(work.settings), estimate)
    show_chart(breakdown.chart(), "breakdown noise", open_unit)
    limit = estimate.notes[:2] if estimate else [f"These data give no ceiling on c. {answer}"]
    more = text.markdown(" ".join([MEANING, _SAMPLING.format(found.draws), *limit]))
    st.caption("“Off by” means a standard deviation, and not the largest error.", help=more)
