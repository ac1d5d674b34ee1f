"""The slacks-based measure, the bootstrap and the factors, on their pages and in the files."""

import io
import runpy
from dataclasses import replace
from functools import partial

import numpy as np
import openpyxl
import pandas as pd
import pytest
from app_cases import DATA, ccdea, read_csv
from dashboard_app import ROOT, App

from ccdea_app import load
from ccdea_app.analyses import cost, tasks
from ccdea_app.analyses.outcome import present
from ccdea_app.exports.formats import workbook
from ccdea_app.exports.gathering import gather, study_script
from ccdea_app.sharing.saved import save_study
from ccdea_app.study import sample_study, stated_problem
from ccdea_app.ui.tab import jobs
from ccdea_core import Model, bootstrap, change, factor_effects, sbm

SITES = ROOT / "sample_data" / "follow_through_and_control.csv"
ROLES = ["--inputs", "Education,Occupation,Parental,Counseling,Teachers"]
ROLES += ["--outputs", "Reading,Math,Coopersmith"]
# Keeps the sweep that the files also hold small.
BRIEF = {"c_max": "1", "points": "2"}


def exported(app, name, tmp_path):
    """Return the dashboard's workbook, and one analysis's outcome and result in its script."""
    fetch = jobs.fetch_if_short(app.session.results)
    whole = gather(app.study, fetch)
    [outcome] = [other for other in whole.others if other.analysis.name == name]
    (tmp_path / "study.py").write_bytes(study_script(app.study, fetch))
    again = runpy.run_path(tmp_path / "study.py")[f"{name}_result"]
    pd.testing.assert_frame_equal(again.table, outcome.result.table)
    return openpyxl.load_workbook(io.BytesIO(workbook(whole))), outcome


def test_the_slacks_based_measure_is_a_model_on_compare_and_in_the_files(tmp_path):
    cases = pd.read_csv(DATA / "reference" / "sbm.csv").groupby("case")
    plain, noisy = (
        cases.get_group(n).set_index("unit")["sbm"] for n in ("schools", "schools-noisy")
    )
    app = App("compare", sample="schools", compare="sbm", **BRIEF)
    bars = next(figure for figure in app.figures() if "each gap" in figure["title"])["data"]
    gaps = sum(pd.Series(bar["y"], bar["customdata"]) for bar in bars)
    assert gaps.to_dict() == pytest.approx((1 - noisy[noisy < 1]).to_dict(), abs=1e-3)
    assert "The rank differs for" in app.open_tab("SBM ranks", "sbm").words("markdown")
    at_first = f"{(plain == 1).sum()} units score 1 at c = 0,"
    assert at_first in app.open_tab("SBM against c", "sbm").words("markdown")
    book, _ = exported(app, "sbm", tmp_path)
    assert [row[1] for row in book["SBM scores"].values][1:] == pytest.approx([*noisy], abs=1e-6)


@pytest.mark.parametrize("sample", ["rice", "oecd"])
def test_the_slacks_based_measure_names_no_setting_that_was_left_at_its_default(sample):
    study = sample_study(sample)
    problem = stated_problem(study.source, replace(study.settings, c=0.0))
    data, model, first = problem.data, problem.model, problem.data.units[:1]
    for analyse in (sbm, partial(change, measure="sbm")):
        assert "you chose" not in " ".join(analyse(data, model, units=first).notes)
        chosen = analyse(data, replace(model, weights="ram"), units=first)
        assert "does not use the weights that you chose" in " ".join(chosen.notes)


def test_the_bootstrap_runs_only_in_its_open_section_and_ignores_c(tmp_path):
    app = App("certainty", sample="schools", draws="39", bootstrap_draws="100", **BRIEF)
    assert "a unit's interval runs" not in app.words("markdown")
    app.open_tabs["certainty section What if the best units are missing? (bootstrap)"] = True
    study = sample_study("schools")
    problem = stated_problem(study.source, study.settings)
    sources = {
        "subsampling": "Simar and Wilson (2011), with 100 draws, seed 0 and m = 10",
        "smoothed": "Simar and Wilson (1998), with 100 draws, seed 0",
    }
    app.run()
    for method, source in sources.items():
        expected = bootstrap(problem.data, problem.model, 100, method=method).table["low"]
        assert f"interval runs from {expected.mean():.3f}" in app.words("markdown")
        assert "ignores c" in app.words("markdown")
        book, outcome = exported(app, "bootstrap", tmp_path)
        assert [row[3] for row in book["Bootstrap"].values][1:] == pytest.approx(list(expected))
        assert source in outcome.method()
        # The command line repeats what the page showed, though its own default may differ.
        (tmp_path / "saved.json").write_bytes(save_study(app.study))
        again = read_csv(ccdea("bootstrap", tmp_path / "saved.json").out)
        assert list(again["low"]) == pytest.approx(list(expected), abs=1e-5)
        app.set("Method", "Smoothed bootstrap")
    app.set("Bootstrap draws", "200").press("Draw again")
    assert app.study.view.parameters == {
        "draws": 39,
        "bootstrap_draws": 200,
        "bootstrap_seed": 1,
        "bootstrap_method": "smoothed",
    }


def test_a_compared_model_is_in_the_files_before_its_page_is_opened(tmp_path):
    assert "SBM scores" in exported(App(sample="oecd", compare="sbm"), "sbm", tmp_path)[0]


def test_a_factor_in_large_numbers_has_an_effect_that_can_be_read():
    data = load(sample="schools").data
    people = pd.DataFrame({"People": 30_000 * (np.arange(49) * 7 % 11)}, data.units)
    found = factor_effects(data, Model(), people)
    [shown] = present(found).report_tables(whole_study=False)
    for table in (shown.table, present(found).sheets(whole_study=True)["Factors"]):
        assert table["Effect of the step, %"].tolist() == found.table["step_effect"].tolist()
    assert "Effect, %" not in shown.table
    assert shown.table["For a step of"].tolist() == [f"{found.table['step'].iloc[0]:,.0f}"]


def test_factors_are_offered_for_spare_columns_and_given_in_percent(tmp_path):
    assert "These data have none" in App("factors").words("info")
    app = App("factors", sample="controls", **BRIEF)
    problem = stated_problem(app.study.source, app.study.settings)
    groups = pd.DataFrame({"Programme": problem.data.groups}, problem.data.units)
    expected = factor_effects(problem.data, problem.model, groups).table
    assert app.figures()[0]["data"][0]["x"] == pytest.approx(list(expected["effect"]), rel=1e-3)
    assert "“Control”, compared with “Follow Through”, goes with" in app.figures()[1]["sentence"]
    assert "Factors" in exported(app, "factors", tmp_path)[0]
    printed = ccdea("factors", SITES, *ROLES, "--factors", "Programme").table
    assert list(printed)[:5] == ["factor", "effect", "low", "high", "p_value"]
    assert list(printed["effect"]) == pytest.approx(list(expected["effect"]))
    assert "Math cannot be a factor" in ccdea("factors", SITES, *ROLES, "--factors", "Math").err


def test_the_command_line_subsamples_only_when_asked(tmp_path):
    words = ["bootstrap", SITES, *ROLES, "--draws", 39, "--rts", "vrs"]
    usual, asked = (ccdea(*words, *more) for more in ([], ["--method", "subsampling"]))
    assert ("less often than their nominal" in usual.err, "less often" in asked.err) == (
        True,
        False,
    )
    for ran, reaches_the_score in ((usual, False), (asked, True)):
        table = read_csv(ran.out)
        assert (table["high"] == table["efficiency"]).all() == reaches_the_score
    ccdea(*words, "--method", "subsampling", "--output", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    for said in ("Econometric Theory", "m out of n bootstrap", "limit under constant returns"):
        assert said in report


def test_work_of_over_a_minute_says_so_before_it_starts(monkeypatch):
    words = ["bootstrap", SITES, *ROLES, "--draws"]
    assert "may take" not in ccdea(*words, 39).err
    # So many draws are refused, which shows that the note comes before any work.
    first, second = ccdea(*words, 2_000_000).err.splitlines()
    assert "Computing the bootstrap may take up to about 48 minutes" in first
    assert "whole number from 1" in second
    assert "about 95 minutes" in ccdea(*words, 2_000_000, "--min-share", "Math=0.1").err
    monkeypatch.setattr(tasks, "SHORT_TASK_SOLVES", 0)
    monkeypatch.setattr(cost, "_SOLVES_PER_MINUTE", 5)
    assert "the scores may take up to about 3 minutes" in App(sample="schools").words("markdown")
