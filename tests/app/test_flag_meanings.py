"""Each flag does what it seems to say, or a note says that it does not."""

import runpy
import shlex

import pytest
from app_cases import ROOT, ccdea

BRANCHES = """Branch,Staff,Costs,Loans,Deposits
A,12,840,310,1450
B,18,1210,395,2300
C,9,700,180,1120
D,25,1980,640,2150
E,14,1100,270,1380
"""
TABLE = "b.csv --inputs Staff,Costs --outputs Loans,Deposits"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "b.csv").write_text(BRANCHES)

    def command(line):
        ran = ccdea(*shlex.split(line))
        assert ran.code == 0, ran.err
        return ran

    return command


def test_lists_that_are_given_twice_are_joined(run):
    apart = "--inputs Staff --inputs Costs --outputs Loans,Deposits --leave-out A --leave-out B"
    joined = run(f"sweep {TABLE} --leave-out A,B --c 0,5")
    assert run(f"sweep b.csv {apart} --c 0 --c 5").out == joined.out
    assert list(joined.table["unit"]) == list("CDECDE")


def test_counts_are_taken_as_given_and_survive_saving(run, tmp_path):
    (tmp_path / "c.csv").write_text("Ward,Beds,Births,Births_sd\nA,4,400,20\nB,5,100,10\nC,2,9,3\n")
    start = "solve c.csv --inputs Beds --outputs Births --noise"
    assert run(f"{start} counts").out == run(f"{start} columns").out
    run(f"{start} counts --output c.json")
    assert run("solve c.json").out == run(f"{start} columns").out


def test_limits_of_an_interval_are_noise_columns_and_survive_saving(run):
    file = shlex.quote(str(ROOT / "tests/data/more_field_files/confidence_limits.csv"))
    start = f"solve {file} --inputs Staff --outputs Rate"
    ran = run(f"{start} --noise columns")
    assert ran.out == run(f"{start} --c {8 / 3.92}").out
    assert "95% interval" in ran.err
    run(f"{start} --noise columns --output c.json")
    assert run("solve c.json").out == ran.out


def test_an_undesirable_output_keeps_its_place_in_the_list_of_outputs(run):
    start = f"solve {TABLE} --undesirable Deposits --d"
    assert run(f"{start} 0,0,1,0").out == run(f"{start} Loans=1").out
    assert run(f"{start} 0,0,1,0").out != run(f"{start} Deposits=1").out


def test_columns_retyped_over_a_saved_analysis_keep_their_new_order(run):
    run(f"solve {TABLE} --output first.json")
    run("solve first.json --inputs Costs,Staff --output second.json")
    by_place = run("solve second.json --d 1,0,0,0 --table targets")
    assert by_place.out.startswith("unit,Costs,Staff,")
    assert by_place.out == run("solve second.json --d Costs=1 --table targets").out


def test_saved_settings_for_a_variable_that_is_gone_are_pointed_out(run):
    run(f"solve {TABLE} --noisy Loans --c 10 --d 0,0,1,1 --output saved.json")
    notes = run("solve saved.json --outputs Deposits").err
    assert "saved noise for Loans is unused" in notes
    assert "saved direction for Loans is unused" in notes


@pytest.mark.parametrize(
    ("line", "note"),
    [
        ("solve --noise relative --c 5", "500% of each value"),
        ("solve --undesirable Loans", "count as inputs"),
        ("solve --table peers --separate-ties", "no effect"),
        ("solve --solver clarabel --output s.json", "--solver is not kept"),
        ("sweep --c 0,1 --show A", "--units chooses"),
        ("sweep --c 0,1 --weights ram", "no effect"),
        ("sweep --c 0,1,5 --output s.json", "3 values from 0 to 5"),
        ("sweep --c 1 --alpha 0.1,0.2 --output s.json", "one α, here 0.1"),
    ],
)
def test_surprises_are_pointed_out(run, line, note):
    assert note in run(f"{line} {TABLE}").err


def test_a_table_of_directions_takes_markers_and_the_stated_decimal_mark(run, tmp_path):
    rows = "".join(f"{unit};1,125;2,000\n" for unit in "EDCBA")
    (tmp_path / "g.csv").write_text(f"Branch;(O)Deposits;(O)Loans\n{rows}")
    assert "--decimal" in ccdea("solve", *TABLE.split(), "--g-table=g.csv").err
    expected = run(f"solve {TABLE} --g 0,0,2,1.125").out
    assert run(f"solve {TABLE} --g-table g.csv --decimal ,").out == expected


def test_the_script_keeps_the_solver_and_the_critical_noise(run, tmp_path):
    line = f"solve {TABLE} --critical-noise --solver clarabel --units C,E"
    run(f"{line} --output script.py")
    table = runpy.run_path("script.py")["table"]
    assert list(table["critical_noise"]) == pytest.approx(list(run(line).table["critical_noise"]))
    assert (tmp_path / "script.py").read_text().count("solver='clarabel'") == 2
