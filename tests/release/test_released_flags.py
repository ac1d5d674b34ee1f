"""Every command and flag of release 1.0.0, with the columns and numbers that it printed."""

import io
import runpy
import shlex
import sys

import pandas as pd
import pytest
import release_adapter as adapter
from release_commands import as_table, run, table
from release_records import FILES, assert_as_released

BRANCHES = "branches.csv --inputs Staff,Costs --outputs Loans,Deposits"
NOISY = f"{BRANCHES} --noise absolute --c 0.5"
FARMS = "farms.csv --name Farm --period Year --inputs Area,Labour --outputs Rice"
SWEEP = f"sweep {BRANCHES} --c 0,0.5 --c 1.5"
COMMANDS = [
    f"solve {BRANCHES}",
    "solve branches.csv --name 1 --inputs 2,3 --outputs 4,5 --variance 0.25 --alpha 0.1",
    f"solve {NOISY} --non-discretionary Staff --undesirable Complaints --orientation both",
    f"solve {NOISY} --orientation input --rts vrs --leave-out NA --leave-out '\"Smith, J.\"'",
    f"solve {NOISY} --orientation output --rts nirs --associated --weights mip",
    f"solve {NOISY} --d 0,0.5,1,0.2 --rts ndrs --weights ram --no-associated",
    f"solve {NOISY} --g Loans=5 --rts 0.8,1.3 --weights Loans=2",
    f"solve {NOISY} --d-table directions.csv --rts crs --weights 1,2,3,4",
    f"solve {NOISY} --g-table directions.csv --weights unit --joint none --no-separate-ties",
    f"solve {NOISY} --joint independent --units Köln,NA",
    f"solve {NOISY} --joint any --units köln --reference Málaga,Zürich,Köln",
    f"solve {NOISY} --units Köln --solver ecos",
    f"solve {NOISY} --solver clarabel --critical-noise --separate-ties",
    f"solve {NOISY} --units Zürich,Köln --reference NA,Évora --rts vrs --orientation input",
    f"solve {BRANCHES} --noise relative --noisy all --c 0.03 --correlation 0.4",
    f"solve {BRANCHES} --noisy inputs --c 0.3",
    f"solve {BRANCHES} --noisy Loans=2,Staff=0.5",
    f"solve {BRANCHES} --noise columns --noise relative:Staff=0.05",
    f"solve {BRANCHES} --covariance Loans=covariance.csv",
    f"solve {FARMS} --noise spread --noisy outputs",
    f"solve {FARMS} --noise standard-error --noisy Rice,Labour --shrinkage 0.3",
    f"solve {FARMS} --only-period 2021",
    "solve two_sheets.xlsx --sheet North --inputs 2,3 --outputs 4,5",
    "solve report.txt --inputs 2 --outputs 3 --header-row 3 --separator ';' --decimal , "
    "--encoding cp1252 --keep-rows 9 --skip-rows 5",
    *(
        f"solve {NOISY} --table {name}"
        for name in ["targets", "slacks", "margins", "risks", "peers"]
    ),
    f"{SWEEP} --alpha 0.05,0.2 --table scores",
    f"sweep {BRANCHES} --variance 0,0.25 --separate-ties",
    f"sweep {BRANCHES} --units Köln",
    f"{SWEEP} --table reversals --show 'NA,\"Smith, J.\",Köln,Évora'",
    f"{SWEEP} --table rank-range",
    f"{SWEEP} --table kendall",
    *(f"additive {NOISY} --weights ram --table {name}" for name in ("scores", "slacks", "peers")),
]


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(FILES)


@pytest.mark.parametrize("command", COMMANDS, ids=str)
def test_a_command_prints_what_it_did(command):
    assert_as_released("flags", command, table(*shlex.split(command)))


def test_standard_input(monkeypatch):
    content = (FILES / "branches.csv").read_bytes()
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))
    assert_as_released("flags", f"solve {BRANCHES}", table("solve", "-", *BRANCHES.split()[1:]))


def test_output_files(tmp_path, capsys):
    for suffix in ("csv", "xlsx", "html", "tex", "py", "json"):
        assert run("solve", *NOISY.split(), "--output", tmp_path / f"out.{suffix}") == (0, "")
    assert_as_released("flags", "file", as_table((tmp_path / "out.csv").read_text("utf-8-sig")))
    assert_as_released("flags", "file", table("solve", tmp_path / "out.json"))
    sheets = pd.read_excel(
        tmp_path / "out.xlsx", None, engine="openpyxl", keep_default_na=False, na_values=[""]
    )
    assert_as_released("flags", "workbook", sheets | {"Settings": "Settings" in sheets})
    for suffix in ("html", "tex"):
        assert "Zürich" in (tmp_path / f"out.{suffix}").read_text("utf-8")
    runpy.run_path(str(tmp_path / "out.py"), run_name="__main__")
    assert "Zürich" in capsys.readouterr().out


def test_bad_input_exits_2():
    assert run("solve", *BRANCHES.split(), "--alpha", "0.95") == (2, "")


def test_the_dashboards_flags(monkeypatch):
    served = []
    monkeypatch.setattr(adapter.SERVE, lambda *a, **k: served.append((a, k)))
    assert run()[0] == run("--host", "localhost", "--port", "8600", "--no-browser")[0] == 0
    assert served == [
        (("127.0.0.1", None), {"open_browser": True}),
        (("localhost", 8600), {"open_browser": False}),
    ]
