"""Sweeps, ranks, reversals and critical noise."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from core_cases import NOISE_KINDS, RTS, assert_scores, dataset, random_case, schools
from scipy.stats import kendalltau, norm

from ccdea_core import Direction, Model, ModelError, Noise, critical_noise, solve, sweep
from ccdea_core.analysis.scoring.ranks import rank


def test_ties_within_tolerance_share_the_best_rank():
    scores = np.array([0.2, 0, 0.1 + 5e-7, np.nan, 0.1, 0, 0.1 + 5e-6, 3e-7])
    assert_scores(rank(scores, np.ones(8)), [7, 1, 4, np.nan, 4, 1, 6, 3])


def test_super_efficiency_separates_only_the_ties_at_zero():
    scores, beyond = np.array([0, 0, 0, 0, 0.3]), np.array([-0.1, -np.inf, 0, -np.inf, -5])
    assert list(rank(scores, np.ones(5), beyond)) == [3, 1, 4, 1, 5]


def test_a_unit_without_its_super_efficiency_has_no_separated_rank():
    scores, beyond = np.array([0, 0, 0, 0.3]), np.array([-0.1, np.nan, 0, 0.3])
    assert_scores(rank(scores, np.ones(4), beyond), [1, np.nan, 2, 4])


def test_a_sweep_moved_to_another_risk_equals_one_that_is_solved_there():
    first = sweep(schools(), Model(), np.linspace(0, 1.5, 23), separate_ties=True)
    moved = first.at_risk(0.2)
    solved = sweep(schools(), Model(alpha=0.2), moved.table["c"].unique(), separate_ties=True)
    assert moved.model == solved.model
    pd.testing.assert_frame_equal(moved.table, solved.table, atol=1e-7)
    pair = ["Site 2", "Site 7"]
    assert_scores(moved.reversals(pair)["c"], solved.reversals(pair)["c"], 1e-5)
    assert (first.table["alpha"] == 0.05).all()


@pytest.mark.parametrize(
    ("model", "risks", "new"),
    [
        (Model(joint="any"), 0.05, 0.1),
        (Model(), [0.05, 0.1], 0.2),
        (Model(), 0.5, 0.1),
        (Model(), 0.1, 0.5),
    ],
)
def test_a_sweep_is_moved_only_where_the_product_decides(model, risks, new):
    with pytest.raises(ModelError, match="Run the sweep again"):
        sweep(dataset([[1, 10], [1, 5]], 1), model, [0, 1], risks).at_risk(new)


def test_super_efficiency_is_blank_after_the_first_point_at_which_a_unit_is_efficient():
    table = sweep(schools(), Model(), np.linspace(0, 2, 41)).table
    efficient = (table["status"] == "efficient").to_numpy().reshape(41, -1)
    blank = table["super_beta"].isna().to_numpy().reshape(41, -1)
    assert not blank[0].any()
    assert (blank[1:] == efficient[:-1]).all()


def test_the_switch_ranks_the_schools_by_super_efficiency():
    tied, separated = (solve(schools(), Model(c=1), separate_ties=on) for on in (False, True))
    assert (tied.table["rank"] == 1).sum() == 34
    assert list(separated.table["rank"]) == list(separated.table["super_beta"].rank(method="min"))
    assert tied.ranks().equals(separated.table["rank"])


@pytest.mark.parametrize("separate_ties", [False, True])
@pytest.mark.parametrize(("rts", "joint"), [("crs", None), ("vrs", "any"), ("grs", None)])
def test_a_sweep_equals_its_separate_solves(rts, joint, separate_ties):
    data, model, _ = random_case(11, "plain", "relative", rts)
    model, options = replace(model, joint=joint), {"separate_ties": separate_ties}
    table = sweep(data, model, c=[0.2, 0, 0.05], alpha=[0.05, 0.5], slacks=True, **options).table
    assert list(table.columns[:5]) == ["unit", "alpha", "c", "beta", "rank"]
    assert list(table["c"].unique()) == [0.2, 0, 0.05]
    for (alpha, c), rows in table.groupby(["alpha", "c"]):
        expected = solve(data, replace(model, c=c, alpha=alpha), **options).table
        assert list(rows["unit"]) == list(data.units)
        assert_scores(rows["beta"], expected["beta"], 1e-5 if joint else 1e-6)
        assert list(rows["status"]) == list(expected["status"])
        assert list(rows["rank"]) == list(expected["rank"])


@pytest.mark.parametrize(
    ("direction", "overtaker", "overtaken"),
    [
        (Direction.oriented("output"), "Site 7", "Site 2"),
        (Direction.absolute(outputs=[5, 4, 1]), "Site 8", "Site 9"),
    ],
)
def test_the_papers_reversals(direction, overtaker, overtaken):
    pair, model = [overtaken, overtaker], Model(direction)
    (found,) = sweep(schools(), model, c=[0, 0.5, 1]).reversals(pair).itertuples()
    assert (found.overtaker, found.overtaken) == (overtaker, overtaken)
    assert 0 < found.c < 0.5
    assert_scores(solve(schools(), replace(model, c=found.c), units=pair).beta, [found.beta] * 2)

    by_risk = sweep(schools(), model, c=0.5, alpha=[0.01, 0.05, 0.5], units=pair)
    (alpha,) = by_risk.reversals(along="alpha")["alpha"]
    assert norm.ppf(1 - alpha) * 0.5 == pytest.approx(norm.ppf(0.95) * found.c, abs=1e-5)


def test_a_reversal_is_found_though_both_units_reach_zero_before_the_next_point():
    pair = ["Site 2", "Site 7"]
    fine, coarse = (sweep(schools(), Model(), c, units=pair) for c in ([0, 0.5], [0, 3]))
    assert_scores(coarse.reversals()["c"], fine.reversals()["c"], 1e-5)
    assert len(coarse.reversals()) == 1


def test_ties_are_no_reversals():
    data = dataset([[1, 10], [1, 5], [1, 5], [1, 9.9], [1, 10]], 1)
    assert sweep(data, Model(), np.linspace(0, 4, 9), separate_ties=True).reversals().empty


def test_rank_range_and_kendall_follow_the_table():
    result = sweep(schools(), Model(), c=[0.5, 1, 50])
    ranks = result.table.pivot(index="unit", columns="c", values="rank").loc[list(schools().units)]
    assert list(result.rank_range()["worst_rank"]) == list(ranks.max(axis=1))
    assert (result.rank_range()["best_rank"] == 1).all()
    noiseless = solve(schools(), Model()).table["rank"].to_numpy(float)
    expected = [kendalltau(ranks[c].to_numpy(float), noiseless).statistic for c in (0.5, 1)]
    assert_scores(result.kendall()["tau"], [*expected, np.nan], 1e-12)


@pytest.mark.parametrize("seed", range(1, 15))
def test_critical_noise_is_where_the_score_reaches_zero(seed):
    noise, rts = NOISE_KINDS[seed % len(NOISE_KINDS)], list(RTS)[seed % len(RTS)]
    data, model, _ = random_case(seed, "plain", noise, rts)
    model = replace(model, joint="independent" if seed > 12 else None)
    if noise == "pure shock":
        # A relative one makes the program singular at z·σ = value, where an answer may be withheld.
        model = replace(model, noise=Noise.absolute(10, 50, correlation=1))
    critical = critical_noise(data, model)
    assert (critical == 0).equals(solve(data, replace(model, c=0)).beta == 0)
    assert critical.notna().all()
    for unit, c in critical[critical > 0].iloc[:3].items():
        levels = [0.999 * c, 1.001 * c] if np.isfinite(c) else [1, 10]
        before, after = sweep(data, model, levels, units=[unit]).table["beta"]
        assert before > 0
        assert (after == 0) == np.isfinite(c)


def test_critical_noise_at_a_jump():
    # Under VRS the input could be halved right up to the c at which the output cannot be matched.
    data = dataset([[1, 10], [2, 5]], 1)
    model = Model(Direction.oriented("input"), rts="vrs")
    c = critical_noise(data, model)["u1"]
    assert c == pytest.approx(5 / norm.ppf(0.95) / np.sqrt(2), rel=1e-6)
    assert_scores(sweep(data, model, [0.99 * c, 1.01 * c], units=["u1"]).table["beta"], [0.5, 0])


@pytest.mark.parametrize(
    "model",
    [
        Model(noise=Noise.absolute()),
        Model(alpha=0.5),
        Model(Direction.absolute(outputs=1), Noise.absolute(outputs=1, correlation=1), rts="vrs"),
        Model(noise=Noise.absolute(outputs=1, correlation=1), rts="vrs"),
    ],
)
def test_critical_noise_is_infinite_when_noise_never_matters(model):
    assert list(critical_noise(dataset([[1, 10], [1, 5]], 1), model)) == [0, np.inf]


def test_a_score_that_rests_on_a_tie_falls_to_any_noise():
    model = Model(Direction.oriented("input"), rts="vrs")
    assert critical_noise(dataset([[1, 5], [2, 5]], 1), model).equals(pd.Series(0.0, ["u0", "u1"]))


def test_critical_noise_is_the_start_of_a_plateau_at_zero():
    data, model, _ = random_case(1059, "zeros", "pure shock", "ndrs", units=30)
    c = critical_noise(data, model, units=["u1"]).iloc[0]
    before, after = sweep(data, model, [0.999 * c, 1.001 * c], units=["u1"]).table["beta"]
    assert before > after == 0


def test_a_unit_outside_the_reference_set_meets_a_reference_unit_at_zero():
    model, grid = Model(Direction.absolute(outputs=1)), {"c": [0, 0.15], "reference": ["u0", "u1"]}
    assert sweep(dataset([[1, 10], [1, 9], [1, 10.5]], 1), model, **grid).reversals().empty
    (found,) = (
        sweep(dataset([[1, 10], [1, 9], [1, 9.8]], 1), model, **grid).reversals().itertuples()
    )
    assert (found.overtaker, found.overtaken, found.beta) == ("u2", "u0", 0)
    assert found.c == pytest.approx(0.2 / norm.ppf(0.95) / np.sqrt(2), abs=1e-4)


def test_a_reversal_is_found_though_both_units_jump_to_zero_before_the_next_point():
    data = dataset([[1, 10], [2, 5], [2.2, 7]], 1)
    model = Model(Direction.absolute(outputs=1), Noise.absolute(inputs=1), rts="vrs")
    (found,) = sweep(data, model, c=[0, 1]).reversals().itertuples()
    assert (found.overtaker, found.overtaken) == ("u1", "u2")
    assert found.c == pytest.approx(critical_noise(data, model)["u1"], rel=1e-4)


def test_critical_noise_is_infinite_in_two_corners():
    data = dataset([[1, 10], [1, 5], [2, 0]], 1)
    inputs = Model(Direction.oriented("input"), Noise.relative(inputs=1))
    assert critical_noise(data, inputs)["u2"] == np.inf
    assert critical_noise(data, Model(alpha=0.5, joint="any"))["u1"] == np.inf
