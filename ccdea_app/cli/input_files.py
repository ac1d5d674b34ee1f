"""Reading the files that flags name. Every read goes through here, so none can be overwritten."""

import os
import sys
from argparse import Namespace
from contextlib import nullcontext
from pathlib import Path
from typing import BinaryIO

from ccdea_core import LIMITS, CcdeaError


def read_file(name: str, flags: Namespace) -> bytes:
    """Return a file's bytes, or refuse if ``--output`` would replace that file.

    Of a file that is too large, just enough is read for the reader to refuse it.
    """
    try:
        with nullcontext(sys.stdin.buffer) if name == "-" else Path(name).open("rb") as file:
            if flags.output is not None and _is_same_file(file, flags.output):
                raise CcdeaError(
                    f"--output would overwrite {flags.output}, which is read. Use another name."
                )
            return file.read(LIMITS.file_bytes + 1)
    except OSError as error:
        raise CcdeaError(f"Cannot read {name}: {error.strerror}.") from None


def _is_same_file(file: BinaryIO, path: str) -> bool:
    """Ask the system, since links, letter case and redirection give one file many names."""
    try:
        return os.path.samestat(os.fstat(file.fileno()), Path(path).stat())
    except OSError:
        return False
