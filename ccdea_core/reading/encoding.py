"""Bytes to text: by the byte-order mark, as UTF-8, or in the code page that reads best."""

import codecs
import re

from ccdea_core.errors import listing
from ccdea_core.reading.code_pages import rank_code_pages
from ccdea_core.reading.errors import ReadingError
from ccdea_core.reading.grid import excerpt
from ccdea_core.reading.source import SAVE_AS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORD = re.compile(rb"[\x40-\x7b\x7d-\xff]+")
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1e]")
_ESCAPED = re.compile("[\udc80-\udcff]")


def decode(content: bytes, encoding: str | None) -> tuple[str, str, list[str]]:
    """The text, the name of its encoding, and a note if that was a guess."""
    encoding = encoding or _marked(content)
    text, name, notes = (
        (_decode_as(content, encoding), encoding, []) if encoding else _guess(content)
    )
    start = text[:20_000].rstrip("\0")
    if len(_CONTROL.findall(start)) > max(2, len(start) // 4) or _is_noise(start):
        raise ReadingError(f"The file is neither text nor a workbook. {SAVE_AS}", "encoding")
    return text.lstrip("\ufeff"), name, notes


def _is_noise(text: str) -> bool:
    # Exports pad with NUL or leave one odd character, but never use many different ones.
    return len(set(_CONTROL.findall(text))) > 4


def _marked(content: bytes) -> str | None:
    for mark, name in _MARKS.items():
        if content.startswith(mark):
            return name
    # Without a mark, UTF-16 shows in the zero half of every digit and separator.
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) // 5 and min(even, odd) * 10 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decode_as(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
        text.encode()
    except UnicodeError:
        raise ReadingError(f"The file is not valid {encoding} text.", "encoding") from None
    except (LookupError, TypeError, ValueError):
        raise ReadingError(
            f"“{encoding}” is not an encoding. Usual ones are utf-8, utf-16 and cp1252.", "encoding"
        ) from None
    return text


def _guess(content: bytes) -> tuple[str, str, list[str]]:
    text = content.decode("utf-8", "surrogateescape")
    if not _ESCAPED.search(text):
        return text, "utf-8", []
    words = _foreign_words(content)
    intact = sum(not _ESCAPED.search(word.decode("utf-8", "surrogateescape")) for word in words)
    if content.startswith(codecs.BOM_UTF8) or (intact * 2 >= len(words) and intact):
        text = text.translate(
            {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        )
        return text, "utf-8", ["Some bytes are not UTF-8 and were read as cp1252. Check the names."]
    ranked = list(dict.fromkeys([*rank_code_pages(words), "latin-1"]))
    for name in ranked:
        try:
            text = content.decode(name)
        except UnicodeError:
            continue
        break
    shown = [word.decode(name, "replace").strip() for word in words]
    examples = [f"“{excerpt(word, 20)}”" for word in shown if word][:3]
    gives = f", which gives {listing(examples)}" if examples else ""
    note = f"The file does not state its encoding. It was read as {name}{gives}."
    others = " or ".join([other for other in ranked if other != name][:2]) or "cp1252"
    return text, name, [f"{note} If names look wrong, choose another, such as {others}."]


def _foreign_words(content: bytes) -> list[bytes]:
    """Some hundred distinct words with a byte beyond ASCII: all that tells code pages apart."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 100) if first else 0
    found = _WORD.findall(content[start : start + 200_000])
    return list(dict.fromkeys(word for word in found if not word.isascii()))[:300]
