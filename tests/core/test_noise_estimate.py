"""What the data say about c: the ceiling from one table, and the estimate from several periods."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from core_cases import ROOT, dataset, sample, schools
from scipy.optimize import OptimizeResult
from scipy.stats import chi2, exponnorm, norm

from benchmarks.worlds import PANEL_ROLES, World, growing_panel, panel_estimates, trial_of_level
from ccdea_core import CcdeaError, DataError, Model, Noise, estimate_noise, prepare
from ccdea_core.analysis.noise_level import ceiling

RELATIVE = Model(noise=Noise.relative(outputs=1))


def noisy_table(units=60, outputs=1, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.uniform(10, 50, (units, 1))
    return np.hstack([x, x * rng.normal(1, 0.05, (units, outputs))])


def panel(seed=0):
    return growing_panel(np.random.default_rng(seed), 30, 5, 0.04)


def test_the_samples_have_the_ceilings_of_an_independent_fit():
    firms = estimate_noise(sample("electricity_distributors", 2), RELATIVE)
    sites = estimate_noise(schools(), RELATIVE)
    assert (sites.high, firms.high) == pytest.approx((0.11, 0.30), abs=0.01)
    assert (sites.method, sites.relative_high) == ("ceiling", pytest.approx(sites.high))
    assert "no measurement" in sites.notes[0]
    assert list(sites.table)[:2] == ["c", "high"]


def test_the_likelihood_is_that_of_normal_noise_less_exponential_inefficiency():
    residuals = np.random.default_rng(0).normal(size=9)
    profile = ceiling._Profile(residuals, np.ones((9, 1)) / 3)
    point = 3 * np.array([0.2, np.log(2), 0.25])
    loss, gradient = profile._loss(point, 0.5)
    errors = residuals / 0.5 - 0.2 - 0.75 * 2
    density = 0.25 * norm.pdf(errors) + 0.75 * exponnorm.pdf(-errors, 2)
    assert -loss == pytest.approx(np.log(density).sum())
    steps = [(profile._loss(point + h, 0.5)[0] - loss) / 1e-7 for h in 1e-7 * np.eye(3)]
    assert gradient == pytest.approx(steps, abs=1e-4)


def test_at_the_ceiling_false_verdicts_are_rare_and_large_gaps_are_found():
    rng, world = (
        np.random.default_rng(0),
        World("vrs", "output", "relative", 40, 1, 2, "outputs", 0.06),
    )
    judged = [trial_of_level(world, rng, gaps=True, hidden=True) for _ in range(3)]
    false, found, ratio = np.mean(judged, axis=0)
    assert false <= 0.09
    assert found >= 0.6
    assert 1 <= ratio <= 2


def test_the_noise_of_efficient_units_is_not_taken_for_inefficiency():
    values = noisy_table(1000)
    values[:200, 1] /= 1.7
    values[200, 1] *= 1e-3
    assert estimate_noise(dataset(values, 1), RELATIVE).high == pytest.approx(0.05, rel=0.08)


def test_the_skew_of_logarithms_is_not_taken_for_inefficiency():
    rng = np.random.default_rng(0)
    x, gaps = rng.uniform(10, 50, 2000), np.where(np.arange(2000) < 400, 1.7, 1)
    data = dataset(np.column_stack([x, x * rng.normal(1, 0.2, 2000) / gaps]), 1)
    assert 0.17 < estimate_noise(data, RELATIVE).high < 0.23


def test_the_level_is_that_of_the_models_noise():
    data = dataset(noisy_table(), 1)
    share, typical = estimate_noise(data, RELATIVE).high, np.median(data.values[:, 1])
    expected = {
        Noise.absolute(outputs=1): share * typical,
        Noise.relative(outputs=0.01): share * 100,
        Noise.relative(outputs=1, correlation=0.75): share * 2,
        Noise.covariance({"v1": np.diag(data.values[:, 1] ** 2)}): share,
        Noise.relative(1, 1): share / np.sqrt(2),
    }
    for noise, high in expected.items():
        assert estimate_noise(data, Model(noise=noise)).high == pytest.approx(high, rel=0.02)
    assert 0.04 < estimate_noise(data, Model(noise=Noise.relative(inputs=1))).high < 0.07
    without = estimate_noise(data, Model(noise=Noise.absolute()))
    assert (without.high, without.model.noise) == (share, RELATIVE.noise)
    assert any("has no noise" in note for note in without.notes)


def test_neither_the_order_of_the_rows_nor_the_units_of_measure_matter():
    data = dataset(noisy_table(outputs=2), 1)
    other = replace(data, units=data.units[::-1], values=data.values[::-1] * [1e6, 1e-3, 7])
    highs = [estimate_noise(table, RELATIVE).high for table in (data, other)]
    assert highs[0] == pytest.approx(highs[1], rel=1e-3)


def test_zeros_and_negative_values_leave_the_rest_of_the_table_in_use():
    values = noisy_table(outputs=2)
    odd = np.column_stack([np.arange(60) % 3, np.ones(60), values, np.arange(60) - 20.0])
    odd[0], odd[1, 3] = 0, 0
    found = estimate_noise(dataset(odd, 3), RELATIVE)
    assert 0.04 < found.high < 0.08
    assert any("no logarithm: u1." in note for note in found.notes)
    assert any("measured in v3 and v4" in note for note in found.notes)


@pytest.mark.parametrize(
    ("values", "noise", "words"),
    [
        (np.tile(noisy_table(9), (3, 1)), RELATIVE.noise, "9 usable units.*at least 10"),
        (noisy_table() - [0, 30], Noise.absolute(outputs=1), "v1 cannot be used"),
        (noisy_table() * (np.arange(60)[:, None] % 2 >= [0, 1]), RELATIVE.noise, "75% of the"),
        (noisy_table()[:, [0, 0]], RELATIVE.noise, "exactly on a smooth surface"),
        (noisy_table(), Noise.relative(outputs=1, correlation=1), "moves all units alike"),
    ],
)
def test_refusals_give_the_cause(values, noise, words):
    with pytest.raises(CcdeaError, match=words):
        estimate_noise(dataset(values, 1), Model(noise=noise))


def test_a_failed_fit_gives_no_number(monkeypatch):
    def failing(_loss, start, *_, **__):
        return OptimizeResult(x=start, jac=np.ones_like(start), fun=np.nan)

    monkeypatch.setattr(ceiling, "minimize", failing)
    with pytest.raises(DataError, match="could not be fitted"):
        estimate_noise(schools(), RELATIVE)


def test_growth_is_not_taken_for_noise():
    rng = np.random.default_rng(0)
    for c, high, spread in (panel_estimates(rng, 0.04) for _ in range(5)):
        assert 0.03 < c < min(high, 0.05) < 0.15 < spread


def test_the_estimate_is_that_of_a_regression_with_dummies():
    frame = panel().drop([3, 17, 18, 140])
    dummies = pd.get_dummies(frame[["unit", "period"]].astype(str))
    regressors = np.column_stack([np.log(frame[["x0", "x1"]]), dummies])
    coefficients, _, rank, _ = np.linalg.lstsq(regressors, np.log(frame["y"]))
    squares, freedom = ((np.log(frame["y"]) - regressors @ coefficients) ** 2).sum(), 146 - rank
    found = estimate_noise(prepare(frame, PANEL_ROLES, period=4).data, RELATIVE)
    assert found.method == "periods"
    assert found.c == pytest.approx(np.sqrt(squares / freedom))
    assert found.high == pytest.approx(np.sqrt(squares / chi2.ppf(0.05, freedom)))


def test_the_samples_have_the_estimates_of_an_independent_fit():
    farms = pd.read_csv(ROOT / "sample_data/rice_farms.csv")
    roles = dict(zip(farms, ["name", "period", *["input"] * 3, "output"], strict=True))
    year, means = (
        estimate_noise(prepare(farms, roles, period=p).data, RELATIVE) for p in (1997, None)
    )
    assert year.c == pytest.approx(0.27, abs=0.005)
    assert means.c == pytest.approx(year.c / np.sqrt(8))
    countries = pd.read_csv(ROOT / "sample_data/oecd_emissions.csv")
    kinds = ["name", "period", "input", "input", "output", "undesirable output"]
    data = prepare(countries, dict(zip(countries, kinds, strict=True)), period=2010).data
    assert estimate_noise(data, RELATIVE).c == pytest.approx(0.017, abs=0.0005)


def test_deviations_that_are_right_get_a_level_of_one():
    rng = np.random.default_rng(0)
    frame = growing_panel(rng, 100, 5, 0)
    frame["sd"] = frame["y"] * np.repeat(rng.uniform(0.01, 0.1, 100), 5)
    frame["y"] += rng.normal(0, frame["sd"])
    last = prepare(frame, PANEL_ROLES | {"sd": "deviation of y"}, period=4)
    found = estimate_noise(last.data, Model(noise=last.deviation_noise()))
    assert found.c == pytest.approx(1, abs=0.1)


def test_faults_in_other_periods_are_only_gaps():
    frame = panel().astype({"y": object})
    faulty = pd.concat([frame, frame.iloc[[11]]], ignore_index=True)
    faulty.loc[[0, 6], "y"] = ["?", 0]
    data = prepare(faulty, PANEL_ROLES, period=4).data
    clean = prepare(frame.drop([0, 6, 11]), PANEL_ROLES, period=4).data
    assert estimate_noise(data, RELATIVE).c == pytest.approx(estimate_noise(clean, RELATIVE).c)
    assert data.panel is None
    assert replace(data, values=2 * data.values).all_periods is None


def test_periods_that_repeat_their_figures_give_the_ceiling():
    first = panel().query("period == 0")
    found = estimate_noise(
        prepare(pd.concat([first, first.assign(period=1)]), PANEL_ROLES).data, RELATIVE
    )
    assert found.method == "ceiling"
    assert any("The periods give no estimate" in note for note in found.notes)
