"""Each awkward file gets the outcome that its README gives."""

import pandas as pd
import pytest
from reading_files import AWKWARD

from ccdea_core import (
    CcdeaError,
    Dataset,
    Model,
    Noise,
    guess_roles,
    inspect_table,
    prepare,
    read_table,
    solve,
)

SIDES = {"inputs": ["Staff", "Costs"], "outputs": ["Loans", "Deposits"]}
MODEL = Model(noise=Noise.relative(outputs=1), c=0.03)
EXPECTED = pd.read_csv(AWKWARD / "expected_scores.csv", keep_default_na=False)
NAME_COLUMNS = {
    "clean.csv": "Branch",
    "spanish_excel.csv": "Branch",
    "unicode_text.txt": "Branch",
    "name_last.csv": "Branch",
    "role_prefixes.csv": "DMU",
    "role_suffixes.csv": "Column 1",
    "report_layout.xlsx": "Branch",
}


def dataset(file, **stated):
    frame = read_table(AWKWARD / file)
    guess = guess_roles(frame, **stated)
    assert guess.certain
    return prepare(frame, guess.roles).data


def assert_expected(data, units=tuple(EXPECTED["unit"])):
    assert data.units == units
    assert solve(data, MODEL).beta.to_numpy() == pytest.approx(EXPECTED["beta"], abs=1e-6)


@pytest.mark.parametrize("file", NAME_COLUMNS)
def test_good_files_give_the_expected_scores(file):
    assert_expected(dataset(file, **SIDES))
    frame = read_table(AWKWARD / file)
    assert_expected(Dataset.from_frame(frame, name=NAME_COLUMNS[file], **SIDES))


@pytest.mark.parametrize("file", ["role_prefixes.csv", "role_suffixes.csv"])
def test_markers_need_no_stated_roles(file):
    assert_expected(dataset(file))


def test_a_file_without_header_numbers_its_columns_and_units():
    sides = {"inputs": ["3", "4"], "outputs": ["1", "2"]}
    assert_expected(dataset("no_header.dta", **sides), tuple("12345678"))
    frame = read_table(AWKWARD / "no_header.dta")
    assert_expected(Dataset.from_frame(frame, **sides), tuple("12345678"))


def test_the_report_accounts_for_every_row():
    reading = inspect_table(AWKWARD / "report_layout.xlsx")
    assert (reading.sheets, reading.sheet, reading.header_row) == (("Notes", "2025"), "2025", 4)
    assert reading.rows == tuple(range(5, 13))
    assert list(reading.left_out.index) == [1, 2, 13, 15]
    assert reading.preview.loc[4, "2"] == "Branch"
    assert any("Row 13" in note and "totals row" in note for note in reading.notes)
    assert any("Merged with a neighbour" in note for note in reading.notes)


def test_the_summary_names_each_choice():
    assert inspect_table(AWKWARD / "spanish_excel.csv").summary == (
        "Read 8 rows of 5 columns from cp1252 text separated by semicolons, with the header in "
        "row 1 and a decimal comma."
    )


@pytest.mark.parametrize(
    ("file", "message"),
    [
        ("question_mark.csv", r"Århus, Loans \(“\?”\)"),
        ("repeated_name.csv", "Málaga.*another name column.*repeated observations"),
        ("negative.csv", "(?s)(?=.*Besançon)(?=.*Loans)(?=.*absolute)"),
        ("no_inputs.csv", "Online"),
        ("header_only.csv", "no data rows"),
    ],
)
def test_bad_files_get_a_message_naming_the_cause(file, message):
    with pytest.raises(CcdeaError, match=message):
        solve(dataset(file, **SIDES), MODEL)
    with pytest.raises(CcdeaError, match=message):
        solve(Dataset.from_frame(read_table(AWKWARD / file), name="Branch", **SIDES), MODEL)
