"""The command line as Windows and Excel meet it, by emulation."""

import errno
import io
import math
import runpy
import shlex
import sys
from pathlib import Path

import pandas as pd
import pytest

from ccdea_app.analyses.base import Analysis
from ccdea_app.cli import main
from ccdea_app.cli.terminal import as_typed
from ccdea_app.exports.delimited import csv_text

DATA = "Unit,(I)x,(O)y\nMálaga,1,5\nSan José,1,12\nKöln,3,35.928\n"


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data.csv").write_text(DATA, "utf-8")


def test_a_csv_file_is_marked_for_excel_and_a_pipe_is_not(capsys):
    assert main(["solve", "data.csv", "--output", "x.csv"]) == main(["solve", "data.csv"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("unit,")
    assert Path("x.csv").read_bytes() == b"\xef\xbb\xbf" + printed.encode()


def test_scores_are_printed_to_the_digits_that_are_proved(capsys):
    assert main(["solve", "data.csv", "--output", "x.py"]) == main(["solve", "data.csv"]) == 0
    runpy.run_path("x.py", run_name="__main__")
    printed = capsys.readouterr().out
    assert printed.count("Málaga,1.4,") == printed.count("Köln,0.002004,") == 2


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("beta", [1.39999999999, 0.00199999912, 123.45678912, -1e-9], "1.4 0.002 123.4568 0"),
        ("β* without noise", [0.071326512345, -math.inf], "0.0713265 -inf"),
        ("beta", [1.39999999999e-8, 2.3456789e-9], "1.4e-08 2.346e-09"),
        ("Loans", [1e7 / 3, 1e-6 / 3, 1234567.89], "3333333 3.333333e-07 1234567.89"),
    ],
)
def test_computed_values_are_rounded_and_stated_ones_are_not(column, values, expected):
    assert csv_text(pd.DataFrame({column: values})).splitlines()[1:] == expected.split()


def test_without_cvxpy_only_the_second_solver_is_refused(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "cvxpy", None)
    assert main(["solve", "data.csv"]) == 0
    assert main(["solve", "data.csv", "--solver", "ecos"]) == 2
    assert "no second opinion" in capsys.readouterr().err


def test_a_hint_uses_quotes_that_cmd_understands(capsys):
    Path("data.csv").write_text(DATA.replace("12", "?"), "utf-8")
    assert main(["solve", "data.csv"]) == 2
    assert '--leave-out "San José"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("word", "on_windows"),
    [
        ("A,B", "A,B"),
        (";", '";"'),
        ("O'Hare & Co", '"O\'Hare & Co"'),
        ('"Smith, J.",Jones', r'"\"Smith, J.\",Jones"'),
        ("$x\\", r'"$x\\"'),
    ],
)
def test_a_hint_can_be_pasted_on_either_system(word, on_windows, monkeypatch):
    monkeypatch.setattr(sys, "platform", "linux")
    assert shlex.split(as_typed(word)) == [word]
    monkeypatch.setattr(sys, "platform", "win32")
    assert as_typed(word) == on_windows


@pytest.mark.parametrize("since", ["before the solve", "during the solve"])
def test_a_file_that_excel_holds_is_named_with_a_hint(since, monkeypatch, capsys):
    def denied(*_):
        raise PermissionError(errno.EACCES, "Permission denied")

    Path("x.xlsx").write_bytes(b"old")
    opened = Path.open
    monkeypatch.setattr(Path, "replace", denied)
    if since == "before the solve":
        monkeypatch.setattr(Analysis, "call", lambda *_, **__: pytest.fail("It was solved."))
        monkeypatch.setattr(
            Path,
            "open",
            lambda path, mode="r", **more: denied() if "+" in mode else opened(path, mode, **more),
        )
    assert main(["solve", "data.csv", "--output", "x.xlsx"]) == 2
    assert "open in Excel" in capsys.readouterr().err
    assert sorted(path.name for path in Path().iterdir()) == ["data.csv", "x.xlsx"]
    assert Path("x.xlsx").read_bytes() == b"old"


class ClosedPipe(io.TextIOWrapper):
    def write(self, _):
        raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize("streams", [["stdout"], ["stderr"], ["stdout", "stderr"]], ids=str)
def test_a_closed_pipe_ends_the_command_quietly(streams, monkeypatch, capfd):
    with (
        Path("out").open("w") as out,
        ClosedPipe(Path("pipe").open("wb")) as pipe,
        monkeypatch.context() as patch,
    ):
        patch.setattr(sys, "stdout", out)
        for name in streams:
            patch.setattr(sys, name, pipe)
        assert main(["solve", "data.csv"]) == 0
    assert capfd.readouterr().err == ""
