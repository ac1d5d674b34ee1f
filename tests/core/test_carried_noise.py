"""Noise that the data carry: counts, limits of an interval, and periods that trend."""

import numpy as np
import pandas as pd
import pytest
from core_cases import ROOT, assert_scores, dataset

from ccdea_core import DataError, Model, ModelError, Noise, guess_roles, prepare, read_table, solve

OFFICES = ROOT / "tests/data/more_field_files/confidence_limits.csv"


def prepared(frame):
    return prepare(frame, guess_roles(frame).roles)


def test_counts_have_their_square_root_as_deviation():
    data = dataset([[4, 400], [5, 100], [2, 9]], 1)
    roots = Noise.absolute(outputs=pd.DataFrame({"v1": [20, 10, 3]}, list(data.units)))
    counted = solve(data, Model(noise=Noise.counts(outputs=1), c=1))
    assert_scores(counted.beta, solve(data, Model(noise=roots, c=1)).beta)
    assert Noise.counts(outputs=1).notes(data) == ()


def test_values_that_are_no_plain_counts_are_named():
    noise = Noise.counts(outputs=1)
    fractions, zeros = noise.notes(dataset([[1.5, 2.5, 0], [1, 3, 4]], 1))
    assert "values of v1 are whole" in fractions
    assert "0 in v2" in zeros
    with pytest.raises(ModelError, match=r"cannot be negative, as it is for u1 \(v1\)"):
        noise.deviations(dataset([[1, 2], [1, -3]], 1))


@pytest.mark.parametrize(
    "limits",
    [
        ("Rate_low", "Rate_high"),
        ("Rate lower 95% CI", "Rate upper 95% CI"),
        ("LCL Rate", "UCL Rate"),
    ],
)
def test_limits_of_an_interval_give_the_deviation(limits):
    frame = read_table(OFFICES).set_axis(["Office", "Staff", "Rate", *limits], axis=1)
    offices = prepared(frame)
    assert offices.data.variables == ("Staff", "Rate")
    np.testing.assert_allclose(offices.deviation_noise().deviations(offices.data)["Rate"], 8 / 3.92)
    assert any("assumed to be those of a 95% interval" in note for note in offices.notes)


def test_only_a_pair_around_its_column_is_taken_as_limits():
    frame = read_table(OFFICES)
    for other in (frame.drop(columns="Rate_high"), frame.assign(Rate=frame["Rate"] + 50)):
        assert "Rate_low" in prepared(other).data.variables


def test_faults_in_the_limits_are_named():
    frame = read_table(OFFICES)
    roles = guess_roles(frame).roles
    for column, other in (("Rate_low", "Rate_high"), ("Rate_high", "Rate_low")):
        lone = prepare(frame, roles | {column: "ignore"})
        assert lone.deviations.columns.empty
        assert f"{other} is not used, since no column is the other limit." in lone.notes
    with pytest.raises(DataError, match=r"interval cannot be negative.*Alder \(Rate_high\)"):
        prepare(frame.assign(Rate_high=[30, 81, 24, 94, 68]), roles)
    with pytest.raises(DataError, match="Birch, Rate_low"):
        prepare(frame.assign(Rate_low=[37, None, 16, 86, 60]), roles)


@pytest.mark.parametrize(
    ("growth", "periods", "warns"),
    [
        (0, 5, False),
        (0, 2, False),
        (0.1, 5, True),
        (0.15, 2, True),
        (np.tile([0.1, -0.1], 15), 5, True),
    ],
    ids=["steady", "steady twice", "growing", "growing once", "each its own way"],
)
def test_the_spread_of_the_periods_warns_of_a_trend(growth, periods, warns):
    rng = np.random.default_rng(0)
    path = np.exp(np.outer(growth, np.arange(periods))) * rng.uniform(10, 50, (30, 1))
    seen = path * rng.normal(1, 0.04, path.shape)
    data = dataset(np.column_stack([np.ones(30), seen.mean(axis=1)]), 1)
    notes = Noise.observed({"v1": pd.DataFrame(seen, list(data.units))}).notes(data)
    assert any("The data trend" in note and "period effects" in note for note in notes) == warns


@pytest.mark.parametrize(("units", "warns"), [(3, False), (7, False), (8, True)])
def test_a_few_units_that_all_rise_once_are_no_trend(units, warns):
    # By chance, n units all move the same way with the probability 2^(1 − n).
    data = dataset(np.ones((units, 2)), 1)
    notes = Noise.observed({"v1": pd.DataFrame([[1, 2]] * units, list(data.units))}).notes(data)
    assert any("The data trend" in note for note in notes) == warns
