"""Layouts from users' files: each gives the depots' scores, or says what to do."""

import pandas as pd
import pytest
from reading_files import FIELD, unzipped, zipped

from ccdea_core import DataError, Model, guess_roles, inspect_table, prepare, read_table, solve

SIDES = {"inputs": ["Staff", "Cost"], "outputs": ["Loads"]}
VRS = Model(rts="vrs")
SCORES = dict.fromkeys(["Aster", "Birch", "Cedar", "Dune", "Elm"], 0)
SCORES |= {"Fjord": 0.444444, "Glen": 0.395833, "Heath": 0.527778, "Iris": 0.196970}


def prepared(file, stated=None, choices=None, **options):
    frame = read_table(FIELD / file, **options)
    guess = guess_roles(frame, **stated or {})
    assert guess.certain
    return prepare(frame, guess.roles, **choices or {})


@pytest.mark.parametrize(
    ("file", "stated", "options"),
    [
        ("depots.csv", {}, {}),
        ("depots.csv.gz", {}, {}),
        ("depots.dta", SIDES, {}),
        ("depots.sav", SIDES, {}),
        ("depots.RData", SIDES, {}),
        ("depots.rds", SIDES, {}),
        ("solver_weights.xlsx", {}, {}),
        ("portal_export.csv", {"inputs": ["2", "4"], "outputs": ["6"]}, {}),
        ("units_in_columns.csv", {}, {}),
        ("units_in_columns.csv", {}, {"transpose": True}),
        ("split_inputs.csv", SIDES, {"join": FIELD / "split_outputs.csv"}),
        ("split_sheets.xlsx", {}, {}),
    ],
)
def test_the_same_scores_as_the_plain_file(file, stated, options):
    beta = solve(prepared(file, stated, **options).data, VRS).beta
    assert beta.to_dict() == pytest.approx(SCORES, abs=1e-6)


def test_a_period_of_zeros_is_not_averaged_in():
    with_zeros, skipped = prepared("zero_period.csv"), prepared("zero_period.csv", skip_rows=[22])
    pd.testing.assert_frame_equal(with_zeros.data.frame, skipped.data.frame)
    pd.testing.assert_frame_equal(with_zeros.observations["Cost"], skipped.observations["Cost"])
    assert "0 for Cedar in 2023" in with_zeros.notes[0]
    assert "0 for Cedar" in prepared("zero_period.csv", choices={"period": 2023}).data.notes[0]


def test_a_row_of_weights_is_left_out_with_a_note():
    (note,) = inspect_table(FIELD / "solver_weights.xlsx").notes
    assert note.startswith("Row 12 (“Weights | 0.02 | 0.003 | 0.0125”) was left out")


def test_a_portal_export_loses_its_totals_and_keeps_its_stacked_headings():
    reading = inspect_table(FIELD / "portal_export.csv")
    assert list(reading.frame.columns[1::2]) == ["Staff Count", "Cost Count", "Loads Count"]
    notes = " ".join(reading.notes)
    assert all(f"(“{label}" in notes for label in ("Total*", "Chosen**", "DEPOTS"))


def test_prefixed_tags_get_the_message_of_plain_ones():
    parts, sheet = unzipped((FIELD / "prefixed_tags.xlsx").read_bytes()), "xl/worksheets/sheet1.xml"
    plain = parts[sheet].replace(b"<x:", b"<").replace(b"</x:", b"</").replace(b":x=", b"=")
    messages = []
    for content in (zipped(parts), zipped(parts | {sheet: plain})):
        frame = read_table(content)
        with pytest.raises(DataError, match="formula without a result") as caught:
            prepare(frame, guess_roles(frame).roles)
        messages.append((str(caught.value), frame.attrs["notes"]))
    assert messages[0] == messages[1]


def test_periods_in_columns_are_pointed_out_and_can_be_read():
    reading = inspect_table(FIELD / "wide_panel.csv")
    assert "look like periods (2021 and 2022)" in reading.offers["periods_in_columns"]
    assert reading.offers["periods_in_columns"] in reading.notes
    panel = prepared("wide_panel.csv", periods_in_columns=True)
    assert (panel.data.variables, panel.periods) == (("Input", "Output"), ("2021", "2022"))
    assert list(panel.observations["Output"].loc["Birch"]) == [24, 32]


def test_a_long_panel_is_read_as_one():
    panel = prepared("long_panel.csv")
    assert (panel.data.units, panel.periods) == (tuple(SCORES), ("2021", "2022"))
    assert list(panel.observations["Cost"].loc["Iris"]) == [450, 452]


def test_a_repeated_name_is_shown_with_its_rows_and_can_be_numbered():
    with pytest.raises(DataError, match=r"Cedar \(rows 4 and 11\)") as caught:
        prepared("same_name.csv")
    numbered = prepared("same_name.csv", choices={caught.value.option: True})
    assert numbered.data.frame.loc[["Cedar (1)", "Cedar (2)"], "Loads"].tolist() == [60, 41]
    assert "Cedar (1) and Cedar (2)" in numbered.notes[0]


def test_rows_are_not_called_the_files_once_they_are_reordered():
    frame = read_table(FIELD / "same_name.csv").sort_values("Depot").reset_index(drop=True)
    with pytest.raises(DataError, match=r"Cedar \(data rows 3 and 4\)"):
        prepare(frame, guess_roles(frame).roles)


def test_many_gaps_get_a_short_message_and_a_way_out():
    with pytest.raises(DataError, match=r"60 cells .* all in Cost") as caught:
        prepared("many_missing.csv")
    assert (len(str(caught.value)) < 250, len(caught.value.cells)) == (True, 60)
    complete = prepared("many_missing.csv", choices={caught.value.option: True})
    assert complete.data.units == tuple(f"Depot {number}" for number in range(2, 121, 2))
    assert "60 incomplete units were left out" in complete.notes[0]


def test_the_only_text_names_the_units_whatever_its_heading():
    data = prepared("time_column.csv", {"inputs": ["Folha"], "outputs": ["Pontos"]}).data
    assert data.units == tuple(SCORES)


@pytest.mark.parametrize(
    ("file", "inputs", "outputs"),
    [
        ("roles_chinese.csv", ("投入1", "投入2", "非期望产出1"), ("产出1", "产出2")),
        ("roles_prefix.csv", ("i_staff", "i_cost", "i_space", "i_fuel"), ("o_loads",)),
        ("roles_apostrophe.xlsx", ("Staff", "Cost"), ("Loads", "Calls", "Visits")),
    ],
)
def test_roles_come_from_the_headings(file, inputs, outputs):
    data = prepared(file).data
    assert (data.inputs, data.outputs) == (inputs, outputs)
