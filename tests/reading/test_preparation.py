"""From roles to data, and noise from data."""

import numpy as np
import pandas as pd
import pytest
from reading_files import ROOT, TABLE, prepared, read, text

from ccdea_core import (
    CcdeaError,
    DataError,
    Direction,
    Model,
    Noise,
    guess_roles,
    prepare,
    read_covariance,
    read_unit_table,
    solve,
    unit_names,
)

PANEL = "Farm,Year,x,y\nB,2021,4,10\nB,2020,2,14\nA,2020,5,7\nA,2021,5,9\nA,2022,8,14\nC,2022,1,3\n"
SPREADS = "DMU,x,y1,y1_sd,y2,y2_var\nA,1,10,0.5,7,4\nB,2,12,0,9,9\nC,3,11,2,4,1\n"
MATRIX = np.array([[4.0, 1, 2], [1, 9, 0.5], [2, 0.5, 16]])


@pytest.mark.parametrize(
    ("case", "alpha", "options"),
    [
        ("rice-standard-error", 0.05, {"of": "mean"}),
        ("rice-spread", 0.2, {}),
        ("rice-sample-covariance", 0.2, {"covariance": True}),
    ],
)
def test_rice_reference_scores(case, alpha, options):
    scores = pd.read_csv(ROOT / "tests/data/reference/scores.csv")
    expected = scores[scores["case"] == case].set_index("unit")["beta"]
    inputs = ["Area", "Labour", "Fertiliser"]
    rice = prepared(ROOT / "sample_data/rice_farms.csv", inputs=inputs, outputs=["Rice"])
    noise = Noise.observed({"Rice": rice.observations["Rice"]}, **options)
    beta = solve(rice.data, Model(noise=noise, c=1, alpha=alpha), slacks=False).beta
    assert len(expected) == 43
    assert beta.to_dict() == pytest.approx(expected.to_dict(), rel=1e-6, abs=1e-6)


def test_an_unbalanced_panel_gives_means_and_observations():
    panel = prepared(PANEL)
    assert panel.data.units == ("B", "A", "C")
    assert panel.data.values.tolist() == [[3, 12], [6, 10], [1, 3]]
    assert panel.periods == ("2020", "2021", "2022")
    assert panel.observations["y"].fillna(0).to_numpy().tolist() == [
        [14, 10, 0],
        [7, 9, 14],
        [0, 0, 3],
    ]
    assert "no spread to measure: C" in panel.notes[1]
    with pytest.raises(DataError, match="only once for C"):
        Noise.observed(panel.observations).deviations(panel.data)


def test_one_period_alone():
    year = prepared(PANEL, period=2020)
    assert (year.data.values.tolist(), year.observations) == ([[2, 14], [5, 7]], {})
    assert year.notes == ("Only period 2020 is used. It has no row for C.",)


def test_every_bad_cell_is_named_and_leaving_out_its_units_mends_it():
    content = PANEL.replace("2,14", "?,") + "D,2020,1,n/a\n"
    with pytest.raises(DataError, match=r"B in 2020, x \(“\?”\); B in 2020, y \(empty\)") as caught:
        prepared(content)
    assert caught.value.cells == (("B", "x"), ("B", "y"), ("D", "y"))
    mended = prepared(content, leave_out=[*caught.value.units, "Z"])
    assert mended.data.units == ("A", "C")
    assert mended.notes[:2] == (
        "Left out on request: B and D.",
        "There is no unit named “Z” to leave out.",
    )


def test_a_row_without_a_name_can_be_left_out():
    content = text([*TABLE, ["", 5, 700, 90]])
    with pytest.raises(DataError, match=r"Branch is empty in \(data row 5") as caught:
        prepared(content)
    assert len(prepared(content, leave_out=caught.value.units).data.units) == 4


def test_numbered_units_keep_their_numbers():
    content = text([row[1:] for row in TABLE])
    assert unit_names(read(content).frame, {}) == ["1", "2", "3", "4"]
    assert prepared(content, leave_out=["2"]).data.units == ("1", "3", "4")


def test_a_corrected_cell_may_be_text():
    frame = read(text(TABLE).replace("1210", "?")).frame
    frame.loc[2, "Costs"] = "1210"
    assert prepare(frame, guess_roles(frame).roles).data.frame.loc["East", "Costs"] == 1210


def test_every_role_reaches_the_dataset():
    roles = {"DMU": "name", "x": "non-discretionary input", "y1": "undesirable output"}
    data = prepare(read(SPREADS).frame, {**roles, "y2": "output", "y2_var": "input"}).data
    assert (data.inputs, data.outputs) == (("x", "y2_var", "y1"), ("y2",))
    assert (data.non_discretionary, data.undesirable) == (("x",), ("y1",))


def test_deviation_and_variance_columns_become_noise():
    table = prepared(SPREADS)
    assert list(table.deviations) == ["y1", "y2"]
    deviations = table.deviation_noise().deviations(table.data)
    assert deviations.to_numpy().tolist() == [[0, 0.5, 2], [0, 0, 3], [0, 2, 1]]
    with pytest.raises(CcdeaError, match="Loans_sd"):
        prepared(text(TABLE)).deviation_noise()


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (PANEL + "A,2020,1,1\n", {}, "more for A in 2020"),
        (PANEL + "A,,1,1\n", {}, "Year is empty in a row of A"),
        (PANEL, {"period": 1999}, "no period “1999”. The periods are 2020, 2021 and 2022"),
        (PANEL, {"leave_out": list("ABC")}, "Every unit is left out"),
        (SPREADS.replace("0.5", "-0.5"), {}, r"negative, as it is for A \(y1_sd\)"),
        (SPREADS.replace("0.5", ""), {}, r"A, y1_sd \(empty\)"),
        (SPREADS.replace("y2_var", "y1_var"), {}, "both give the noise of y1"),
    ],
)
def test_faults_of_the_table_are_named(content, options, message):
    with pytest.raises(DataError, match=message):
        prepared(content, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": "imput"}, "“imput”, given for x, is not a role"),
        ({"Farm": "group", "Year": "group"}, "Only one column can be the group"),
        ({"z": "input"}, "no column named “z”"),
        ({"Farm": "ignore"}, "need a name column"),
        ({"Year": "ignore"}, "More than one row is named B and A"),
        ({"y": "ignore"}, "at least one output"),
    ],
)
def test_faults_of_the_roles_are_named(change, message):
    roles = {"Farm": "name", "Year": "period", "x": "input", "y": "output"}
    with pytest.raises(DataError, match=message):
        prepare(read(PANEL).frame, roles | change)


@pytest.mark.parametrize(
    ("units", "header"),
    [
        (["A", "NA", "Total"], None),
        (["1", "2", "3"], None),
        (["205", "17", "9"], None),
        (["Site 1", "Site 2", "Site 3"], ["Site.1", "Site.2", "Site.3"]),
    ],
)
def test_a_covariance_matrix_is_matched_by_name(units, header):
    written = pd.DataFrame(MATRIX, index=units, columns=header or units).iloc[:, [2, 0, 1]]
    matrix = read_covariance(written.to_csv().encode())
    assert list(matrix.index) == list(matrix.columns) == units
    assert matrix.to_numpy().tolist() == MATRIX.tolist()


def test_no_row_of_a_matrix_is_taken_for_a_total():
    loadings = np.array([1.0, 2, 4, 7])
    written = pd.DataFrame(np.outer(loadings, loadings), index=list("ABCD"), columns=list("ABCD"))
    assert read_covariance(written.to_csv().encode()).shape == (4, 4)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("4,1\n1,9\n", "needs names"),
        (",A,B\nA,4,1\nB,1,9\nC,2,2\n", "3 rows and 2 columns"),
        (",A,B\nA,4,1\nC,1,9\n", "no column for C"),
        (",A,B\nA,4,\nB,1,9\n", r"A, B \(empty\)"),
        (",A,B\nA,4,1\nA,1,9\n", "More than one row is named A"),
    ],
)
def test_faults_of_a_matrix_are_named(content, message):
    with pytest.raises(DataError, match=message):
        read_covariance(content.encode())


@pytest.mark.parametrize(
    "content",
    [
        "DMU;y2;X\nC;0,5;0\nA;1;2\nB;3;0\nZ;9;9\n",
        ",DMU,y2,x\n0,C,0.5,0\n1,A,1,2\n2,B,3,0\n",
        "y2,x,DMU\n0.5,0,C\n1,2,A\n3,0,B\n",
    ],
)
def test_a_table_of_directions(content):
    table = read_unit_table(content.encode())
    in_force = Direction.absolute(inputs=table, outputs=table).table(prepared(SPREADS).data)
    assert in_force.to_numpy().tolist() == [[2, 0, 1], [0, 0, 3], [0, 0, 0.5]]
