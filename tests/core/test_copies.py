"""Scores without noise for many copies of a data set at once."""

from dataclasses import replace

import numpy as np
import pytest
from core_cases import DATA_KINDS, RTS, assert_scores, dataset, random_case, schools

from ccdea_core import Direction, Model, solve
from ccdea_core.analysis.scoring import copies
from ccdea_core.analysis.scoring.copies import score_copies
from ccdea_core.analysis.scoring.problem import build_problem, name_order
from ccdea_core.engine.answers import Answers

# With ten units, the order of the names is that of the rows.
UNITS = 10


def redrawn(data, count):
    return data.values * np.random.default_rng(0).uniform(0.7, 1.3, (count, *data.values.shape))


def one_by_one(data, model, values, **scope):
    for copy in values:
        table = solve(dataset(copy, len(data.inputs)), model, solver="clarabel", **scope).table
        special = table["status"].map({"infeasible": -np.inf, "unbounded": np.inf})
        yield table["beta"].fillna(special)


@pytest.mark.parametrize("outsiders", [False, True])
@pytest.mark.parametrize(("seed", "rts"), list(enumerate(RTS)))
def test_each_copy_scores_as_it_would_alone(seed, rts, outsiders, monkeypatch):
    monkeypatch.setattr(copies, "_MOST_ENTRIES", 150)
    data, model, _ = random_case(seed + outsiders, DATA_KINDS[seed], "none", rts, UNITS)
    scope = {"units": data.units[:6], "reference": data.units[4:]} if outsiders else {}
    problem = build_problem(data, model, scope.get("units"), scope.get("reference"), None)
    values = redrawn(data, 5)
    tables = [model.direction.table(dataset(copy, len(data.inputs))) for copy in values]
    steps = {
        "d" if model.direction.kind == "proportional" else "g": np.array(tables)[:, problem.units]
    }
    expected = list(one_by_one(data, model, values, **scope))
    assert_scores(score_copies(problem, values, **steps), expected)


def test_a_wrong_proposal_is_solved_again_and_a_failure_is_marked(monkeypatch):
    data, model, _ = random_case(1, "plain", "none", "vrs", UNITS)
    model, values = replace(model, direction=Direction.oriented("both")), redrawn(data, 3)
    problem = build_problem(data, model, None, None, None)
    expected, real = score_copies(problem, values), copies.solve_without_noise

    def wrong(programs, *start, **options):
        proposal = real(programs, *start, **options)
        return replace(proposal, steps=proposal.steps + (programs.units == 13)[:, None])

    monkeypatch.setattr(copies, "solve_without_noise", wrong)
    assert_scores(score_copies(problem, values), expected)
    monkeypatch.setattr(copies, "optimise", lambda programs, _: Answers.blank(programs))
    expected[1, 3] = np.nan
    assert_scores(score_copies(problem, values), expected)


def test_a_unit_that_has_no_answer_when_left_out_is_solved_with_itself(monkeypatch):
    data, real = schools(), copies._values
    problem = build_problem(data, Model(), None, None, None)
    values = data.values[name_order(data)][None]
    expected = score_copies(problem, values)

    def only_with_itself(problem, programs, start):
        return real(problem, programs, start) * (1 if programs.self_peer else np.nan)

    monkeypatch.setattr(copies, "_values", only_with_itself)
    assert_scores(score_copies(problem, values), expected)
