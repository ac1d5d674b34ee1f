"""Scores within groups, scale efficiency, and the good-bad and range directions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from core_cases import (
    NOISE_KINDS,
    ROOT,
    RTS,
    assert_scores,
    dataset,
    random_case,
    reference,
    sample,
)

from ccdea_core import (
    DataError,
    Dataset,
    Direction,
    Model,
    ModelError,
    Noise,
    additive,
    group_scores,
    guess_roles,
    prepare,
    scale_efficiency,
    solve,
)

GOOD_BAD, RANGE = Direction.oriented("good-bad"), Direction.oriented("range")


def losses(**roles):
    frame = pd.read_csv(ROOT / "tests/data/field_files/negative.csv")
    return Dataset.from_frame(frame, "Depot", frame.columns[1:3], frame.columns[3:], **roles)


def test_groups_match_the_reference():
    frame = pd.read_csv(ROOT / "sample_data/follow_through_and_control.csv")
    roles = guess_roles(frame, outputs=frame.columns[-3:], group="Programme").roles
    found = group_scores(prepare(frame, roles).data, Model(c=0.5, rts="vrs"))
    expected = reference("groups").set_index("unit")
    table = found.table.loc[expected.index]
    assert list(table["group"]) == list(expected["group"])
    assert_scores(table[["beta", "beta_group"]], expected[["beta", "beta_group"]])
    assert found.summary["units"].tolist() == [49, 21]
    assert [note[:32] for note in found.notes] == ["Too few units in Control (21) fo"]


@pytest.mark.parametrize("seed", range(14))
def test_a_groups_score_never_exceeds_the_score_against_all(seed):
    data, model, _ = random_case(seed, "plain", NOISE_KINDS[seed % 7], list(RTS)[seed % 5], 24)
    model = replace(model, c=model.c / 4, direction=RANGE if seed % 4 == 0 else model.direction)
    data = replace(data, groups=tuple("ab"[j % 2] for j in range(24)))
    table = group_scores(data, model).table
    assert_scores(table["beta"], solve(data, model, slacks=False).beta)
    assert (table["beta_group"] <= table["beta"] + 1e-6).all()
    assert table["gap"].min() == 0 < table["gap"].max()


def test_groups_that_are_blank_move_or_lack_peers_are_named():
    frame = pd.DataFrame(
        {
            "Shop": list("AABCDE"),
            "Year": [2, 1, 1, 1, 1, 1],
            "Town": ["Ely", "Rye", "Ely", None, "Rye", "Rye"],
            "x": 1,
            "y": [8, 8, 4, 3, 4, 2],
        }
    )
    prepared = prepare(frame, guess_roles(frame, period="Year", group="Town").roles)
    assert prepared.data.groups == ("Ely", "Ely", "", "Rye", "Rye")
    assert "changes between periods for A" in prepared.notes[-1]
    found = group_scores(prepared.data, Model(), reference=["A", "B"])
    assert_scores(found.table["beta_group"], [0, 1, np.nan, np.nan, np.nan])
    assert "for C. It has no group." in found.notes[-2]
    assert "for D and E. Its group has no reference unit." in found.notes[-1]
    for groups, cause in (((), "No unit has a group"), (tuple("vwxyz"), "5 groups for 5 units")):
        with pytest.raises(DataError, match=cause):
            group_scores(replace(prepared.data, groups=groups), Model())


@pytest.mark.parametrize("c", [0, 0.03])
def test_scale_matches_the_reference(c):
    model = Model(Direction.oriented("input"), Noise.relative(1, 1), c)
    table = scale_efficiency(sample("electricity_distributors", 2), model).table
    expected = reference("scale").query("c == @c").set_index("unit")
    assert_scores(table.loc[expected.index, "scale_efficiency"], expected["scale_efficiency"])
    assert table["returns"].to_dict() == expected["returns"].to_dict()


def test_scale_without_a_meaning_has_a_reason_and_no_number():
    frame = pd.DataFrame({"x": [1, 2, 4], "y": [1, 4, 6]}, index=list("ABC"))
    data = Dataset.from_frame(frame, None, ["x"], ["y"])
    for direction in (Direction.oriented("both"), Direction.absolute(outputs=1), RANGE):
        with pytest.raises(ModelError, match="ratio of two efficiencies"):
            scale_efficiency(data, Model(direction))
    with pytest.raises(ModelError, match="negative values of"):
        scale_efficiency(losses(), Model(Direction.oriented("input"), rts="vrs"))
    smallest = scale_efficiency(data, Model(), reference=["B", "C"]).table.loc["A"]
    assert (np.isnan(smallest["scale_efficiency"]), smallest["returns"]) == (True, "")
    assert smallest["reason"].startswith("Under VRS: No mix")


@pytest.mark.parametrize(("case", "c"), [("strong", 0), ("strong-noisy", 0.02)])
def test_good_bad_matches_the_reference(case, c):
    frame = pd.read_csv(ROOT / "sample_data/oecd_emissions.csv")
    roles = guess_roles(frame, outputs=["Value added"], undesirable=["Emissions"]).roles
    data = prepare(frame, roles, period=2015).data
    result = solve(data, Model(GOOD_BAD, Noise.relative({"Emissions": 1}, 1), c))
    expected = reference("bad_outputs").query("case == @case").set_index("unit")["beta"]
    assert_scores(result.beta[expected.index], expected)
    assert not {"theta", "phi"} & set(result.table)
    steps = result.explain("AUS").eval("step / value")
    assert_scores(steps, expected["AUS"] * np.array([0, 0, -1, 1]))


def test_a_direction_that_leaves_pollution_unmoved_says_so():
    frame = pd.DataFrame({"Coal": 5, "Power": 10, "Smoke": [1, 9]}, index=["Clean", "Dirty"])
    data = Dataset.from_frame(frame, None, ["Coal"], ["Power"], undesirable=["Smoke"])
    only_dirty = Direction.absolute(*[pd.DataFrame({"Power": [1]}, index=["Dirty"])] * 2)
    directions = {name: Direction.oriented(name) for name in ("output", "both", "good-bad")}
    for name, direction in {**directions, "table": only_dirty}.items():
        notes = solve(data, Model(direction), units=["Dirty"]).notes
        assert ("leaves Smoke unmoved" in notes[0]) == (name in ("output", "table"))
    assert "unmoved" not in " ".join(additive(data, Model()).notes)
    with pytest.raises(ModelError, match="needs an undesirable output"):
        solve(losses(), Model(GOOD_BAD))


def test_the_range_direction_takes_losses_and_ignores_a_shift():
    data, model = losses(), Model(RANGE, rts="vrs")
    beta = solve(data, model).beta
    assert beta.min() == 0 < beta.max() < 1
    assert RANGE.table(data).loc["Fjord"].tolist() == [4, 110, 54, 13]
    assert_scores(solve(replace(data, values=data.values + 50), model).beta, beta)
    with pytest.raises(DataError, match="range direction"):
        solve(data, Model(RANGE))


@pytest.mark.parametrize("c", [0, 0.1])
def test_a_unit_that_is_best_in_everything_scores_0(c):
    frame = pd.DataFrame({"x": [1, 2, 3, 0], "y": [5, -1, 2, 0]}, index=[*"ABC", "silent"])
    data = Dataset.from_frame(frame, None, ["x"], ["y"])
    table = solve(data, Model(RANGE, c=c, rts="vrs")).table
    assert table["status"].tolist()[:3] == ["efficient", "inefficient", "inefficient"]
    # The others go the whole way to it, but for the margin on y.
    margin = 1.6448536 * c * 2**0.5
    assert_scores(table["beta"], [0, 1 - margin / 6, 1 - margin / 3, np.nan])


@pytest.mark.parametrize(
    ("direction", "efficiency"),
    [
        (Direction.oriented("input"), [1, 0.5, 0.25]),
        (Direction.oriented("output"), [1, 0.5, 0.25]),
        (Direction.proportional(outputs=2).associated(), [1, 0.5, 0.25]),
        (Direction.oriented("both"), None),
        (Direction.absolute(1, 1), None),
    ],
)
def test_efficiency_is_the_last_column_where_the_direction_has_one(direction, efficiency):
    table = solve(dataset([[1, 4], [1, 2], [4, 4]], 1), Model(direction)).table
    assert table.columns[-1] == ("efficiency" if efficiency else "reason")
    if efficiency:
        assert_scores(table["efficiency"], efficiency)
