"""The Compare page: whether the result depends on the model, a variable or a peer."""

import streamlit as st

from ccdea_app.analyses.comparison.charts import agreement_chart, scores_chart, slope_chart
from ccdea_app.analyses.comparison.entries import (
    CURRENT,
    ComparedModel,
    differences,
    entries,
    same_scale,
)
from ccdea_app.analyses.comparison.standings import Standings
from ccdea_app.common import text
from ccdea_app.ui.pages.compare import sbm
from ccdea_app.ui.pages.compare.choices import show_pins, show_variants
from ccdea_app.ui.pages.compare.robustness import show_robustness, show_weights
from ccdea_app.ui.pages.compare.solving import solve_entries
from ccdea_app.ui.pages.compare.tables import show_by_unit, show_models, show_status_changes
from ccdea_app.ui.tab.workspace import Workspace, open_unit
from ccdea_app.ui.widgets import display
from ccdea_app.ui.widgets.unit_colours import pick_colours


def show_comparison(work: Workspace) -> None:
    """Show a tab for each question."""
    views = {
        "Other models": lambda: _show_other_models(work),
        "Without a variable or a peer": lambda: show_robustness(work),
        "Weights": lambda: show_weights(work),
    }
    display.show_tabs("compare tab", views)


def _show_other_models(work: Workspace) -> None:
    """Show the choice of models, the verdict, the ranks, and then the details."""
    show_variants(work.study)
    show_pins(work.study)
    models = entries(work.study)
    if len(models) < 2:
        st.info(
            "Choose a model to compare with, or pin this one and then change it in the sidebar."
        )
        return
    tables = solve_entries(work.study, models)
    if tables is None or CURRENT not in tables or len(tables) < 2:
        return
    models = [entry for entry in models if entry.name in tables]
    standings = Standings(tables)
    if not any(differences(entry, models[0]) for entry in models):
        st.info("Now change a setting in the sidebar. The pinned model stays as it is.")
    else:
        st.markdown(f"**{text.markdown(standings.verdict())}**")
    colours = _show_ranks(work, standings)
    if any(model.analysis.name == "sbm" for model in models):
        sbm.show_details(work, standings.ranks[CURRENT], colours)
    taus = standings.kendall()
    show_models(work, models, standings, taus)
    show_status_changes(standings)
    if len(models) > 2:
        display.show_chart(agreement_chart(taus), "rank correlation")
    _show_scores(work, models, standings)
    show_by_unit(models, standings)


def _show_ranks(work: Workspace, standings: Standings) -> dict[str, str]:
    above_picker = st.container()
    colours = pick_colours(
        list(standings.ranks.index), standings.most_moved(), "those whose rank moves most"
    )
    with above_picker:
        display.show_chart(slope_chart(standings, colours), "ranks by model", open_unit)
        if (standings.ranks == 1).sum().max() > 1:
            st.caption("Units that no mix of the others can match share the top rank.")
    return colours


def _show_scores(work: Workspace, models: list[ComparedModel], standings: Standings) -> None:
    alike = [entry.name for entry in models if same_scale(entry, models[0])]
    if len(alike) > 1:
        display.show_chart(scores_chart(standings.scores[alike]), "scores by model", open_unit)
    if unlike := [f"“{entry.name}”" for entry in models if entry.name not in alike]:
        st.info(
            text.markdown(
                f"The scores of {text.listing(unlike, 20)} are not on the same scale as "
                "the current model's, so only ranks and statuses compare."
            ),
            icon=":material/straighten:",
        )
