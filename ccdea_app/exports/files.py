"""Writing a file so that an interruption leaves the old one whole."""

import os
import secrets
import shutil
from pathlib import Path

from ccdea_core import CcdeaError


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the file, then put the complete copy in its place."""
    target = path.resolve()  # a link keeps pointing at the file
    draft = _draft(target)
    try:
        try:
            with draft.open("xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _refusal(path, error) from None


def check_writable(path: Path) -> None:
    """Raise now what `write_atomically` would raise after the work, and change nothing."""
    target = path.resolve()
    try:
        draft = _draft(target)
        draft.touch(exist_ok=False)
        draft.unlink()
        # Only on Windows does a read-only file resist being replaced.
        if target.is_file() and (os.name == "nt" or os.access(target, os.W_OK)):
            target.open("r+b").close()
    except OSError as error:
        raise _refusal(path, error) from None


def _draft(target: Path) -> Path:
    return target.with_name(f".ccdea-{secrets.token_hex(6)}.part")


def _refusal(path: Path, error: OSError) -> CcdeaError:
    # Windows reports a file that another program holds as a denied permission.
    hint = ""
    if isinstance(error, PermissionError) and os.access(path, os.W_OK):
        hint = " If it is open in Excel or another program, close it or use another name."
    return CcdeaError(f"Cannot write {path}: {error.strerror}.{hint}")
