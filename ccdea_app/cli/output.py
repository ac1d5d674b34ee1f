"""Where results go: standard output, or the file that ``--output`` names."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from ccdea_app.analyses.outcome import Outcome
from ccdea_app.cli.arguments import UsageError
from ccdea_app.cli.terminal import write
from ccdea_app.exports.delimited import csv_text
from ccdea_app.exports.files import check_writable, write_atomically
from ccdea_app.exports.formats import FORMATS, ONE_TABLE, file_content


def check_destination(flags: Namespace) -> None:
    """Refuse an ``--output`` that cannot work, before anything is solved."""
    if flags.output is None:
        return
    path = Path(flags.output)
    suffix = path.suffix.lower()
    if suffix not in FORMATS:
        raise UsageError(f"--output must end in one of {' '.join(FORMATS)}, unlike “{path}”.")
    if flags.table != next(iter(flags.analysis.tables)) and suffix not in ONE_TABLE:
        raise UsageError(f"--table {flags.table} can go to a .csv, .xlsx or .tex file only.")
    try:
        if not path.parent.is_dir():
            raise UsageError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.is_dir():
            raise UsageError(f"Cannot write {path}: it is a folder.")
    except OSError as error:
        raise UsageError(f"Cannot write {path}: {error.strerror}.") from None
    check_writable(path)


def write_result(flags: Namespace, outcome: Outcome[Any]) -> None:
    """Print the table, or write the file."""
    if flags.output is None:
        write(sys.stdout, csv_text(outcome.table(flags.table)))
    else:
        path = Path(flags.output)
        write_atomically(path, file_content(outcome, path.suffix.lower(), flags.table))
