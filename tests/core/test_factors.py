"""The regression on outside factors: its figures, its warnings, and what it refuses."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import stdtr, stdtrit

from benchmarks.factors import FactorWorld
from ccdea_core import (
    DataError,
    Dataset,
    Direction,
    Model,
    ModelError,
    factor_effects,
    prepare,
    solve,
    spare_columns,
)

ROLES = {"unit": "name", "period": "period", "x0": "input", "x1": "input", "y0": "output"}
MODEL = Model(rts="vrs")
FIGURES = ["effect", "low", "high", "p_value"]


def world(periods=1, units=30):
    frame = FactorWorld("vrs", "output", "outputs", units, periods=periods).table(
        np.random.default_rng(0), 0.1
    )
    return frame.assign(unit="u" + frame["unit"].astype(str))


FRAME = world()
DATA = prepare(FRAME, ROLES).data
FACTORS = FRAME.set_index("unit")[["sized", "free"]]


def by_refitting(frame):
    """The regression as a textbook states it, fitted again without each unit."""
    logs = np.log(frame[["x0", "x1"]]) - np.log(frame[["x0", "x1"]]).mean()
    x = np.column_stack([frame[["sized", "free"]], logs, logs**2, pd.get_dummies(frame["period"])])
    y = np.empty(len(frame))
    for period, rows in frame.groupby("period").indices.items():
        y[rows] = -np.log1p(solve(prepare(frame, ROLES, period=period).data, MODEL).beta)
    b, units = np.linalg.lstsq(x, y)[0][:2], frame["unit"].unique()
    without = [np.linalg.lstsq(x[frame["unit"] != u], y[frame["unit"] != u])[0][:2] for u in units]
    error = np.sqrt(((without - b) ** 2).sum(axis=0))
    freedom = len(units) - (1 if len(units) < len(frame) else x.shape[1])
    limits = [b + k * stdtrit(freedom, 0.975) * error for k in (0, -1, 1)]
    return np.column_stack([*100 * np.expm1(limits), 2 * stdtr(freedom, -abs(b) / error)]), y


@pytest.mark.parametrize("periods", [1, 3])
def test_the_figures_are_those_of_least_squares_with_jackknife_errors(periods):
    frame = world(periods).drop(index=[4, 35, 70], errors="ignore")
    expected, logs = by_refitting(frame)
    seen = []
    result = factor_effects(
        prepare(frame, ROLES).data,
        replace(MODEL, c=0.3),
        spare_columns(frame, ROLES)[::-1],
        progress=lambda *counts: seen.append(counts),
    )
    assert result.table.index.tolist() == ["sized", "free"]
    np.testing.assert_allclose(result.table[FIGURES], expected, rtol=1e-6)
    np.testing.assert_allclose(np.sort(result.efficiency), np.sort(np.exp(logs)))
    assert result.factors.index.equals(result.efficiency.index)
    assert seen[-1] == (len(frame), len(frame))
    assert any("clustered by unit" in note for note in result.notes) == (periods > 1)


def test_a_factor_by_unit_serves_every_period():
    frame = world(2).assign(free=np.tile(FACTORS["free"], 2))
    data = prepare(frame, ROLES).data
    by_row = factor_effects(data, MODEL, spare_columns(frame, ROLES)[["free"]])
    pd.testing.assert_frame_equal(factor_effects(data, MODEL, FACTORS["free"]).table, by_row.table)


def test_yes_and_no_in_any_spelling_give_one_effect():
    flag = FACTORS["free"] > 0
    words = flag.map({True: "Yes", False: "no"})
    words.iloc[-1] = f" {words.iloc[-1].upper()}"
    forms = (flag, flag.astype(int), flag.astype("boolean"), words, flag.reset_index(drop=True))
    tables = pd.concat(factor_effects(DATA, MODEL, form).table for form in forms)
    assert set(tables["kind"]) == {"yes/no"}
    np.testing.assert_allclose(tables["effect"], tables["effect"].iloc[0])
    assert tables["effect"].iloc[0] > 0


def test_a_category_is_compared_with_its_commonest_level():
    region = np.repeat(["North", "South", "East"], [9, 18, 3])
    table = factor_effects(DATA, MODEL, FACTORS.assign(region=region)).table
    assert table.index.tolist() == ["sized", "free", "region: East", "region: North"]
    assert table["baseline"].tolist() == ["", "", "South", "South"]
    assert "only 3 units" in table.loc["region: East", "warning"]
    dummies = FACTORS.assign(east=region == "East", north=region == "North")
    np.testing.assert_allclose(table[FIGURES], factor_effects(DATA, MODEL, dummies).table[FIGURES])


def test_the_effect_of_a_step_does_not_depend_on_the_units_of_measurement():
    columns = ["step_effect", "step_low", "step_high", "p_value"]
    scaled = factor_effects(DATA, MODEL, FACTORS * [1e9, 1e-9] + [5e10, 0]).table
    np.testing.assert_allclose(scaled[columns], factor_effects(DATA, MODEL, FACTORS).table[columns])


def test_a_default_index_means_the_order_of_the_data_even_after_sorting():
    numbered = Dataset.from_frame(FRAME, None, ["x0", "x1"], ["y0"])
    table = factor_effects(numbered, MODEL, FRAME[["free"]].sort_values("free")).table
    pd.testing.assert_frame_equal(table, factor_effects(DATA, MODEL, FACTORS["free"]).table)


def test_an_input_that_one_unit_uses_does_no_harm():
    frame = FRAME.assign(x1=np.where(FRAME.index == 0, 3.0, 0.0))
    data = prepare(frame, ROLES).data
    table = factor_effects(data, MODEL, FACTORS).table
    without = factor_effects(data, MODEL, FACTORS, units=data.units[1:]).table
    np.testing.assert_allclose(table[FIGURES], without[FIGURES])


def test_missing_values_are_named_or_left_out():
    factors = FACTORS.astype(object).drop(index="u7")
    factors.loc["u2", "free"] = "n/a"
    with pytest.raises(DataError, match="sized for u7; free for u2 and u7") as error:
        factor_effects(DATA, MODEL, factors)
    assert error.value.units == ("u2", "u7")
    result = factor_effects(DATA, MODEL, factors, complete_only=True)
    others = [unit for unit in DATA.units if unit not in error.value.units]
    expected = factor_effects(DATA, MODEL, FACTORS, units=others)
    pd.testing.assert_frame_equal(result.table, expected.table)
    assert any("free for u2 and u7" in note for note in result.notes)


@pytest.mark.parametrize(
    ("column", "message"),
    [
        (7, "new is constant"),
        ("Rural", "new is constant"),
        (FACTORS["free"] * 2 + 1, "already known from free, so"),
        (FACTORS.sum(axis=1), "already known from sized and free"),
        (FRAME["x1"].to_numpy().round(3) * 1000, "new repeats x1"),
        (np.log(FRAME["y0"].to_numpy()), "new repeats y0"),
        (np.log(FRAME["x0"] / FRAME["x1"]).to_numpy(), "repeats a combination"),
        (np.repeat(["a", "b", "c"], [15, 14, 1]), "new: c would rest on u29 alone"),
        (None, "missing .* new for u0"),
        (FACTORS.index, "too few units"),
        (pd.date_range("2020", periods=30), "holds dates"),
    ],
)
def test_an_unusable_factor_is_refused_with_the_cause(column, message):
    with pytest.raises(DataError, match=message):
        factor_effects(DATA, MODEL, FACTORS.assign(new=column))


def test_other_refusals():
    with pytest.raises(DataError, match=r"it has 11, .* at least 12"):
        factor_effects(DATA, MODEL, FACTORS, units=DATA.units[:11])
    with pytest.raises(DataError, match="No row of the factors names a unit"):
        factor_effects(DATA, MODEL, FACTORS.rename(index="other {}".format))
    with pytest.raises(DataError, match="more than one row for u0"):
        factor_effects(DATA, MODEL, pd.concat([FACTORS, FACTORS[:1]]))
    with pytest.raises(ModelError, match="gives none"):
        factor_effects(DATA, Model(Direction.oriented("both")), FACTORS)
    panel = world(2).assign(free=lambda frame: frame["period"] * 3)
    with pytest.raises(DataError, match="free is the same for all units in each period"):
        factor_effects(prepare(panel, ROLES).data, MODEL, spare_columns(panel, ROLES))


def test_spare_columns_are_those_that_could_be_factors():
    frame = world(2).assign(same=1, code=lambda f: "code " + f["unit"], zone=np.arange(60) % 3)
    spare = spare_columns(frame, ROLES | {"zone": "group", "free": "ignore"})
    assert (list(spare), spare.index.names) == (["sized", "free", "zone"], ["unit", "period"])
    assert spare["zone"].dtype == "category"
    later = spare_columns(frame, ROLES, period=1)
    assert later["free"].to_dict() == frame[30:].set_index("unit")["free"].to_dict()


def test_a_factor_that_only_goes_with_size_is_seldom_found_without_a_warning():
    rng = np.random.default_rng(0)
    lost_output, wasted_input = (
        FactorWorld("vrs", side, f"{side}s").findings(rng, 0, 12).loc["sized"]
        for side in ("output", "input")
    )
    assert lost_output["found"] <= 0.09
    assert wasted_input["found"] > 0.2
    assert wasted_input["unwarned"] <= 0.09
