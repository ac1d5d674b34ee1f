"""Weak disposability and non-controllable variables, in every analysis."""

from dataclasses import replace

import numpy as np
import oracle
import pandas as pd
import pytest
from core_cases import ROOT, assert_scores, random_case, reference

from ccdea_core import (
    DataError,
    Dataset,
    Direction,
    Model,
    ModelError,
    Noise,
    additive,
    assess,
    change,
    critical_noise,
    group_scores,
    guess_roles,
    prepare,
    scale_efficiency,
    simulate,
    solve,
    sweep,
)
from ccdea_core.analysis.scoring.copies import score_copies
from ccdea_core.analysis.scoring.problem import build_problem, name_order
from ccdea_core.engine import optimise
from ccdea_core.engine.check import check
from ccdea_core.engine.solvers.quick.simplex import solve_without_noise

WEAK = Model(Direction.oriented("good-bad"), Noise.relative(outputs=1), 0.02, disposability="weak")
CASES = [
    ("weak", "plain", "relative", "crs"),
    ("weak", "zeros", "none", "nirs"),
    ("weak", "whole numbers", "shock", "nirs"),
    ("input", "whole numbers", "none", "vrs"),
    ("input", "zeros", "absolute", "crs"),
    ("output", "duplicates", "low rank", "ndrs"),
    ("output", "plain", "relative", "grs"),
    ("dummy", "plain", "relative", "vrs"),
]


def oecd(period=2015):
    frame = pd.read_csv(ROOT / "sample_data/oecd_emissions.csv")
    roles = guess_roles(frame, outputs=["Value added"], undesirable=["Emissions"]).roles
    return prepare(frame, roles, period=period).data


def with_equality(seed, role, data_kind, noise_kind, rts, units=10):
    """A random case with one more variable, which is held as an equality."""
    data, model, roots = random_case(seed, data_kind, noise_kind, rts, units)
    rng, frame = np.random.default_rng(seed), data.frame
    extra = frame.iloc[:, 0].to_numpy() * rng.choice([0.5, 1, 1.5, 2], units)
    extra *= (rng.random(units) > 0.2) | (data_kind != "zeros")
    frame["e"] = rng.integers(0, 2, units) if role == "dummy" else extra
    inputs, outputs = list(data.inputs), list(data.outputs)
    (inputs if role == "input" else [] if role == "weak" else outputs).append("e")
    held = {"undesirable" if role == "weak" else "non_controllable": ["e"]}
    wider = Dataset.from_frame(frame, None, inputs, outputs, **held)
    # The noise on the new variable must change nothing.
    noise = Noise.relative(*[pd.DataFrame({"e": 1.0}, frame.index)] * 2)
    for method, keywords in model.noise.sources(data):
        noise += getattr(Noise, method)(**keywords)
    steps = model.direction.table(data)
    steps["e"] = 0.7 * (1 if model.direction.kind == "proportional" else frame["e"])
    direction = getattr(Direction, model.direction.kind)(steps, steps)
    roots.insert(wider.variables.index("e"), np.diag(frame["e"]))
    return wider, replace(model, direction=direction, noise=noise, disposability="weak"), roots


@pytest.mark.parametrize(("case", "c"), [("weak", 0), ("weak-noisy", 0.02)])
@pytest.mark.parametrize("solver", [None, "clarabel"])
def test_weak_disposability_gives_the_reference_scores(case, c, solver):
    result = solve(oecd(), replace(WEAK, c=c), solver=solver)
    expected = reference("bad_outputs").query("case == @case").set_index("unit")["beta"]
    assert len(expected) == 28
    assert_scores(result.beta[expected.index], expected)
    parts = result.explain(expected.idxmax()).loc["Emissions"]
    assert (parts["slack"], parts["margin"]) == (0, 0)
    assert parts["mix"] == pytest.approx(parts["value"] * (1 - expected.max()), rel=1e-6)


def test_the_simplex_method_needs_no_help_with_an_equality(monkeypatch):
    data = oecd()
    matched = replace(data, non_controllable=("Capital",))
    monkeypatch.setattr(optimise, "_with_clarabel", None)
    for each, model in ((data, WEAK), (matched, Model()), (matched, Model(rts="vrs"))):
        assert solve(each, replace(model, c=0), slacks=False).beta.notna().all()


@pytest.mark.parametrize(("seed", "case"), list(enumerate(CASES)))
def test_scores_slacks_and_super_scores_agree_with_the_oracle(seed, case):
    data, model, roots = with_equality(seed, *case)
    result, count = solve(data, model), len(data.units)
    assert_scores(result.beta, [oracle.best_beta(data, model, roots, o) for o in range(count)])
    assert not result.slacks["e"].dropna().any()
    weights, scores = 1.0 - oracle.exact(data, model), additive(data, model).table["score"]
    for o in (0, 1, int(result.beta.argmax())):
        left_out = oracle.best_beta(data, model, roots, o, np.arange(count) != o)
        assert_scores(result.table["super_beta"].iloc[o], left_out)
        assert_scores(scores.iloc[o], oracle.best_slacks(data, model, roots, o, weights), 1e-4)
        if case[2] == "none" and np.isfinite(beta := result.beta.iloc[o]):
            most = oracle.best_slacks(data, model, roots, o, weights, beta)
            assert_scores(result.table["slack_sum"].iloc[o], most, 1e-5)
    second = solve(data, model, solver="ecos", units=data.units[:4], slacks=False).table
    assert_scores(second[["beta", "super_beta"]], result.table[["beta", "super_beta"]][:4])


@pytest.mark.parametrize(("seed", "case"), [(20, CASES[0]), (21, CASES[2]), (22, CASES[7])])
def test_sweeps_critical_noise_and_copies_agree_with_solve(seed, case):
    data, model, _ = with_equality(seed, *case, units=20)
    critical, swept = critical_noise(data, model), sweep(data, model, c=[0, 0.03, 0.1]).table
    for c, rows in swept.groupby("c"):
        assert_scores(rows["beta"], solve(data, replace(model, c=c), slacks=False).beta)
    some = critical[critical > 0]
    assert len(some) >= 3
    assert critical.notna().all()
    for unit, c in some.nlargest(4).items():
        around = sweep(data, model, c=[0.995 * c, 1.005 * c], units=[unit]).table["beta"]
        assert around[0] > 0
        assert around[1] == 0
    problem, order = build_problem(data, model, None, None, None), name_order(data)
    copy = data.values * np.random.default_rng(seed).choice([1, 1.1], data.values.shape)
    expected = solve(replace(data, values=copy), replace(model, c=0), slacks=False).beta
    assert_scores(score_copies(problem, copy[order][None])[0], expected.iloc[order])


def test_an_answer_that_only_meets_the_inequality_fails_the_check():
    weak, strong = (
        build_problem(oecd(), replace(WEAK, c=0, disposability=name), None, None, None).programs()
        for name in ("weak", "strong")
    )
    loose, tight = solve_without_noise(strong), solve_without_noise(weak)
    differs = np.abs(loose.steps - tight.steps)[:, 0] > 1e-4
    assert differs.any()
    assert np.isnan(check(weak, loose).answers.value[differs]).all()
    assert np.isnan(check(strong, tight).answers.value[differs]).all()


def test_noise_on_an_equality_is_left_out_and_said_to_be():
    data, noisy = oecd(), replace(WEAK, noise=Noise.relative({"Emissions": 1}, 1))
    result, plain = solve(data, noisy), solve(data, WEAK)
    assert result.beta.equals(plain.beta)
    assert not plain.notes
    for notes in (result.notes, additive(data, noisy).notes, change(oecd(None), noisy).notes):
        assert any("noise on Emissions plays no part" in note for note in notes)
    drawn = simulate(result, "AUT").table
    assert list(drawn.index) == ["Hours", "Capital", "Value added"]
    assert drawn.loc["Value added", "low"] < 0.95 < drawn.loc["Value added", "high"]
    alone = replace(WEAK, noise=Noise.relative({"Emissions": 1}))
    assert "No other variable is noisy" in solve(data, alone).notes[0]
    with pytest.raises(ModelError, match="match exactly"):
        assess(data, alone)
    assert_scores(
        assess(data, noisy, draws=39).table["beta_observed"], solve(data, replace(WEAK, c=0)).beta
    )


@pytest.mark.parametrize("rts", ["vrs", "ndrs", (0.8, 1.2)])
def test_weak_disposability_is_refused_where_peers_cannot_shrink(rts):
    model = replace(WEAK, rts=rts)
    for analysis in (solve, sweep, critical_noise, additive, assess, change):
        with pytest.raises(ModelError, match="scaling all outputs down") as raised:
            analysis(oecd(None), model)
        assert raised.value.field == "disposability"
    with pytest.raises(ModelError, match="which weak disposability does not have"):
        scale_efficiency(oecd(), WEAK)


def test_change_groups_and_scale_keep_the_equality():
    expected = reference("bad_outputs").query("case == 'weak-noisy'").set_index("unit")["beta"]
    scores = change(oecd(None), WEAK).scores.query("period == '2015'").set_index("unit")
    assert_scores(scores["beta"][expected.index], expected)
    data = replace(oecd(), groups=("North", "South") * 14)
    table = group_scores(data, WEAK).table
    assert_scores(table["beta"][expected.index], expected)
    assert_scores(table["beta_group"][::2], solve(data, WEAK, reference=data.units[::2]).beta[::2])
    matched = replace(data, non_controllable=("Capital",))
    under_vrs = scale_efficiency(matched, Model()).table["beta_vrs"]
    roots = [np.zeros((28, 1))] * 4
    assert_scores(
        under_vrs[:3], [oracle.best_beta(matched, Model(rts="vrs"), roots, o) for o in range(3)]
    )


def test_a_non_controllable_variable_is_matched_and_not_merely_bettered():
    frame = pd.DataFrame({"Shop": [*"ABC"], "Staff": 1, "Town": [1, 3, 2], "Sales": [8, 4, 3]})
    sides = {"inputs": ["Staff", "Town"], "outputs": ["Sales"]}
    for role, beta in (("non_discretionary", 5 / 3), ("non_controllable", 1)):
        data = prepare(frame, guess_roles(frame, **sides, **{role: ["town"]}).roles).data
        assert solve(data, Model(rts="vrs")).beta["C"] == pytest.approx(beta)
        assert Direction.oriented("input").table(data).loc["C"].tolist() == [1, 0, 0]
    assert repr(data).endswith("outputs Sales; non-controllable Town>")
    with pytest.raises(DataError, match="input or output to be non-controllable"):
        guess_roles(frame, **sides, non_controllable=["Shop"])


def test_the_ram_column_is_the_mean_share_of_the_ranges():
    frame = pd.DataFrame({"Staff": [2, 3, 6], "Rent": [1, 1, 3], "Loans": [10, 5, 2]})
    data = Dataset.from_frame(frame, None, ["Staff", "Rent"], ["Loans"])
    model = Model(rts="vrs", weights="ram")
    table = additive(data, model).table
    assert_scores(table["ram"], [0, (1 / 4 + 5 / 8) / 3, 1])
    assert_scores(table["score"], 3 * table["ram"])
    assert_scores(additive(replace(data, non_discretionary=("Rent",)), model).table["ram"].max(), 1)
    for rts in ("vrs", "crs"):
        notes = additive(data, replace(model, rts=rts)).notes
        assert any("assumes variable returns" in note for note in notes) == (rts == "crs")
    assert "ram" not in additive(data, Model()).table
