"""Files with repeated names or a table for each period, on the command line and the Data page."""

import io
import runpy

import pandas as pd
import pytest
from app_cases import DATA, ccdea
from dashboard_app import ROOT, App, reference

from ccdea_app.analyses import tasks
from ccdea_app.sharing.kept import KeptWork, Packer
from ccdea_app.sharing.saved import open_study, save_study
from ccdea_app.study import DataFile, DataSource, Study

FILES = DATA / "more_field_files"
SIDES = "--inputs Staff,Rent --outputs Visits"


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(FILES)


def run(words, *more):
    return ccdea(*words.split(), "--rts", "vrs", *more)


@pytest.fixture
def plain(tmp_path):
    """Write a frame as an ordinary file, and run a command on it."""

    def ran(command, frame, flags=SIDES):
        frame.to_csv(tmp_path / "plain.csv", index=False)
        return ccdea(command, tmp_path / "plain.csv", *flags.split(), "--rts", "vrs")

    return ran


def offices():
    frame = pd.read_csv("deap_panel.dta", sep=" ", names=["Visits", "Staff", "Rent"])
    names = ["Alder", "Birch", "Cedar", "Damson", "Elm"]
    return frame.assign(Office=names * 3, Year=sorted([2021, 2022, 2023] * 5))


def test_two_keys_are_refused_with_the_cause_and_then_name_ten_units(plain):
    refused = run(f"solve two_keys.csv {SIDES}")
    assert refused.code != 0
    assert "--name Office,Sector" in refused.err
    ran = run(f"solve two_keys.csv {SIDES} --name Office,Sector")
    frame = pd.read_csv("two_keys.csv")
    frame["Office"] += " / " + frame.pop("Sector")
    assert (len(ran.beta), ran.out) == (10, plain("solve", frame).out)
    assert "means over 2 periods" in ran.err


def test_a_panel_is_found_under_unknown_headings(plain):
    frame = pd.read_csv("unknown_headings_panel.csv")
    frame.columns = ["Branch", "Year", "Staff", "Rent", "Visits"]
    ran = run("change unknown_headings_panel.csv --inputs 3,4 --outputs 5")
    assert (len(ran.table), ran.out) == (5, plain("change", frame).out)


def test_one_process_does_not_pass_for_its_unit():
    ran = run("solve process_rows.csv --complete-only")
    assert ran.code != 0
    assert "parts of units" in ran.err


def test_blocks_are_periods_for_change_and_solve_reads_the_first(plain):
    assert run(f"change year_blocks.csv {SIDES}").out == plain("change", offices()).out != ""
    ran = run(f"solve year_blocks.csv {SIDES}")
    assert ran.out == plain("solve", offices().query("Year == 2023")).out
    assert "--periods-in-tables" in ran.err


def test_sheets_are_periods_for_change_and_solve_reads_the_first(plain):
    sheets = pd.read_excel("sheet_a_year.xlsx", sheet_name=None, engine="calamine")
    panel = pd.concat(frame.assign(Year=year) for year, frame in sheets.items())
    assert run("change sheet_a_year.xlsx").out == plain("change", panel, "").out != ""
    ran = run("solve sheet_a_year.xlsx")
    assert ran.out == plain("solve", sheets["2021"], "").out
    assert "--periods-in-tables" in ran.err


def test_deaps_stacked_rows_need_the_number_of_periods(plain, tmp_path):
    words = "change deap_panel.dta --inputs 2,3 --outputs 1"
    assert "--periods N" in run(words).err
    expected = list(plain("change", offices()).table["index"])
    assert list(run(f"{words} --periods 3").table["index"]) == pytest.approx(expected)
    run(f"{words.replace('change', 'solve')} --periods 3", "--output", tmp_path / "saved.json")
    assert open_study((tmp_path / "saved.json").read_bytes()).source.file.options.periods == 3


def test_months_with_a_dot_are_in_calendar_order():
    ran = run("change month_dot_year.csv --period Month --inputs Staff --outputs Sales")
    table = pd.read_csv(io.StringIO(ran.out), dtype={"period": str})
    assert list(table["period"]) == ["12.2019", "01.2020"] * 2
    assert list(table["index"]) == pytest.approx([1.1] * 4)


@pytest.mark.parametrize(
    ("typed", "named", "note"),
    [
        ("3,4 --outputs 6", "Rent,Solved --outputs Appeals", "3 is Rent (column D)"),
        ("C,D --outputs F", "Staff,Rent --outputs Solved", "C is Staff, D is Rent and F is Solved"),
    ],
)
def test_a_note_names_the_columns_taken_by_position_or_letter(typed, named, note):
    ran = run(f"solve blank_column_positions.xlsx --inputs {typed}")
    assert ran.out == run(f"solve blank_column_positions.xlsx --inputs {named}").out != ""
    assert note in ran.err


def test_two_name_columns_survive_saving_and_the_script(tmp_path):
    words = f"solve two_keys.csv {SIDES} --name Office,Sector"
    for name in ("saved.json", "script.py"):
        assert run(words, "--output", tmp_path / name).code == 0
    expected = run(words).beta.to_dict()
    assert ccdea("solve", tmp_path / "saved.json").beta.to_dict() == expected
    table = runpy.run_path(str(tmp_path / "script.py"))["table"]
    assert table["beta"].to_dict() == pytest.approx(expected, abs=1e-6)


def test_the_data_page_offers_the_second_name_and_warns_until_each_role_is_checked():
    app = App("data").upload(FILES / "two_keys.csv").press("Take the name from Office and Sector")
    assert "10 units (means over 2 periods)" in app.words("success")
    assert "Name, with Office and Sector" in app.widget("Staff").options
    app.set("Rent", "Ignore")
    assert "guess from the order of the columns: Staff as input and Visits" in app.words("warning")
    assert "guess" not in app.press("That is right").words("warning")


def test_sheets_stay_periods_when_saved_or_kept():
    file = DataFile("years.xlsx", (FILES / "sheet_a_year.xlsx").read_bytes())
    study = Study(DataSource(file.read_with(periods_in_tables=True)))
    assert open_study(save_study(study)).source.file == study.source.file
    assert Packer().unpack(*Packer().pack(KeptWork(study))).study == study


def test_repeated_observations_from_upload_to_scores():
    app = App("data").upload(ROOT / "sample_data" / "rice_farms.csv")
    for column, role in {"Labour": "Input", "Fertiliser": "Input", "Rice": "Output"}.items():
        app.set(column, role)
    summary = app.words("success").replace("\u00a0", " ")
    assert "43 units (means over 8 periods), 3 inputs and 1 output" in summary
    app.go_to("results")
    found = app.session.results.get(tasks.scores(app.study.source, app.study.settings).key).beta
    assert found.to_dict() == pytest.approx(reference("rice-standard-error").to_dict(), abs=1e-6)
