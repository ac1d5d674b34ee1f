"""Writing a file so that an interruption leaves the old one whole."""

import os
import secrets
import shutil
from pathlib import Path

from ccdea_core import CcdeaError


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside the file, then put the complete copy in its place."""
    target = path.resolve()  # a link keeps pointing at the file
    draft = target.with_name(f".ccdea-{secrets.token_hex(6)}.part")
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
        raise CcdeaError(f"Cannot write {path}: {error.strerror}.") from None
