"""Loading a file's bytes, and detecting its format from them and not from its name."""

import bz2
import gzip
import lzma
import os
import re
import zipfile
import zlib
from io import BytesIO
from pathlib import Path
from typing import IO, Any, TypeAlias

from ccdea_core.errors import listing
from ccdea_core.limits import LIMITS
from ccdea_core.reading.errors import ReadingError

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | memoryview | IO[Any]

ZIP = b"PK\x03\x04"
COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
SAVE_AS = "Save the table as CSV or as an xlsx workbook."

TEXT_FILE, WORKBOOK = "text", "workbook"

_FORMATS = {
    WORKBOOK: re.compile(re.escape(ZIP) + b"|" + re.escape(COMPOUND_FILE)),
    # Before Stata 13, a file starts with its version, its byte order and a 1.
    "Stata": re.compile(rb"<stata_dta>|[\x68\x69\x6c\x6e-\x73][\x01\x02]\x01"),
    "SPSS": re.compile(rb"\$FL[23]"),
    "R": re.compile(rb"RD[XAB][23]\r?\n[XAB]\r?\n|X\n\0\0\0[\2\3]|A\r?\n[23]\r?\n\d{6}\r?\n"),
}
_PACKED: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_WORKBOOK_PART = re.compile(r"\[Content_Types]\.xml|content\.xml|mimetype|xl[/\\].*")
_TABLE_FILE = re.compile(r".*\.([ct]sv|txt|dat|prn|xls[xmb]?|ods|dta|z?sav|rd[as]|rdata)", re.I)
# Folders, hidden files (macOS adds its own to every archive), and text about the data.
_NOT_DATA = re.compile(r"/$|(^|/)(\.[^./]|__MACOSX/)|(^|/)(read.?me|licen[cs]e)(\.\w+)?$", re.I)
_OTHER_FORMATS = {
    "a PDF document": (b"%PDF-",),
    "a picture": (b"\x89PNG", b"\xff\xd8\xff", b"GIF87a", b"GIF89a"),
    "compressed twice": (b"\x1f\x8b", b"\xfd7zXZ"),
    "a 7z or RAR archive": (b"7z\xbc\xaf", b"Rar!\x1a"),
    "a Parquet file": (b"PAR1\x15",),
    "a MATLAB file": (b"MATLAB 5.0", b"MATLAB 7.3"),
    "a text document": (b"{\\rtf",),
}


def load(source: Source) -> tuple[bytes, str]:
    """Return a file's unpacked bytes and their format. Reading stops at the size limit."""
    content = _content(source)
    if len(content) > LIMITS.file_bytes:
        raise ReadingError(f"The file is larger than the limit of {LIMITS.file_bytes >> 20} MB.")
    content = _unpacked(content)
    for kind, signatures in _OTHER_FORMATS.items():
        if content.startswith(signatures):
            raise ReadingError(f"The file is {kind}, which cannot be read. {SAVE_AS}")
    return content, _format(content)


def _format(content: bytes) -> str:
    return next((name for name, start in _FORMATS.items() if start.match(content)), TEXT_FILE)


def _unpacked(content: bytes) -> bytes:
    try:
        if (file := _packed_file(content)) is None:
            return content
        with file:
            start = file.read(64)
            # R files are always compressed, so they get the higher limit that workbooks have.
            most = LIMITS.unpacked_bytes if _format(start) == "R" else LIMITS.file_bytes
            content = start + file.read(most)
    except (OSError, EOFError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile):
        raise ReadingError(
            f"The compressed file is damaged, cut short or protected by a password. {SAVE_AS}"
        ) from None
    if len(content) > most:
        raise ReadingError(f"The file unpacks to more than the limit of {most >> 20} MB.")
    return content


def _packed_file(content: bytes) -> IO[bytes] | None:
    """Open the data inside a gzip, bzip2, xz or zip file. None for a workbook or a plain file."""
    for start, open_packed in _PACKED.items():
        if re.match(start, content):
            file: IO[bytes] = open_packed(BytesIO(content))
            return file
    if not content.startswith(ZIP):
        return None
    try:
        archive = zipfile.ZipFile(BytesIO(content))
    except (zipfile.BadZipFile, ValueError, NotImplementedError, OverflowError):
        return None
    if any(map(_WORKBOOK_PART.fullmatch, archive.namelist())):
        return None
    files = [name for name in archive.namelist() if not _NOT_DATA.search(name)]
    tables = list(filter(_TABLE_FILE.fullmatch, files)) or files
    if len(tables) != 1:
        found = f"several files ({listing(tables)})" if tables else "no table"
        raise ReadingError(f"The zip file holds {found}. Unpack it, and open the file of data.")
    return archive.open(tables[0])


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
    # Rewind, because an upload may have been read before.
    if hasattr(file, "seekable") and file.seekable():
        file.seek(0)
    content = bytearray()
    while len(content) <= LIMITS.file_bytes and (part := file.read(1 << 20)):
        content += part.encode() if isinstance(part, str) else part
    return bytes(content)
