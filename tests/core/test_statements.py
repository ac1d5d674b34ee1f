"""Stating data, directions, noise and models, and the messages for nonsense."""

import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pandas as pd
import pytest
from core_cases import assert_scores, dataset, schools

import ccdea_core
from ccdea_core import (
    LIMITS,
    CcdeaError,
    DataError,
    Dataset,
    Direction,
    Model,
    Noise,
    additive,
    critical_noise,
    solve,
    sweep,
)

FRAME = pd.DataFrame({"Name": ["A", "NA", "C"], "x": [1, 2, 4], "y": [2, 3, 4], "z": [3, 1, 2]})
SMALL = Dataset.from_frame(FRAME, "Name", ["x"], ["y", "z"])


def from_frame(frame=FRAME, **changes):
    return Dataset.from_frame(
        frame, **{"name": "Name", "inputs": ["x"], "outputs": ["y"], **changes}
    )


def with_matrix(matrix):
    return Noise.covariance({"y": matrix}).deviations(SMALL)


NONSENSE = {
    "cannot be negative": lambda: Model(c=-1),
    "c must be a finite number": lambda: Model(c=np.nan),
    "noise on z is over a million": lambda: sweep(SMALL, Model(), c=[0, 1e12]),
    "above 0": lambda: Model(alpha=0),
    "use α = 0.05": lambda: Model(alpha=0.95),
    "L = 1.2 above the upper bound U = 0.8": lambda: Model(rts=(1.2, 0.8)),
    "0 ≤ L ≤ 1 ≤ U": lambda: Model(rts=(np.nan, 2)),
    "crs, vrs": lambda: Model(rts="12"),
    "independent or any": lambda: Model(joint="yes"),
    "must be a Direction": lambda: Model(direction=[1, 1]),
    "weights are all zero": lambda: Model(weights=[0, 0]),
    "zero for every variable": lambda: Direction.proportional(),
    r"not -1 \(y\)": lambda: Direction.absolute(outputs={"y": -1}),
    "given as numbers": lambda: Noise.relative(outputs="much"),
    "from 0 to 1": lambda: Noise.absolute(outputs=1, correlation=-0.2),
    r"needs 2 values.*\(y and z\)": lambda: solve(SMALL, Model(Direction.absolute(0, [1, 2, 3]))),
    "no output named “x”": lambda: solve(SMALL, Model(noise=Noise.absolute(outputs={"x": 1}))),
    "no row for C": lambda: Direction.absolute(outputs=SMALL.frame[:2]).table(SMALL),
    "reference set is empty": lambda: solve(SMALL, Model(), reference=[]),
    "no unit named “D”": lambda: solve(SMALL, Model(), units=["D"]),
    "clarabel or ecos": lambda: solve(SMALL, Model(), solver="best"),
    "Pass a Dataset": lambda: solve(FRAME, Model()),
    "slacks=False": lambda: solve(SMALL, Model(), slacks=False).targets,
    "at least one value of c": lambda: sweep(SMALL, Model(), c=[]),
    "sweep is too large": lambda: sweep(SMALL, Model(), range(100), np.linspace(0.1, 0.5, 100)),
    "individual chance constraints": lambda: additive(SMALL, Model(joint="any")),
    r"MIP.*NA \(y\)": lambda: additive(from_frame(FRAME.assign(y=[1, 0, 1])), Model(weights="mip")),
    "RAM.*0 for y": lambda: additive(from_frame(FRAME.assign(y=1)), Model(weights="ram")),
    "one role only, but x": lambda: from_frame(outputs=["x"]),
    "at least one output": lambda: from_frame(outputs=[]),
    "no column named “w”": lambda: from_frame(inputs=["w"]),
    "only one unit": lambda: from_frame(FRAME[:1]),
    "no data rows": lambda: from_frame(FRAME[:0]),
    "row 2 has none": lambda: from_frame(FRAME.assign(Name=["A", None, "C"])),
    "named A.*repeated observations": lambda: from_frame(FRAME.assign(Name=["A", "A ", "C"])),
    "zero for NA": lambda: from_frame(FRAME.assign(x=[1, 0, 1])),
    "3 cells have no usable": lambda: from_frame(FRAME.assign(x=pd.Timestamp("2020-01-01"))),
    r"NA \(y\).*absolute.*VRS": lambda: solve(from_frame(FRAME.assign(y=[1, -1, 1])), Model()),
    "only non-discretionary": lambda: solve(from_frame(non_discretionary=["y"]), Model()),
    "limit is 50,000": lambda: dataset(np.ones((LIMITS.units + 1, 2)), 1),
    "limit is 50.": lambda: dataset(np.ones((3, LIMITS.variables + 1)), 1),
    "limit is 2,000": lambda: with_matrix(np.zeros((LIMITS.dense_units + 1,) * 2)),
    "not symmetric": lambda: with_matrix([[1, 0.5, 0], [0, 1, 0], [0, 0, 1]]),
    "not positive semidefinite": lambda: with_matrix([[1, 2, 0], [2, 1, 0], [0, 0, 1]]),
    "has 2 rows": lambda: with_matrix(np.eye(2)),
    "only once for NA": lambda: Noise.observed(
        {"y": pd.DataFrame([[1, 2], [1, None], [3, 4]], index=SMALL.units)}
    ).deviations(SMALL),
}


@pytest.mark.parametrize("message", NONSENSE)
def test_nonsense_gets_a_message_that_names_the_cause(message):
    with pytest.raises(CcdeaError, match=message):
        NONSENSE[message]()


def test_every_bad_cell_is_named_at_once():
    with pytest.raises(DataError, match=r"A, y \(“\?”\); C, x \(empty\)") as caught:
        from_frame(FRAME.assign(x=[1, 2, None], y=["?", "3", 4]))
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.cells, error.units) == ((("A", "y"), ("C", "x")), ("A", "C"))


def test_names_and_notes():
    data = from_frame(FRAME.assign(Name=[7.0, 8.0, 9.5], y=1), name=" name", inputs="X")
    assert (data.units, data.inputs) == (("7", "8", "9.5"), ("x",))
    assert ["few" in data.notes[0], "y is constant" in data.notes[1]] == [True, True]
    assert from_frame(name=None).units == ("1", "2", "3")
    assert schools().notes == ()


def test_every_way_of_giving_numbers_means_the_same():
    by_unit = pd.DataFrame({"z": 2.0, "Y": 0.0}, index=["C", "Other", "na", "A"])
    for outputs in ([0, 2], {"Z": 2}, pd.Series({"z": 2}), by_unit):
        assert (Direction.absolute(outputs=outputs).table(SMALL) == [0, 0, 2]).all(axis=None)
        assert (Noise.absolute(outputs=outputs).deviations(SMALL) == [0, 0, 2]).all(axis=None)


def test_directions_a_unit_at_a_time():
    own_outputs = Direction.absolute(outputs=schools().frame)
    associated = Direction.oriented("output").associated()
    assert associated.associated() == Direction.oriented("output")
    assert_scores(*(solve(schools(), Model(d, c=0.5)).beta for d in (own_outputs, associated)))


def test_theta_and_phi_belong_to_radial_models():
    tables = {
        o: solve(SMALL, Model(Direction.oriented(o))).table for o in ("input", "output", "both")
    }
    assert_scores(tables["input"]["theta"], [1, 0.75, 0.5])
    assert_scores(tables["output"]["phi"], [1, 4 / 3, 2])
    assert not {"theta", "phi"} & set(tables["both"])


def test_a_non_discretionary_variable_has_no_step_and_no_weight():
    frame = pd.DataFrame({"x": [1, 1, 2], "size": [1, 5, 1], "y": [1, 1, 1]})
    roles = {"inputs": ["x", "size"], "outputs": ["y"]}
    model = Model(Direction.oriented("input"))
    free = solve(Dataset.from_frame(frame, **roles), model).table
    fixed = solve(Dataset.from_frame(frame, **roles, non_discretionary=["size"]), model).table
    assert list(free["status"]) == ["efficient", "weakly efficient", "weakly efficient"]
    assert list(fixed["status"]) == ["efficient", "efficient", "inefficient"]
    assert_scores(fixed["theta"], [1, 1, 0.5])


def test_an_undesirable_output_is_an_input():
    data = from_frame(outputs=["y", "z"], undesirable=["z"])
    assert (data.inputs, data.outputs, data.undesirable) == (("x", "z"), ("y",), ("z",))


def test_a_vanishing_direction_is_unbounded_with_its_reason():
    table = solve(from_frame(FRAME.assign(y=[1, 0, 1])), Model(c=0.1)).table
    assert list(table["status"]) == ["efficient", "unbounded", "inefficient"]
    assert table.loc["NA", ["beta", "rank"]].isna().all()
    assert "direction is zero" in table.loc["NA", "reason"]


@pytest.mark.parametrize("rts", ["crs", "vrs", (0.5, 2)])
def test_a_unit_alone_in_the_reference_set_is_efficient(rts):
    table = solve(SMALL, Model(c=0.1, rts=rts), reference=["A"]).table
    assert table.loc["A", "status"] == "efficient"
    assert table.loc["C", "status"] in ("inefficient", "super-efficient")


def test_a_matrix_is_matched_by_name_and_repaired_with_a_note():
    root = np.array([1, 2 / 3, 3 / 7])
    names = ["C", "A", "NA"]
    matrix = pd.DataFrame(np.outer(root, root).round(4), names, names)[["A", "NA", "C"]]
    noise = Noise.covariance({"y": matrix})
    assert_scores(noise.deviations(SMALL)["y"], root[[1, 2, 0]], 1e-4)
    assert "rounding" in noise.notes(SMALL)[0]
    assert Noise.covariance({"y": np.outer(root, root)}).notes(SMALL) == ()


def test_observations_may_be_unbalanced_and_sources_add():
    table = pd.DataFrame([[1, 2, 6], [1, None, 3], [0.1, 0.1, 0.1]], index=SMALL.units)
    for options in ({}, {"covariance": True}, {"covariance": True, "shrinkage": 0.3}):
        noise = Noise.observed({"y": table}, of="mean", **options)
        assert_scores(noise.deviations(SMALL)["y"], table.sem(axis=1), 1e-12)
    both = noise + Noise.absolute(outputs={"y": 2})
    assert_scores(both.deviations(SMALL)["y"], np.hypot(table.sem(axis=1), 2), 1e-12)


def test_statements_and_results_cannot_be_changed():
    steps = [1.0, 1.0]
    model = Model(Direction.proportional(outputs=steps), weights={"y": 1})
    steps[0] = 9
    assert replace(model, c=0) == model
    result = solve(SMALL, model)
    table, beta = result.table, result.beta
    table["beta"] = beta.iloc[0] = 7
    assert_scores(result.beta, [0, 1 / 3, 1])
    with pytest.raises(FrozenInstanceError):
        model.c = 1
    with pytest.raises(ValueError, match="read-only"):
        SMALL.values[0, 0] = 9


def test_peer_counts_leave_out_the_unit_itself():
    assert solve(SMALL, Model()).peer_counts.to_dict() == {"A": 2, "NA": 0, "C": 0}


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(ccdea_core, name).__doc__ for name in ccdea_core.__all__)


def test_tables_numbered_from_zero_are_matched_by_name_only_if_the_units_are():
    variances = pd.DataFrame(np.diag([0, 1, 4.0]))
    for names, expected in (([2, 0, 1], [2, 0, 1]), ([1, 2, 3], [0, 1, 2])):
        data = from_frame(FRAME.assign(Name=names))
        assert list(Noise.covariance({"y": variances}).deviations(data)["y"]) == expected
    direction = Direction.absolute(outputs=pd.DataFrame({"y": [1, 1, 100]}))
    assert_scores(solve(data, Model(direction), units=["2"]).beta, [1])


def test_a_non_discretionary_variable_keeps_its_value_as_its_target():
    frame = pd.DataFrame({"x": [1, 1], "z": [1, 5], "y": [10, 5]})
    data = Dataset.from_frame(frame, None, ["x", "z"], ["y"], non_discretionary=["x", "z"])
    result = solve(data, Model(Direction.absolute(outputs=1)))
    assert_scores(result.targets.loc["2"], [1, 5, 10])
    assert "theta" not in result.table


def test_sweeps_and_critical_noise_carry_the_warnings():
    table = pd.DataFrame([[1, 2], [1, 3], [4, 4.5]], index=SMALL.units)
    model = Model(noise=Noise.observed({"y": table}, covariance=True))
    for notes in (
        sweep(SMALL, model, np.array(0.5)).notes,
        critical_noise(SMALL, model).attrs["notes"],
    ):
        assert "cancel noise" in notes[-1]
