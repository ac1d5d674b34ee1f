"""Published and independently computed values, and closed forms."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from core_cases import ROOT, RTS, assert_scores, dataset, reference, sample, schools
from scipy.stats import norm

from ccdea_core import Dataset, Direction, Model, Noise, critical_noise, solve, sweep

Z = norm.ppf(0.95)
PAPER_DIRECTIONS = {
    "d=1,1,1": Direction.proportional(outputs=1),
    "d=0.1,0.05,0.01": Direction.proportional(outputs=[0.1, 0.05, 0.01]),
    "g=5,4,1": Direction.absolute(outputs=[5, 4, 1]),
}
EVERYWHERE = Noise.relative(inputs=1, outputs=1)
SCHOOL_CASES = {
    **{f"schools-output-{name}": Model(c=0.5, rts=rts) for name, rts in RTS.items()},
    "schools-input-relative": Model(Direction.oriented("input"), EVERYWHERE, 0.02, 0.1),
    "schools-farrell-relative": Model(Direction.oriented("both"), EVERYWHERE, 0.01, rts="vrs"),
    "schools-absolute-both": Model(
        Direction.absolute([1, 0.5, 0, 0, 0], [5, 4, 1]), c=0.5, alpha=0.01
    ),
    "schools-correlated": Model(noise=Noise.absolute(outputs=1, correlation=0.6), c=0.5),
}


def expected_scores(case):
    return reference("scores").query("case == @case").set_index("unit")["beta"]


def test_all_180_optima_of_the_paper():
    checked = 0
    for (name, kind, c), rows in reference("paper_tables").groupby(["direction", "model", "c"]):
        direction = PAPER_DIRECTIONS[name]
        if (kind == "stochastic") != (direction.kind == "proportional"):
            direction = direction.associated()
        result = solve(schools(), Model(direction, c=c), units=rows["unit"])
        assert_scores(result.beta[rows["unit"]], rows["optimum"])
        checked += len(rows)
    assert checked == 180


@pytest.mark.parametrize("orientation", ["input", "output", "both"])
@pytest.mark.parametrize("rts", RTS)
def test_deterministic_scores_and_slacks_match_dear(rts, orientation):
    expected = reference("deterministic").query("rts == @rts and orientation == @orientation")
    table = solve(schools(), Model(Direction.oriented(orientation), rts=RTS[rts])).table
    assert list(table.index) == list(expected["unit"])
    assert_scores(table["beta"], expected["beta"])
    np.testing.assert_allclose(table["slack_sum"], expected["slack_sum"], rtol=0, atol=1e-3)


@pytest.mark.parametrize("case", SCHOOL_CASES)
def test_school_cases(case):
    expected, beta = expected_scores(case), solve(schools(), SCHOOL_CASES[case]).beta
    assert beta.notna().all()
    assert_scores(beta[expected.index], expected)


def test_super_efficiency():
    table = solve(schools(), Model(c=0.5)).table
    assert_scores(table["super_beta"], expected_scores("schools-super"))


def test_a_dense_matrix_gives_the_common_shock():
    matrix = 0.6 + 0.4 * np.eye(49)
    noise = Noise.covariance(dict.fromkeys(schools().outputs, matrix))
    beta = solve(schools(), Model(noise=noise, c=0.5)).beta
    assert_scores(beta, expected_scores("schools-correlated"))


def test_electricity():
    model = Model(Direction.oriented("input"), EVERYWHERE, 0.03, rts="vrs")
    beta = solve(sample("electricity_distributors", 2), model).beta
    assert_scores(beta, expected_scores("electricity-input-vrs"))


@pytest.mark.parametrize(
    ("case", "options", "alpha"),
    [
        ("rice-standard-error", {"of": "mean"}, 0.05),
        ("rice-spread", {}, 0.2),
        ("rice-sample-covariance", {"covariance": True}, 0.2),
    ],
)
def test_rice(case, options, alpha):
    panel = pd.read_csv(ROOT / "sample_data/rice_farms.csv")
    means = panel.groupby("Farm", sort=False).mean()
    data = Dataset.from_frame(means, inputs=["Area", "Labour", "Fertiliser"], outputs=["Rice"])
    rice = panel.pivot(index="Farm", columns="Year", values="Rice")
    result = solve(data, Model(noise=Noise.observed({"Rice": rice}, **options), c=1, alpha=alpha))
    assert_scores(result.beta, expected_scores(case))
    assert any("cancel noise" in note for note in result.notes) == ("covariance" in options)
    critical = critical_noise(data, result.model)
    assert (critical > 1).equals(result.beta > 0)
    assert (critical == np.inf).equals(solve(data, replace(result.model, c=200)).beta > 0)


def test_critical_noise_of_the_schools():
    expected = reference("critical_noise").set_index("unit")["critical_c"]
    actual = critical_noise(schools(), Model())
    np.testing.assert_allclose(actual[expected.index], expected, rtol=0, atol=1e-4)


@pytest.mark.parametrize("joint", ["independent", "any"])
def test_joint_models_reach_the_best_known_split(joint):
    expected = reference("joint").set_index("unit")
    table = solve(schools(), Model(c=0.5, joint=joint), units=expected.index).table
    np.testing.assert_allclose(table["beta"], expected[f"{joint}_best"], rtol=0, atol=1e-4)
    assert_scores(table["beta_bound"], expected["individual"])


@pytest.mark.parametrize("c", [0, 0.5, 1, 2.1, 2.2, 5])
def test_closed_form_with_an_absolute_direction(c):
    beta = solve(dataset([[1, 10], [1, 5]], 1), Model(Direction.absolute(outputs=1), c=c)).beta
    assert_scores(beta, [0, max(0, 5 - Z * c * np.sqrt(2))])


@pytest.mark.parametrize("c", [0, 0.5, 1, 2])
def test_closed_form_with_an_orientation(c):
    phi = solve(dataset([[1, 10], [1, 5]], 1), Model(c=c)).table.loc["u1", "phi"]
    assert 10 - 5 * phi == pytest.approx(Z * c * np.sqrt(1 + phi**2), abs=1e-6)


@pytest.mark.parametrize("rts", RTS)
def test_closed_form_critical_noise(rts):
    model = Model(Direction.absolute(outputs=1), rts=RTS[rts])
    assert_scores(critical_noise(dataset([[1, 10], [1, 5]], 1), model), [0, 5 / Z / np.sqrt(2)])


@pytest.mark.parametrize("solver", ["clarabel", "ecos"])
@pytest.mark.parametrize("rts", RTS)
def test_closed_form_weak_efficiency(rts, solver):
    data = dataset([[1, 10, 1], [1, 5, 1]], 1)
    model = Model(noise=Noise.absolute(outputs=[1, 0]), c=1, rts=RTS[rts])
    weak = solve(data, model, solver=solver).table.loc["u1"]
    assert (weak["beta"], weak["status"]) == (0, "weakly efficient")
    assert weak["slack_sum"] == pytest.approx(5 - Z * np.sqrt(2), abs=1e-6)
    assert solve(data, replace(model, c=3), solver=solver).table.loc["u1", "status"] == "efficient"
    assert solve(data, model, slacks=False).table.loc["u1", "status"] == "weakly efficient"


def test_ties_at_zero_grow_with_the_noise():
    table = sweep(schools(), Model(), c=[0, 1, 2]).table
    assert table[table["beta"] == 0].groupby("c").size().tolist() == [17, 34, 46]


def test_stage_two_invents_no_slack_for_site_9():
    assert solve(schools(), Model(c=0.5)).table.loc["Site 9", "slack_sum"] == pytest.approx(
        25.04, abs=0.005
    )
