"""Getting a file's bytes, and telling its kind from them rather than from its name."""

import os
from pathlib import Path
from typing import IO, Any, TypeAlias

from ccdea_core.limits import LIMITS
from ccdea_core.reading.errors import ReadingError

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
SAVE_AS = "Save the table as CSV or as an xlsx workbook."

_OTHER_FORMATS = {
    "a PDF document": (b"%PDF-",),
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"),
    "compressed, or an R data file": (b"\x1f\x8b", b"\xfd7zXZ", b"7z\xbc\xaf", b"Rar!\x1a"),
    "a Stata file": (b"<stata_dta>",),
    "an SPSS file": (b"$FL2", b"$FL3"),
    "a Parquet file": (b"PAR1\x15",),
    "a MATLAB file": (b"MATLAB 5.0", b"MATLAB 7.3"),
    "a text document": (b"{\\rtf",),
}


def load(source: Source) -> bytes:
    """The bytes of a path or file object, never reading far past the limit."""
    content = _content(source)
    if len(content) > LIMITS.file_bytes:
        raise ReadingError(f"The file is larger than the limit of {LIMITS.file_bytes >> 20} MB.")
    for kind, signatures in _OTHER_FORMATS.items():
        if content.startswith(signatures):
            raise ReadingError(f"The file is {kind}, which cannot be read. {SAVE_AS}")
    return content


def _content(source: Source) -> bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as file:
                return file.read(LIMITS.file_bytes + 1)
        return _read(source)
    except (OSError, ValueError, RuntimeError) as error:
        if isinstance(source, str) and "\n" in source:
            raise ReadingError(
                "To read pasted text, pass text.encode(): a str is a path."
            ) from None
        name = source if isinstance(source, str | os.PathLike) else "The file"
        reason = getattr(error, "strerror", None) or error
        raise ReadingError(f"{name} cannot be opened: {reason}.") from None


def _read(file: IO[Any]) -> bytes:
    if not hasattr(file, "read"):
        raise OSError(f"expected a path, bytes or a file object, not {type(file).__name__}")
    # An upload that was read once is at its end.
    if hasattr(file, "seekable") and file.seekable():
        file.seek(0)
    content = bytearray()
    while len(content) <= LIMITS.file_bytes and (part := file.read(1 << 20)):
        content += part.encode() if isinstance(part, str) else part
    return bytes(content)
