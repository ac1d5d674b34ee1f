"""The quick method gives what Clarabel gives, seldom needs it, and is never trusted."""

from dataclasses import replace
from itertools import product

import numpy as np
import oracle
import pytest
from core_cases import DATA_KINDS, RTS, assert_scores, dataset, random_case, sample, schools

from ccdea_core import Direction, Model, Noise, solve, sweep
from ccdea_core.analysis.scoring import chunks
from ccdea_core.engine import optimise
from ccdea_core.engine.solvers import working_set

NOISES = ["none", "absolute", "relative", "per unit", "shock"]
# Every kind of data with every noise, and each of those with every returns to scale.
CASES = [
    (seed, data_kind, noise, list(RTS)[(i + j) % len(RTS)])
    for seed, ((i, data_kind), (j, noise)) in enumerate(
        product(enumerate(DATA_KINDS), enumerate(NOISES))
    )
]


def case(seed, data_kind, noise, rts, units=40):
    data, model, _ = random_case(seed, data_kind, noise.replace("per unit", "none"), rts, units)
    if noise == "per unit":
        rng = np.random.default_rng(seed)
        table = data.frame * rng.uniform(0, 1, data.values.shape) * (rng.random((units, 1)) < 0.9)
        model = replace(model, noise=Noise.absolute(table, table))
    return data, model


@pytest.fixture
def fallbacks(monkeypatch):
    """The number of programs in each call on Clarabel, ties in stage two aside."""
    counts, real = [], optimise._with_clarabel

    def counted(programs, start, with_ties=False):
        counts.append(0 if with_ties else len(programs))
        return real(programs, start, with_ties)

    monkeypatch.setattr(optimise, "_with_clarabel", counted)
    return counts


def assert_same(first, second, size):
    assert list(first["status"]) == list(second["status"])
    assert "failed" not in set(first["status"])
    assert_scores(first[["beta", "super_beta"]], second[["beta", "super_beta"]])
    # Where an optimum is flat to second order, no solver's λ has more than four digits.
    assert_scores(first["slack_sum"] / size, second["slack_sum"] / size, 1e-3)


@pytest.mark.parametrize(("seed", "data_kind", "noise", "rts"), CASES)
def test_it_agrees_with_clarabel(seed, data_kind, noise, rts, fallbacks):
    data, model = case(seed, data_kind, noise, rts)
    quick = solve(data, model).table
    # Were most answers Clarabel's, the comparison would show nothing.
    assert sum(fallbacks) < len(quick) / 2
    assert_same(quick, solve(data, model, solver="clarabel").table, data.values.max(axis=1))


def test_its_slacks_are_as_exact_as_clarabels():
    quick, slow = (solve(schools(), Model(c=0.5), solver=name) for name in (None, "clarabel"))
    assert_scores(quick.slacks, slow.slacks, 1e-9)


def test_a_unit_that_is_nearly_a_peer_is_not_listed_as_one():
    data = dataset(np.random.default_rng(0).uniform(10, 100, (300, 3)), 2)
    results = (solve(data, Model(c=2, rts="vrs"), solver=name) for name in (None, "clarabel"))
    quick, slow = (
        set(zip(each.peers["unit"], each.peers["peer"], strict=True)) for each in results
    )
    assert quick <= slow


@pytest.mark.parametrize(("units", "rts"), [(300, "vrs"), (2100, "crs")])
def test_pricing_past_entrants_first_misses_no_peer(units, rts, fallbacks):
    data, model, _ = random_case(4, "wide", "none", rts, units)
    scope = {"units": data.units[::20], "reference": data.units[1:]}
    beta = solve(data, model, slacks=False, **scope).beta
    assert sum(fallbacks) <= 1
    expected = solve(data, model, slacks=False, solver="clarabel", **scope).beta
    assert_scores(beta, expected)


@pytest.mark.parametrize("rts", ["crs", "vrs"])
def test_the_shortcuts_of_a_large_table_change_no_result(rts, monkeypatch, fallbacks):
    data = dataset(np.random.default_rng(0).uniform(10, 100, (300, 3)), 2)
    model, reference = Model(c=2, rts=rts), data.units[5:]
    expected = solve(data, model, reference=reference)
    narrowed, real = [], working_set.shortlist

    def watched(programs, merit_of, count, among):
        narrowed.append(among is not None)
        return real(programs, merit_of, count, among)

    monkeypatch.setattr(working_set, "shortlist", watched)
    monkeypatch.setattr(working_set, "_MANY_PEERS", 1)
    monkeypatch.setattr(chunks, "_LARGE_TABLE", 300)
    monkeypatch.setattr(chunks, "_LONG_CHUNK", 150)
    found = solve(data, model, reference=reference)
    assert any(narrowed)
    assert sum(fallbacks) < 30
    assert_same(found.table, expected.table, data.values.max(axis=1))
    assert_scores(found.targets, expected.targets)


def test_under_one_in_a_hundred_fall_back_on_the_samples(fallbacks):
    everything = Model(Direction.oriented("input"), Noise.relative(1, 1), rts="vrs")
    tables = [
        sweep(data, model, np.linspace(0, last, 21), separate_ties=True).table
        for data, model, last in [
            (schools(), Model(), 2),
            (sample("electricity_distributors", 2), everything, 0.1),
        ]
    ]
    assert sum(fallbacks) < sum(map(len, tables)) / 100
    assert np.isneginf(tables[1]["super_beta"]).any()


def test_naming_clarabel_leaves_it_out(monkeypatch):
    monkeypatch.setattr(optimise, "_quickly", None)
    assert_scores(
        solve(schools(), Model(c=0.5), units=["Site 2"], solver="clarabel").beta, [0.0713265]
    )


@pytest.mark.parametrize(("method", "c"), [("solve_without_noise", 0), ("solve_smooth", 0.5)])
def test_a_wrong_proposal_goes_to_clarabel(method, c, monkeypatch, fallbacks):
    expected, real = solve(schools(), Model(c=c)).table, getattr(optimise, method)

    def wrong(programs, *start):
        proposal = real(programs, *start)
        return replace(proposal, steps=proposal.steps + 1e-5 * (programs.units % 2)[:, None])

    monkeypatch.setattr(optimise, method, wrong)
    assert_same(solve(schools(), Model(c=c)).table, expected, 1)
    assert sum(fallbacks) == 24


@pytest.mark.parametrize(("rts", "c"), [("crs", 0.3), ("crs", 1), ("vrs", 1)])
def test_a_shock_in_proportion_to_every_value_needs_no_last_fallback(rts, c, monkeypatch):
    monkeypatch.setattr(optimise, "_with_cvxpy", None)
    outputs = np.random.default_rng(0).integers(1, 6, (60, 3))
    data = dataset(np.column_stack([np.ones(60), outputs]), 1)
    model = Model(noise=Noise.relative(1, 1, correlation=1), c=c, rts=rts)
    table = solve(data, model).table
    assert table[["beta", "super_beta"]].notna().all(axis=None)
    roots = [column[:, None] for column in data.values.T]
    for o in np.argsort(-table["beta"].to_numpy())[:2]:
        assert_scores(table["beta"].iloc[o], oracle.best_beta(data, model, roots, o))
