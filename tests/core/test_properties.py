"""What must hold for any data, on seeded random models."""

from dataclasses import replace
from itertools import product

import numpy as np
import oracle
import pandas as pd
import pytest
from core_cases import (
    DATA_KINDS,
    NOISE_KINDS,
    RTS,
    assert_scores,
    dataset,
    random_case,
    random_direction,
    schools,
)

from ccdea_core import Dataset, Direction, Model, Noise, additive, solve, sweep

# Every returns to scale with every noise, and each of those with every kind of data.
CASES = [
    (seed, DATA_KINDS[(i + j) % len(DATA_KINDS)], noise, rts)
    for seed, ((i, noise), (j, rts)) in enumerate(product(enumerate(NOISE_KINDS), enumerate(RTS)))
]


@pytest.mark.parametrize(("seed", "data_kind", "noise_kind", "rts"), CASES)
def test_working_sets_agree_with_the_full_statement(seed, data_kind, noise_kind, rts):
    data, model, roots = random_case(seed, data_kind, noise_kind, rts, units=40)
    table = solve(data, model).table
    assert "failed" not in set(table["status"])
    worst = int(np.argmax(table["beta"].fillna(0)))
    for o in (worst, seed % 40):
        assert_scores(table["beta"].iloc[o], oracle.best_beta(data, model, roots, o))


@pytest.mark.parametrize(("seed", "data_kind", "noise_kind", "rts"), CASES[::3])
def test_the_second_solver_gives_the_same_result(seed, data_kind, noise_kind, rts):
    data, model, _ = random_case(seed, data_kind, noise_kind, rts, units=7)
    first, second = solve(data, model), solve(data, model, solver="ecos")
    assert second.solver != first.solver
    assert_scores(second.beta, first.beta)
    assert list(second.table["status"]) == list(first.table["status"])
    size = data.values.max(axis=1)
    assert_scores(second.table["slack_sum"] / size, first.table["slack_sum"] / size, 1e-3)


@pytest.mark.parametrize("rts", RTS)
def test_stage_two_finds_the_most_slack_among_many_optima(rts):
    rng = np.random.default_rng(5)
    data = dataset(rng.integers(1, 4, (60, 4)), 2)
    weights = np.array([1, 3, 0.5, 2])
    model = Model(Direction.proportional(outputs=[1, 0]), rts=RTS[rts], weights=weights)
    table = solve(data, model).table
    no_noise = [np.zeros((60, 1))] * 4
    for o in range(0, 60, 10):
        beta = table["beta"].iloc[o] - 1e-9
        expected = oracle.best_slacks(data, model, no_noise, o, weights, beta)
        assert table["slack_sum"].iloc[o] == pytest.approx(expected, abs=1e-5)


def test_stage_two_mixes_peers_to_shrink_a_margin():
    # The noiseless output holds β at 0, and leaves λ free among three equal peers.
    data = dataset([[1, 10, 1], [1, 10, 1], [1, 10, 1], [1, 5, 1]], 1)
    result = solve(data, Model(noise=Noise.absolute(outputs=[1, 0]), c=1, alpha=0.158655253931))
    assert result.slacks.loc["u3", "v1"] == pytest.approx(5 - np.sqrt(4 / 3), abs=1e-6)


@pytest.mark.parametrize(("seed", "rts"), list(enumerate(RTS)))
def test_rescaling_columns_changes_no_score(seed, rts):
    data, model, _ = random_case(seed, DATA_KINDS[seed], "relative", rts)
    factors = np.resize([1e-9, 1e9, 3e-4, 7e5], len(data.variables))
    before = solve(data, model).table
    after = solve(dataset(data.values * factors, len(data.inputs)), model).table
    assert_scores(after["beta"], before["beta"])
    assert after[["status", "rank"]].equals(before[["status", "rank"]])


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_size_of_the_direction_changes_no_rank(factor):
    before = solve(schools(), Model(Direction.absolute(outputs=[5, 4, 1]), c=0.5)).table
    direction = Direction.absolute(outputs=np.array([5, 4, 1]) * factor)
    after = solve(schools(), Model(direction, c=0.5)).table
    assert_scores(after["beta"] * factor, before["beta"])
    assert after["rank"].equals(before["rank"])


@pytest.mark.parametrize("data_kind", DATA_KINDS)
def test_shuffling_rows_changes_no_digit(data_kind):
    data, model, _ = random_case(3, data_kind, "shock", "vrs", units=30)
    frame = data.frame.sample(frac=1, random_state=1)
    before = solve(data, model)
    after = solve(Dataset.from_frame(frame, None, data.inputs, data.outputs), model)
    assert list(after.table.index) == list(frame.index)
    pd.testing.assert_frame_equal(after.table.loc[list(data.units)], before.table, check_exact=True)
    assert after.targets.loc[list(data.units)].equals(before.targets)


@pytest.mark.parametrize(("seed", "data_kind", "noise_kind", "rts"), CASES[5::3])
def test_scores_never_rise_with_the_noise(seed, data_kind, noise_kind, rts):
    data, model, _ = random_case(seed, data_kind, noise_kind, rts)
    table = sweep(data, model, c=np.linspace(0, 0.3, 6), separate_ties=True).table
    beta = table.pivot(index="c", columns="unit", values="beta").dropna(axis=1).to_numpy()
    assert (np.diff(beta, axis=0) <= 1e-6 * np.maximum(1, beta[1:])).all()
    assert (beta[-1] < beta[0]).any()


@pytest.mark.parametrize(("seed", "data_kind", "noise_kind", "rts"), CASES[::2])
def test_the_efficient_set_is_the_same_for_every_direction(seed, data_kind, noise_kind, rts):
    data, model, _ = random_case(seed, data_kind, noise_kind, rts)
    rng = np.random.default_rng(seed)
    expected = solve(data, replace(model, direction=Direction.absolute(1, 1))).table["status"]
    for direction in (model.direction, random_direction(rng, data), Direction.oriented("input")):
        status = solve(data, replace(model, direction=direction)).table["status"]
        scored = status != "unbounded"
        assert (status == "efficient")[scored].equals((expected == "efficient")[scored])


@pytest.mark.parametrize(("seed", "data_kind", "noise_kind", "rts"), CASES[1::2])
def test_the_parts_of_each_target_add_up(seed, data_kind, noise_kind, rts):
    data, model, _ = random_case(seed, data_kind, noise_kind, rts)
    result, values = solve(data, model), data.frame
    for unit, peers in result.peers.groupby("unit"):
        parts = result.explain(unit)
        mix = peers["weight"].to_numpy() @ values.loc[peers["peer"]].to_numpy()
        size = np.maximum(mix, values.loc[unit].max())
        assert_scores(parts["mix"] / size, mix / size, 1e-12)
        assert_scores(parts[["value", "step", "slack"]].sum(axis=1), parts["target"], 1e-12)
        assert_scores((parts["target"] + parts["margin"]) / size, mix / size, 1e-5)


@pytest.mark.parametrize(("seed", "rts"), list(enumerate(RTS)))
def test_units_outside_the_reference_set(seed, rts):
    data, model, roots = random_case(seed, "plain", "shock", rts)
    peers = np.arange(16) >= 6
    table = solve(data, model, units=data.units[:8], reference=data.units[6:]).table
    expected = np.array([oracle.best_beta(data, model, roots, o, peers) for o in range(8)])
    assert_scores(table["beta"], np.where(np.isinf(expected), np.nan, expected))
    assert list(table["status"] == "infeasible") == list(np.isinf(expected))
    assert list(table["status"] == "super-efficient") == list(
        np.isfinite(expected) & (expected < -1e-6)
    )


def test_shifting_columns_below_zero_changes_no_score_under_vrs():
    data, _, _ = random_case(8)
    model = Model(Direction.absolute(1, 2), Noise.absolute(1, 1), c=2, rts="vrs")
    shifted = dataset(data.values - np.median(data.values, axis=0), len(data.inputs))
    before, after = solve(data, model).table, solve(shifted, model).table
    assert_scores(after["beta"], before["beta"])
    assert after["status"].equals(before["status"])


@pytest.mark.parametrize("rts", RTS)
def test_slacks_are_exact_though_the_optimum_is_flat(rts):
    # Two solvers' own points differ by some 1e-3 in these slacks.
    units = ["Site 2", "Site 9", "Site 19", "Site 33"]
    model = Model(c=0.5, rts=RTS[rts])
    for run in (solve, additive):
        first, second = (run(schools(), model, units=units, solver=s) for s in ("clarabel", "ecos"))
        assert_scores(first.slacks, second.slacks, 1e-7)
