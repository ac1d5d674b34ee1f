"""Running a command, and saying what went wrong."""

from argparse import Namespace

from ccdea_app.cli.arguments import UsageError
from ccdea_app.cli.output import check_destination, write_result
from ccdea_app.cli.request import request_from
from ccdea_app.cli.terminal import as_typed, tell
from ccdea_core import CcdeaError, DataError


def run(flags: Namespace) -> None:
    """Do what the flags ask, or raise a `UsageError`."""
    try:
        check_destination(flags)
        request = request_from(flags)
        own_command = request.analysis.module("command")
        outcome = own_command.run(request) if own_command else request.solve(request.analysis)
        request.notes.extend(outcome.command_notes(flags.table))
        write_result(flags, outcome)
        tell(request.notes)
    except CcdeaError as error:
        raise UsageError(f"{error}{_suggested_flags(error)}") from None
    except MemoryError:
        raise UsageError(
            "There is not enough memory for this. Try fewer units or values."
        ) from None


def _suggested_flags(error: CcdeaError) -> str:
    """Return the flags that would fix the error, best first; the library's messages name none."""
    if not isinstance(error, DataError):
        return ""
    ways = []
    if error.option:
        flag = "--" + error.option.replace("_", "-")
        choices = " or ".join(as_typed(str(choice)) for choice in error.choices)
        way = f"{flag} {choices}".rstrip()
        ways.append(f"--rts vrs {way}" if error.option == "orientation" else way)
    if error.option == "number_duplicates":
        ways += ["--name COL", "--period COL"]
    elif error.units and len(error.units) <= 20:
        names = ",".join(f'"{unit}"' if "," in unit else unit for unit in error.units)
        ways.append(f"--leave-out {as_typed(names)}")
    elif error.units and error.option != "complete_only":
        ways.append("--leave-out U,U")
    return f" ({', or '.join(ways)})" if ways else ""
