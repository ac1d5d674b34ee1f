"""The flags that say how a file is read, and which column is what."""

import argparse
from functools import partial

from ccdea_app.options import spelling


def add_column_flags(command: argparse.ArgumentParser, grouped: bool) -> None:
    """Add the flags that give columns their roles."""
    add = command.add_argument_group("columns, by name, position from 1, or letter").add_argument
    add("--name", metavar="COL", help="the units' names; A,B joins two columns")
    add("--inputs", metavar="A,B", type=spelling.names)
    add("--outputs", metavar="C,D", type=spelling.names)
    add("--non-discretionary", metavar="A,C", type=spelling.names, help="beyond a unit's control")
    exactly = "beyond a unit's control, and to be matched exactly by its peers"
    add("--non-controllable", metavar="A,C", type=spelling.names, help=exactly)
    add("--undesirable", metavar="E,F", type=spelling.names, help="outputs to be reduced")
    add("--period", metavar="COL", help="the period of repeated observations; A,B likewise")
    if grouped:
        add("--group", metavar="COL", help="such as a region; solve also scores within each")


def add_reading_flags(command: argparse.ArgumentParser) -> None:
    """Add the flags that overrule what the reader detects."""
    add = command.add_argument_group("reading the file (default: detected)").add_argument
    add("--sheet", metavar="S", help="name, or number from 1")
    add("--header-row", metavar="N", type=spelling.whole_number, help="from 1; 0 for no header")
    add("--separator", metavar="S", help="a character, tab or space")
    add("--decimal", metavar="MARK", help=". or , (or point or comma)")
    add("--encoding", metavar="E", help="such as utf-8 or cp1252")
    add_rows = partial(add, metavar="N,N", type=spelling.whole_numbers)
    add_rows("--keep-rows", help="keep rows that were left out")
    add_rows("--skip-rows", help="leave out rows of the file")
    either = argparse.BooleanOptionalAction
    add("--transpose", action=either, help="the units stand in columns")
    switch = partial(add, action="store_true", default=None)
    switch("--periods-in-columns", help="read columns such as Staff 2021 and Staff 2022 as periods")
    switch("--periods-in-tables", help="read each block of rows, or each sheet, as a period")
    stacked = "the rows are N periods, one below another, as in DEAP"
    add("--periods", metavar="N", type=spelling.whole_number, help=stacked)
    add("--join", metavar="FILE", help="add the columns of a second file, matching units by name")
    add("--join-sheet", metavar="S", help="the sheet to join: of FILE, or of the --join file")
    add("--complete-only", action=either, help="leave out the rows that lack a number")
    add("--number-duplicates", action=either, help="tell units of the same name apart")
    add("--leave-out", metavar="U,U", type=spelling.names, help="leave out units")
    add("--only-period", metavar="P", help="one period alone, in place of the means")
