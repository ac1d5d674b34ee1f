"""The slacks-based measure: reference values, properties, zeros, and what it refuses."""

from dataclasses import replace

import numpy as np
import oracle
import pandas as pd
import pytest
from core_cases import (
    DATA_KINDS,
    NOISE_KINDS,
    ROOT,
    RTS,
    assert_scores,
    dataset,
    random_case,
    reference,
    schools,
)

from ccdea_core import (
    DataError,
    Direction,
    Model,
    ModelError,
    Noise,
    additive,
    guess_roles,
    prepare,
    sbm,
    solve,
)
from ccdea_core.engine import optimise
from ccdea_core.engine.solvers import clarabel_solver

CASES = [
    (seed, DATA_KINDS[seed % 5], NOISE_KINDS[seed % 7], list(RTS)[(seed + seed // 5) % 5])
    for seed in range(7)
]


def case(seed, *kinds):
    data, model, roots = random_case(seed, *kinds, units=10)
    if seed % 2 and len(data.inputs) > 1:
        data = replace(data, undesirable=data.inputs[-1:])
    return data, model, roots


@pytest.mark.parametrize("name", reference("sbm")["case"].unique())
def test_reference_values(name):
    data, model = schools(), Model(c=0.5 if "noisy" in name else 0)
    if name.startswith("oecd"):
        frame = pd.read_csv(ROOT / "sample_data/oecd_emissions.csv")
        roles = guess_roles(frame, outputs=["Value added"], undesirable=["Emissions"]).roles
        data = prepare(frame, roles, period=2015).data
        noisy = Model(noise=Noise.relative({"Emissions": 1}, 1), c=0.02)
        model = noisy if "noisy" in name else Model(rts="vrs")
    expected = reference("sbm").query("case == @name").set_index("unit")[["sbm", "super_sbm"]]
    table = sbm(data, model).table
    assert_scores(table.loc[expected.index, expected.columns], expected)
    both = expected["super_sbm"].fillna(expected["sbm"])
    assert table["rank"].to_dict() == both.rank(ascending=False, method="min").to_dict()


@pytest.mark.parametrize("kinds", CASES, ids=str)
def test_it_equals_a_plain_statement(kinds):
    data, model, roots = case(*kinds)
    peers = np.arange(10) >= (3 if kinds[0] % 3 == 0 else 0)
    table = sbm(data, model, reference=list(np.array(data.units)[peers])).table
    for o in (int(table["sbm"].argmin()), int(table["sbm"].argmax())):
        assert_scores(table["sbm"].iloc[o], min(oracle.best_sbm(data, model, roots, o, peers), 1))
    expected = oracle.best_sbm(data, model, roots, o, peers, worsening=True)
    assert_scores(table["super_sbm"].iloc[o], expected)


@pytest.mark.parametrize("kinds", CASES, ids=str)
def test_properties(kinds):
    data, model, _ = case(*kinds)
    found = sbm(data, model, c=[model.c, 0, 2 * model.c])
    score, by_noise = found.table["sbm"], found.by_noise
    producing = data.values[:, len(data.inputs) :].any(axis=1)
    assert score[producing].between(0, 1, inclusive="right").all()
    no_slack = additive(data, model).table["score"] == 0
    assert no_slack.equals(found.table["status"].eq("efficient").rename("score"))
    assert ((score == 1) == no_slack)[data.values.all(axis=1)].all()
    assert_scores(by_noise[model.c], score)
    assert (np.diff(by_noise) > -1e-6).all()
    if not data.undesirable:
        theta = solve(data, Model(Direction.oriented("input"), rts=model.rts)).table["theta"]
        assert (by_noise[0] <= theta + 1e-6).all()

    # The score follows from the targets, and the shares split what it lacks of 1.
    counted = data.values > 0
    steps = np.abs(found.targets.to_numpy() - data.values) / np.where(counted, data.values, np.inf)
    below = np.isin(data.variables, [*data.outputs, *data.undesirable])
    a, b = (steps @ side / np.maximum(counted @ (1 * side), 1) for side in (~below, below))
    assert_scores((1 - a) / (1 + b), score)
    assert_scores(found.shares @ ~below * (1 - score), a / (1 + b))
    assert_scores(found.shares.sum(axis=1), score < 1)


@pytest.mark.parametrize("rts", ["crs", "vrs"])
def test_the_units_of_the_variables_do_not_matter(rts):
    data, model, _ = random_case(3, "zeros", "shock", rts)
    factors = np.logspace(-6, 9, len(data.variables))
    first, second = (sbm(replace(data, values=data.values * f), model) for f in (1, factors))
    assert_scores(second.table[["sbm", "super_sbm"]], first.table[["sbm", "super_sbm"]])
    assert second.table["rank"].equals(first.table["rank"])


def test_the_peers_reach_the_targets_without_noise():
    data = schools()
    found = sbm(data, Model(rts="vrs"))
    weights = found.peers.pivot_table("weight", "unit", "peer", fill_value=0)
    assert_scores((weights @ data.frame.loc[weights.columns]).loc[list(data.units)], found.targets)


def test_a_zero_has_no_share():
    data = dataset([[1, 10, 4], [2, 5, 0], [1, 10, 0], [1, 0, 0], [0, 0, 0]], 1)
    found = sbm(data, Model(rts="vrs"))
    assert_scores(found.table["sbm"], [1, 0.25, 1, 1, np.nan])
    statuses = ["efficient", "inefficient", "weakly efficient", "weakly efficient", "unbounded"]
    assert found.table["status"].tolist() == statuses
    assert found.table["rank"].tolist()[:4] == [1, 4, 2, 2]
    assert_scores(found.shares.loc["u1"], [1 / 3, 2 / 3, 0])
    assert any("The value is 0 at u1 (v2)" in note for note in found.notes)
    assert_scores(sbm(data, Model()).table.loc["u3", "sbm"], 0)


@pytest.mark.parametrize("solver", [None, "ecos"])
def test_super_efficiency_at_its_limits(solver):
    def super_sbm(data, model):
        return sbm(data, model, units=["u0"], solver=solver)

    # Its emissions would have to rise tenfold, which leaves the ratio no positive denominator.
    clean = replace(dataset([[1, 1, 5], [1, 10, 5]], 2), undesirable=("v1",))
    found = super_sbm(clean, Model(rts="vrs"))
    assert found.table.loc["u0", ["sbm", "super_sbm", "rank"]].tolist() == [1, np.inf, 1]
    assert "infeasible" in found.table["reason"].item()
    assert any("infeasible for u0" in note for note in found.notes)
    # The only unit that also does without the second input makes none of its output.
    alone = dataset([[1, 0, 5, 0], [1, 0, 0, 5], [1, 1, 5, 5]], 2)
    assert super_sbm(alone, Model()).table["super_sbm"].item() == np.inf
    # Its first output is so noisy that it would have to fall below 0, so its input rises instead.
    data = dataset([[1, 1, 5], [1, 1, 5]], 1)
    model = Model(noise=Noise.absolute(outputs={"v1": 1}), c=0.5)
    roots = [np.zeros((2, 2)), np.eye(2), np.zeros((2, 2))]
    expected = oracle.best_sbm(data, model, roots, 0, worsening=True)
    assert 1 < expected < np.inf
    assert_scores(super_sbm(data, model).table["super_sbm"], [expected])
    assert super_sbm(data, replace(model, rts="vrs")).table["super_sbm"].item() == np.inf


def test_the_second_solver_agrees():
    data, model, _ = random_case(1, "plain", "shock", "grs", units=6)
    some = ["u0", "u1", "u2"]
    first, second = (sbm(data, model, units=some, solver=name).table for name in (None, "ecos"))
    assert first["sbm"].min() < 1
    assert_scores(second[["sbm", "super_sbm"]], first[["sbm", "super_sbm"]])


def test_an_answer_that_is_not_optimal_is_withheld(monkeypatch):
    solve_ratio = clarabel_solver.solve_ratio

    def without_the_denominator(programs, cones, solve):
        if programs.denominator is not None:
            programs = replace(programs, denominator=0 * programs.denominator)
        return solve_ratio(programs, cones, solve)

    right = sbm(schools(), Model()).table
    monkeypatch.setattr(clarabel_solver, "solve_ratio", without_the_denominator)
    monkeypatch.setattr(optimise, "second_solver", lambda: None)
    table = sbm(schools(), Model()).table
    failed = table["status"] == "failed"
    assert failed.any()
    assert table["reason"][failed].str.contains("passed the check").all()
    assert table["sbm"][failed].isna().all()
    assert_scores(table["sbm"][~failed], right["sbm"][~failed])
    assert_scores(table["super_sbm"].fillna(right["super_sbm"]), right["super_sbm"])


def test_what_has_no_meaning_is_refused_or_noted():
    data = dataset([[1, 2, 10], [2, 4, 5]], 2)
    with pytest.raises(ModelError, match="individual chance constraints"):
        sbm(data, Model(joint="any"))
    with pytest.raises(ModelError, match="cannot be negative"):
        sbm(data, Model(), c=[0, -1])
    with pytest.raises(DataError, match=r"negative value at u1 \(v1\).*additive model"):
        sbm(dataset([[1, 2], [1, -1]], 1), Model(rts="vrs"))
    assert sbm(data, Model()).notes == sbm(data, Model(weights="unit")).notes == data.notes
    found = sbm(data, Model(Direction.oriented("input"), weights="mip"))
    assert "does not use the direction or the weights" in found.notes[-1]
    fixed = sbm(replace(data, non_discretionary=("v1",)), Model(rts="vrs"))
    assert any("leaves out any slack in v1" in note for note in fixed.notes)
    assert_scores(fixed.targets.loc["u1"], [1, 4, 10])
    assert_scores(fixed.table["sbm"], [1, 0.25])


def test_an_outlier_is_named():
    values = np.column_stack([np.arange(10, 20), np.arange(5, 15)])
    values[3, 1] *= 100
    assert sbm(dataset(values, 1), Model()).outliers == ("u3",)
