"""The commands and flags that release 1.1.0 added, with their columns, numbers and sheets."""

import shlex

import pytest
from release_commands import run, table
from release_records import FILES, assert_as_released, sheet_headings

ROLES = "--inputs Fuel --outputs Power"
PLANTS = f"plants.csv --name Plant --period Year {ROLES}"
NOISY = f"{PLANTS} --noise relative --c 0.03"
SMOKY = f"{NOISY} --undesirable Smoke"
COMMANDS = [
    f"solve {NOISY} --group Region",
    f"solve {NOISY} --group Region --table groups",
    f"solve {NOISY} --scale --critical-noise --rts bcc",
    f"solve {NOISY} --non-controllable Altitude --inputs Altitude --rts drs",
    f"solve {SMOKY} --orientation good-bad --disposability weak --rts ccr",
    f"solve {SMOKY} --orientation good-bad --disposability strong --rts irs",
    f"solve {NOISY} --orientation range --rts vrs",
    # Only these units are asked for because the prices of an efficient unit are not unique.
    *(f"solve {NOISY} --units Elm,Fir --table {name}" for name in ("prices", "price-shares")),
    f"solve {NOISY} --table price-notes",
    f"solve plants_transposed.csv {ROLES} --transpose",
    f"solve plants_fuel.csv {ROLES} --join plants_power.csv --no-transpose",
    f"solve plants_sheets.xlsx {ROLES} --sheet Used --join-sheet Made",
    f"solve plants_fuel.csv {ROLES} --join plants_sheets.xlsx --join-sheet Made",
    f"solve plants_untidy.csv {ROLES} --complete-only --number-duplicates",
    f"solve {PLANTS} --no-complete-only --no-number-duplicates",
    f"sweep {SMOKY} --orientation good-bad --disposability weak --c 0",
    f"assess {NOISY} --draws 200",
    f"assess {NOISY} --draws 200 --seed 5 --alpha 0.1 --rts vrs --units Elm,Fir --table verdicts",
    f"change {PLANTS}",
    f"change plants_wide.csv {ROLES} --periods-in-columns",
    f"change {NOISY} --frontier adjacent --group Region --table changes",
    f"change {NOISY} --frontier pooled --rts vrs --draws 100 --seed 2 --units Elm,Fir",
    f"change {SMOKY} --orientation good-bad --disposability weak",
    *(f"change {NOISY} --table {name}" for name in ("scores", "by-period", "by-unit")),
]
WORKBOOKS = [
    f"solve {NOISY}",
    f"solve {NOISY} --group Region --scale --critical-noise",
    f"sweep {NOISY} --c 0 --separate-ties",
    f"additive {NOISY}",
    f"assess {NOISY} --draws 200",
    f"change {NOISY}",
    f"change {NOISY} --table by-period",
]


@pytest.fixture(autouse=True)
def among_the_files(monkeypatch):
    monkeypatch.chdir(FILES)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_prints_what_it_did(command):
    assert_as_released("1.1/flags", command, table(*shlex.split(command)))


@pytest.mark.parametrize("command", WORKBOOKS)
def test_a_workbook_keeps_its_sheets(command, tmp_path):
    assert run(*command.split(), "--output", tmp_path / "out.xlsx") == (0, "")
    assert_as_released("1.1/sheets", command, sheet_headings(tmp_path / "out.xlsx"))


@pytest.mark.parametrize("command", [f"assess {NOISY} --draws 200", f"change {NOISY}"])
def test_the_new_commands_write_tables_scripts_and_analyses(command, tmp_path):
    for suffix in ("tex", "py", "json"):
        path = tmp_path / f"out.{suffix}"
        assert run(*command.split(), "--output", path) == (0, "")
        assert "Dahlia" in path.read_text("utf-8")
