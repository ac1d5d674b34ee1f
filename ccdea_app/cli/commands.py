"""Running a command, and saying what went wrong."""

from argparse import Namespace

from ccdea_app.cli.analyses import ANALYSES
from ccdea_app.cli.arguments import UsageError
from ccdea_app.cli.output import check_destination, deliver
from ccdea_app.cli.request import request_from
from ccdea_app.cli.terminal import as_typed, tell
from ccdea_core import CcdeaError, DataError, ReadingError


def run(flags: Namespace) -> None:
    """Do what the flags ask, or raise a `UsageError`."""
    try:
        check_destination(flags)
        request = request_from(flags)
        outcome = ANALYSES[flags.command](request)
        deliver(request, outcome)
        tell(request.notes)
    except CcdeaError as error:
        raise UsageError(f"{error}{_way_out(error)}") from None
    except MemoryError:
        raise UsageError(
            "There is not enough memory for this. Try fewer units or values."
        ) from None


def _way_out(error: CcdeaError) -> str:
    """Return the flag that would mend a fault; the library's messages name none."""
    if isinstance(error, ReadingError):
        choices = " or ".join(as_typed(str(choice)) for choice in error.choices or ())
        return (
            f" (--{error.option.replace('_', '-')} {choices}".rstrip() + ")" if error.option else ""
        )
    if isinstance(error, DataError) and error.units:
        if not error.cells and "name" in str(error) and "period" in str(error):
            return " (--name COL, or --period COL)"
        names = ",".join(f'"{unit}"' if "," in unit else unit for unit in error.units)
        return f" (--leave-out {as_typed(names) if len(error.units) <= 20 else 'U,U'})"
    return ""
