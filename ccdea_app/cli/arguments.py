"""The commands and their flags, which are kept for good.

A flag that is not given is None, so that a saved analysis keeps its own value. `given` holds
the names of those that are, since None can be a value too.
"""

import argparse
import re
from collections.abc import Sequence
from typing import Any, NoReturn

from ccdea_app.cli.data_arguments import add_column_flags, add_reading_flags
from ccdea_app.options import OPTIONS, Option, spelling
from ccdea_app.options.kinds import NOISE_KINDS
from ccdea_core import __version__
from ccdea_core.options import FRONTIER, ORIENTATION, SOLVER

_NEGATIVE = re.compile(r"-(\d|\.\d|inf|nan)", re.IGNORECASE)
_LISTS = (spelling.names, spelling.distinct_names, spelling.whole_numbers, spelling.numbers)


class UsageError(Exception):
    """Input that the command cannot work with. The message is written for the user."""


class _Store(argparse.Action):
    """Keeps a flag's value. Of a list that is given twice, argparse would drop the first."""

    def __call__(
        self, parser: object, flags: argparse.Namespace, value: Any, flag: str | None = None
    ) -> None:
        earlier = getattr(flags, self.dest)
        if earlier is not None and self.type in _LISTS:
            value = earlier + value
        elif earlier is not None and self.dest in ("d", "g", "noisy", "weights"):
            raise UsageError(f"{flag} is given twice. Give it once, with commas between values.")
        setattr(flags, self.dest, value)
        flags.given = {*getattr(flags, "given", ()), self.dest}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(allow_abbrev=False, **options)
        self.register("action", None, _Store)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.removeprefix('argument ')}. See {self.prog} --help.")


def parse(argv: Sequence[str]) -> argparse.Namespace:
    """Return the flags, or raise a `UsageError`."""
    words: list[str] = []
    for word in argv:
        # argparse would take the value -1,2 for a flag, and complain of the wrong thing.
        if words and re.fullmatch(r"--[\w-]+", words[-1]) and _NEGATIVE.match(word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    flags = _parser().parse_args(words)
    if flags.command and words[0] != flags.command:
        raise UsageError(f"{words[0]} is for the dashboard, not for ccdea {flags.command}.")
    return flags


def _parser() -> _Parser:
    parser = _Parser(
        prog="ccdea",
        description="Chance constrained directional DEA. Without a command, opens the dashboard.",
    )
    add = parser.add_argument
    add("--version", action="version", version=f"ccdea {__version__}")
    add("--port", type=_port, help="default: the first free one from 8501")
    add("--host", default="127.0.0.1", help="address to listen on (default: 127.0.0.1)")
    add("--no-browser", action="store_true", help="do not open a browser")
    commands = parser.add_subparsers(dest="command", title="commands", metavar="[COMMAND]")
    purposes = {
        "solve": "score every unit",
        "sweep": "score every unit at several noise levels or risks",
        "additive": "score every unit by its weighted slacks, with no direction",
        "assess": "test whether noise alone could give each unit its gap, with ranges of ranks",
        "change": "split each unit's change between periods into catching up and frontier shift",
    }
    for name, purpose in purposes.items():
        command = commands.add_parser(
            name,
            prog=f"ccdea {name}",
            usage="%(prog)s FILE [flags]",
            help=purpose,
            description=f"{purpose.capitalize()}. Prints CSV; notes go to standard error.",
        )
        command.add_argument(
            "file", metavar="FILE", help="a table, a saved analysis, or - for standard input"
        )
        add_column_flags(command, grouped=name in ("solve", "change"))
        _add_direction(command, hidden=name == "additive")
        _add_noise(command, several=name == "sweep")
        _add_model(command, several=name == "sweep")
        _add_results(command, name)
        add_reading_flags(command)
    return parser


def _add_direction(command: _Parser, hidden: bool) -> None:
    if hidden:
        unset = ("orientation", "d", "g", "d_table", "g_table", "associated")
        command.set_defaults(**dict.fromkeys(unset))
        return
    group = command.add_argument_group("direction")
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--orientation",
        type=str.lower,
        choices=ORIENTATION.values,
        help=f"default: {ORIENTATION.default}",
    )
    each = "a value an input, then an output; or NAME=V,..."
    add("--d", metavar="V,V", type=spelling.amounts, help=f"shares of own values: {each}")
    add("--g", metavar="V,V", type=spelling.amounts, help=f"absolute amounts: {each}")
    add("--d-table", metavar="FILE", help="d from a table with a row a unit")
    add("--g-table", metavar="FILE", help="g from a table with a row a unit")
    group.add_argument(
        "--associated", action=argparse.BooleanOptionalAction, help="solve the associated model"
    )


def _add_noise(command: _Parser, several: bool) -> None:
    group = command.add_argument_group("noise")
    add = group.add_argument
    add(
        "--noise",
        metavar="KIND",
        type=_noise,
        action="append",
        help="absolute (default), relative, counts (the square root), columns (such as Math_sd), "
        "or the spread or standard-error of repeated observations; "
        "to mix, repeat as KIND:VARIABLES",
    )
    add("--noisy", metavar="VARIABLES", help="outputs (default), inputs, all, A,C or A=2,C=0.5")
    level = group.add_mutually_exclusive_group().add_argument
    c = _flag_keywords(OPTIONS["c"], several)
    level("--c", **c)
    level("--variance", metavar="V" + c["metavar"][1:], type=c["type"], help="c², in place of --c")
    add("--correlation", metavar="R", type=spelling.number, help="between any two units")
    add(
        "--shrinkage",
        metavar="S",
        type=spelling.number,
        help="use the sample covariance of repeated observations, cut by this share (0 to 1)",
    )
    add(
        "--covariance",
        metavar="A=FILE",
        type=_variable_and_file,
        action="append",
        help="a variable's covariance matrix between units; may be repeated",
    )


def _add_model(command: _Parser, several: bool) -> None:
    add = command.add_argument_group("model").add_argument
    for option in OPTIONS.values():
        if option.name != "c":
            add(option.flag, **_flag_keywords(option, several))
    add("--solver", type=str.lower, choices=SOLVER.values, help="ecos gives a second opinion")


def _flag_keywords(option: Option, several: bool) -> dict[str, Any]:
    metavar, read = option.metavar or "NAME", option.read if option.choice else option.parse
    if several and option.sweeps:
        metavar, read = f"{metavar},...", spelling.numbers
    return {"metavar": metavar, "type": read, "help": option.flag_help}


def _add_results(command: _Parser, name: str) -> None:
    add = command.add_argument_group("results").add_argument
    prices = ["prices", "price-shares", "price-notes"]
    tables = {
        "solve": ["scores", "targets", "slacks", "margins", "risks", "peers", "groups", *prices],
        "sweep": ["scores", "reversals", "rank-range", "kendall"],
        "additive": ["scores", "slacks", "peers"],
        "assess": ["verdicts"],
        "change": ["changes", "scores", "by-period", "by-unit"],
    }
    first = tables[name][0]
    add("--table", type=str.lower, choices=tables[name], default=first, help=f"default: {first}")
    suffixes = ".csv, .xlsx or .tex" if name == "additive" else ".csv .xlsx .html .tex .py .json"
    add("--output", metavar="FILE", help=f"write a file instead, by suffix: {suffixes}")
    command.set_defaults(separate_ties=None, show=None, critical_noise=False, first_table=first)
    if name in ("solve", "sweep"):
        ties = "rank the units at β* = 0 by super-efficiency"
        add("--separate-ties", action=argparse.BooleanOptionalAction, help=ties)
    if name == "solve":
        add("--critical-noise", action="store_true", help="add the c at which β* reaches 0")
        add("--scale", action="store_true", help="add the scale efficiency and the returns")
    if name == "assess":
        usual = "how often to draw the noise (default: 1,000, and fewer for large data)"
        add("--draws", metavar="N", type=spelling.whole_number, help=usual)
        add("--seed", metavar="S", type=spelling.whole_number, help="of the draws (default: 0)")
    if name == "change":
        frontiers = f"all periods at once, or each two (default: {FRONTIER.default})"
        add("--frontier", type=str.lower, choices=FRONTIER.values, help=frontiers)
        whole: dict[str, Any] = {"type": spelling.whole_number, "default": 0}
        add("--draws", metavar="N", **whole, help="add each index's range, from N draws of noise")
        add("--seed", metavar="S", **whole, help="of those draws (default: 0)")
    if name == "sweep":
        add("--show", metavar="U,U", type=spelling.names, help="the units of reversals and charts")


def _port(text: str) -> int:
    port = spelling.whole_number(text)
    if not 1 <= port <= 65535:
        raise spelling.SpellingError(f"a port is from 1 to 65535, not {text}")
    return port


def _noise(text: str) -> tuple[str, str | None]:
    kind, colon, variables = text.partition(":")
    return spelling.one_of(*NOISE_KINDS)(kind), variables if colon else None


def _variable_and_file(text: str) -> tuple[str, str]:
    variable, _, file = text.partition("=")
    if not variable or not file:
        raise spelling.SpellingError(
            "say which variable the matrix is for, as in Reading=matrix.csv"
        )
    return variable, file
