"""With large data a chart is drawn before the slower work, and shows the same scores."""

import numpy as np
import pandas as pd
import pytest
from dashboard_app import App

from ccdea_app.analyses import cost, tasks
from ccdea_app.analyses.comparison.standings import Standings
from ccdea_app.ui.pages import change as change_page
from ccdea_app.ui.tab import jobs
from ccdea_core import Dataset, Model, solve


def hold_back(monkeypatch, name):
    """Leave the task of this name waiting for Run, as if the user had cancelled it."""
    run = jobs.run

    def unless_held(task, **options):
        return run(task.only_if_computed()) if task.name == name else run(task, **options)

    monkeypatch.setattr(jobs, "run", unless_held)


def plants(count):
    values = np.random.default_rng(0).uniform(10, 100, (count, 4))
    names = pd.Index([f"Plant {number}" for number in range(count)], name="Plant")
    return pd.DataFrame(values, names, ["Input 1", "Input 2", "Output 1", "Output 2"])


def test_long_lists_of_units_are_drawn_only_when_their_section_is_opened():
    app = App("data").upload(plants(1_001).to_csv().encode())
    assert "Units left out" not in [widget.label for widget in app.test.multiselect]
    app.open_tabs["data section Exceptions"] = True
    assert app.run().set("Units left out", ["Plant 1000"]).study.source.left_out == ("Plant 1000",)


def test_results_draws_the_same_chart_before_the_slacks_as_after(monkeypatch):
    table = plants(2_200)
    app = App("data").upload(table.to_csv().encode())
    monkeypatch.setattr(jobs, "_WAIT_BEFORE_BAR", 0)  # every task then has a Cancel button
    with monkeypatch.context() as patch:
        hold_back(patch, "the targets")
        app.go_to("results")
    counts, (chart,) = app.counts(), app.figures()
    assert not app.test.dataframe
    assert len(app.run().scores()) == len(table)
    assert (app.counts(), app.figures()) == (counts, [chart])


def test_a_rough_sweep_says_so_and_gives_way_to_the_full_one(monkeypatch):
    def line(app):
        drawn = next(trace for trace in app.figures()[0]["data"] if trace["name"] == "Site 9")
        return dict(zip(drawn["x"], drawn["y"], strict=True))

    usual = line(App("sensitivity", sample="schools", show="Site 9"))
    monkeypatch.setattr(tasks, "SHORT_TASK_SOLVES", 60)
    with monkeypatch.context() as patch:
        hold_back(patch, "the full sweep")
        app = App("sensitivity", sample="schools", show="Site 9").press("Run")
    rough = line(app)
    assert "a first, rough result, from 4 values of c" in app.words("caption")
    assert not app.test.dataframe
    for c in (0, 0.5, max(usual)):
        assert rough[c] == pytest.approx(usual[c], abs=1e-6)
    assert line(app.run()) == usual
    assert "rough" not in app.words("caption")


def test_immediate_notes_lack_only_those_on_the_effect_of_noise():
    frame = pd.DataFrame({"Staff": [1, 1, 1, 1], "Loans": [10, 9, 8, 7]}, index=list("ABCD"))
    result = solve(Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"]), Model(c=2))
    *others, last = result.notes
    assert last.startswith("The safety margin accounts for most of the zeros")
    assert list(result.immediate_notes) == others


def test_a_unit_that_one_model_lacks_does_not_change_status():
    def table(**statuses):
        return pd.DataFrame({"score": 0.0, "rank": 1, "status": pd.Series(statuses)})

    first = table(A="efficient", B="efficient", C="efficient")
    standings = Standings({"First": first, "Second": table(A="efficient", B="inefficient")})
    assert standings.changed.to_dict() == {"A": False, "B": True, "C": False}
    assert standings.changes("Second") == {("efficient", "inefficient"): ["B"]}


def test_change_draws_the_same_figures_before_the_noise_is_solved_as_after(monkeypatch):
    tables = []
    show = change_page.show_chart

    def noted(chart, *rest, **more):
        tables.append(chart.table)
        show(chart, *rest, **more)

    def means(app):
        return [(metric.label, metric.value) for metric in app.test.metric]

    monkeypatch.setattr(change_page, "show_chart", noted)
    monkeypatch.setattr(tasks, "SHORT_TASK_SOLVES", 20)
    with monkeypatch.context() as patch:
        hold_back(patch, "the change after the safety margins")
        app = App("change", sample="rice").press("Run")
    first, (chart,) = means(app), app.figures()
    assert first[0][0] == "Index without noise"
    assert (means(app.run()), app.figures()[0]) == (first, chart)
    assert len(app.figures()) == 3
    early, whole = tables[0], tables[-3]
    pd.testing.assert_frame_equal(early, whole[early.columns])
    assert "index_observed" in early

    # The first chart does not depend on c, and the rest must still announce a long wait.
    monkeypatch.setattr(cost, "_SOLVES_PER_MINUTE", 20)
    assert means(app.set("Noise level c", 0.5)) == first
    assert "after the safety margins may take up to" in app.words("markdown")
