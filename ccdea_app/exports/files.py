"""Writing a file so that an interruption leaves the old one whole."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ccdea_core import CcdeaError


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the file, then put the complete copy in its place."""
    with _draft_beside(path) as (target, draft):
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise after the work, and change nothing."""
    with _draft_beside(path) as (target, draft):
        draft.touch(exist_ok=False)
        # Only on Windows does a read-only file resist being replaced.
        if target.is_file() and (os.name == "nt" or os.access(target, os.W_OK)):
            target.open("r+b").close()


@contextmanager
def _draft_beside(path: Path) -> Iterator[tuple[Path, Path]]:
    """Yield the file and a temporary name beside it, and turn a failure into a clear message."""
    target = path.resolve()  # a link keeps pointing at the file
    draft = target.with_name(f".ccdea-{secrets.token_hex(6)}.part")
    try:
        yield target, draft
    except OSError as error:
        # Windows reports a file that another program holds as a denied permission.
        hint = ""
        if isinstance(error, PermissionError) and os.access(path, os.W_OK):
            hint = " If it is open in Excel or another program, close it or use another name."
        raise CcdeaError(f"Cannot write {path}: {error.strerror}.{hint}") from None
    finally:
        with suppress(OSError):
            draft.unlink()
