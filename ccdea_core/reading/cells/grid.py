"""A file's rows of cells, before the table among them has been found."""

import re
import unicodedata
from dataclasses import dataclass
from typing import TypeAlias

from ccdea_core.names import label

Cell: TypeAlias = str | float

# Terminal colours, control characters, and invisible marks for text direction or line breaks.
_INVISIBLE = re.compile(
    r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\xad\u200b\u200e\u200f\u202a-\u202e\ufeff]"
)


@dataclass(frozen=True)
class Grid:
    """Rows of cells, the first being the file's row 1. Rows may differ in length."""

    rows: list[list[Cell]]
    format: str
    notes: tuple[str, ...] = ()
    separator: str | None = None
    encoding: str | None = None
    quoted: bool = False
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    visible: tuple[str, ...] = ()
    # Top row, left column, bottom row and right column, from 0.
    merged: tuple[tuple[int, int, int, int], ...] = ()


def tidy(cell: Cell) -> str:
    """A cell's text as a reader sees it: one line, single spaces, composed accents."""
    text = label(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
    return " ".join(text.split())


def excerpt(text: str, most: int = 60) -> str:
    """Shorten a text for use in a message."""
    return text if len(text) <= most else f"{text[: most - 1]}…"
