"""No unchecked number: wrong answers are caught, solved again, or withheld."""

import sys
from dataclasses import replace

import numpy as np
import pytest
from core_cases import assert_scores, schools

from ccdea_core import Model, ModelError, additive, critical_noise, solve, sweep
from ccdea_core.analysis.scoring.problem import build_problem
from ccdea_core.engine import optimise
from ccdea_core.engine.check import check
from ccdea_core.engine.solvers import clarabel_solver, cvxpy_solver, working_set
from ccdea_core.engine.solvers.cone_form import ConeForm

MODEL = Model(c=0.5)
UNITS = ["Site 1", "Site 2", "Site 9"]


@pytest.fixture
def site_2():
    """Its program, and a function that solves it on a working set."""
    programs = build_problem(schools(), MODEL, ["Site 2"], None, None).programs()

    def propose(columns):
        form = ConeForm(programs, np.array([columns]))
        return form.proposal(clarabel_solver.solve_cones(form.cones, careful=False))

    return programs, propose, [j for j in range(49) if j != programs.units[0]]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda p: {"steps": p.steps + 1e-5},
        lambda p: {"steps": p.steps - 1e-5},
        lambda p: {"weights": p.weights * 1.00001},
        lambda p: {"multipliers": p.multipliers * 1.001},
        lambda p: {"own_duals": p.own_duals * 0},
        lambda p: {"infeasible": ~p.infeasible},
        lambda p: {"weights": p.weights * np.nan},
    ],
)
def test_the_check_rejects_a_spoiled_answer(site_2, spoil):
    programs, propose, everyone = site_2
    proposal = propose(everyone)
    assert check(programs, proposal).answers.value[0] == pytest.approx(0.0713265, abs=1e-6)
    assert np.isnan(check(programs, replace(proposal, **spoil(proposal))).answers.value[0])


def test_the_check_rejects_the_optimum_of_too_small_a_working_set(site_2):
    programs, propose, everyone = site_2
    best_peer = check(programs, propose(everyone)).answers.columns[0, 0]
    checked = check(programs, propose([j for j in everyone if j != best_peer]))
    assert np.isnan(checked.answers.value[0])
    assert checked.entering[0, 0] == best_peer


def test_what_fails_the_check_is_solved_again(monkeypatch):
    expected = solve(schools(), MODEL, units=UNITS).table

    def wrong(cones, careful):
        solution = real(cones, careful=careful)
        return replace(solution, points=solution.points * 0.9)

    real = clarabel_solver.solve_cones
    monkeypatch.setattr(clarabel_solver, "solve_cones", wrong)
    table = solve(schools(), MODEL, units=UNITS, solver="clarabel").table
    assert_scores(table["beta"], expected["beta"])
    assert table["status"].equals(expected["status"])


def test_a_solver_that_crashes_is_replaced(monkeypatch):
    class PanicException(BaseException):
        pass

    class Crashing:
        def __init__(self, *arguments):
            pass

        def solve(self):
            raise PanicException

    monkeypatch.setattr(clarabel_solver.clarabel, "DefaultSolver", Crashing)
    assert_scores(solve(schools(), MODEL, units=["Site 2"], solver="clarabel").beta, [0.0713265])


def test_a_failure_costs_one_unit_and_says_why(monkeypatch):
    expected = solve(schools(), MODEL, units=UNITS).beta
    victim = sorted(schools().units).index("Site 2")

    def spoiled(programs, proposal, **options):
        steps = proposal.steps + (programs.units == victim)[:, None]
        return check(programs, replace(proposal, steps=steps), **options)

    for module in (optimise, working_set, cvxpy_solver):
        monkeypatch.setattr(module, "check", spoiled)
    result = solve(schools(), MODEL, units=UNITS)
    row = result.table.loc["Site 2"]
    assert row["status"] == "failed"
    assert "check" in row["reason"]
    assert row[["beta", "rank", "super_beta", "phi", "slack_sum"]].isna().all()
    assert result.targets.loc["Site 2"].isna().all()
    assert_scores(result.beta.drop("Site 2"), expected.drop("Site 2"))
    for table in (
        sweep(schools(), MODEL, units=UNITS).table,
        additive(schools(), MODEL, units=UNITS).table,
    ):
        assert list(table["status"] == "failed") == [False, True, False]
    critical = critical_noise(schools(), MODEL, units=UNITS)
    assert list(critical.isna()) == [False, True, False]
    assert list(critical.attrs["reasons"]) == ["Site 2"]


def test_scs_stands_in_where_ecos_is_missing(monkeypatch):
    monkeypatch.setattr(cvxpy_solver, "second_solver", lambda: "scs")
    assert_scores(
        solve(schools(), MODEL, units=UNITS, solver="ecos").beta, [0, 0.0713265, 0.096275]
    )


def test_without_cvxpy_there_is_no_last_fallback_and_no_second_opinion(monkeypatch):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    assert_scores(solve(schools(), MODEL, units=["Site 2"]).beta, [0.0713265])
    with pytest.raises(ModelError, match="no second opinion here: CVXPY is not installed"):
        solve(schools(), MODEL, solver="ecos")

    def spoiled(programs, proposal, **options):
        return check(programs, replace(proposal, steps=proposal.steps + 1), **options)

    monkeypatch.setattr(working_set, "check", spoiled)
    row = solve(schools(), MODEL, units=["Site 2"]).table.iloc[0]
    assert row["status"] == "failed"
    assert "check" in row["reason"]


def test_a_missing_super_efficiency_says_why_and_earns_no_rank(monkeypatch):
    victim = sorted(schools().units).index("Site 1")

    def spoiled(programs, proposal, **options):
        wrong = (programs.units == victim)[:, None] & (not programs.self_peer)
        return check(programs, replace(proposal, steps=proposal.steps + wrong), **options)

    for module in (optimise, working_set, cvxpy_solver):
        monkeypatch.setattr(module, "check", spoiled)
    options = {"units": UNITS, "separate_ties": True}
    result = solve(schools(), MODEL, **options)
    for table in (result.table, sweep(schools(), MODEL, **options).table):
        row = table.iloc[0]
        assert (row["beta"], row["status"]) == (0, "efficient")
        assert row[["super_beta", "rank"]].isna().all()
        assert "super-efficiency" in row["reason"]
        assert list(table["rank"].iloc[1:]) == [2, 3]
    assert list(result.ranks(separate_ties=False)) == [1, 2, 3]
