"""Tables of ratings, where equal units share a program and dominated ones are not tried."""

from dataclasses import replace

import numpy as np
import pytest
from core_cases import assert_scores, dataset

from ccdea_core import Direction, Model, Restrictions, solve
from ccdea_core.analysis.scoring.problem import build_problem
from ccdea_core.engine import optimise, technology
from ccdea_core.engine.stage_two import polish


def ratings(units=70):
    return dataset(np.random.default_rng(3).integers(1, 4, (units, 4)), 2)


@pytest.mark.parametrize(
    ("model", "roles"),
    [
        (Model(), {}),
        (Model(Direction.oriented("input"), rts="vrs"), {"non_discretionary": ("v0",)}),
        (Model(rts=(0.8, 1.2), weights="mip"), {}),
        (Model(), {"non_controllable": ("v1",)}),
        (Model(restrictions=Restrictions.ratio("v0", "v1", low=0.5)), {}),
        (Model(c=0.1, rts="vrs"), {}),
    ],
)
def test_the_shortcuts_change_no_score_and_give_each_unit_a_valid_mix(monkeypatch, model, roles):
    data = replace(ratings(), **roles)
    plain = solve(data, model, reference=data.units[:60])
    monkeypatch.setattr(technology, "_MANY_UNITS", 0)
    seen = []
    found = solve(data, model, reference=data.units[:60], progress=lambda *n: seen.append(n))
    assert {total for _, total in seen} == {70}
    assert found.table[["status", "rank"]].equals(plain.table[["status", "rank"]])
    for column in ("beta", "super_beta"):
        assert_scores(found.table[column], plain.table[column])
    assert_scores(found.table["slack_sum"], plain.table["slack_sum"], 1e-4)
    assert set(found.peers["peer"]) <= set(data.units[:60])
    own = found.peers.query("unit == peer")["unit"]
    if not isinstance(model.rts, tuple):
        assert (found.table.loc[own, "status"] == "efficient").all()


def test_only_three_layers_of_units_are_needed_as_peers():
    values = np.array([[1, 5], [1, 5], [1, 5], [1, 5], [2, 5], [2, 6], [3, 6], [3, 4]], float)
    reference, equal = np.ones(8, bool), np.zeros(2, bool)
    built = technology.Technology.build(values, np.array([-1.0, 1]), None, reference, equal)
    assert np.flatnonzero(built.needed_peers).tolist() == [0, 1, 2, 5, 6]


def test_the_simplex_method_needs_no_help_with_whole_numbers(monkeypatch):
    monkeypatch.setattr(optimise, "_with_clarabel", lambda *_: pytest.fail("Clarabel was asked"))
    data = ratings()
    problem = build_problem(data, Model(rts="vrs"), None, None, None)
    assert not np.isnan(optimise.optimise(problem.programs(), problem.solver).value).any()


def test_polishing_in_several_batches_gives_the_same_slacks(monkeypatch):
    whole, widths, newton = solve(ratings(), Model()), [], polish._newton

    def noted(programs, answers):
        widths.append(answers.columns.shape[1])
        return newton(programs, answers)

    monkeypatch.setattr(polish, "_newton", noted)
    monkeypatch.setattr(polish, "_MOST_ENTRIES", 2_000)
    split = solve(ratings(), Model())
    assert widths[0] < widths[-1]
    assert split.table["slack_sum"].tolist() == pytest.approx(whole.table["slack_sum"].tolist())
