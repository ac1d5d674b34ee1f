"""Bytes to text: by the byte-order mark, as UTF-8, or in the code page that reads best."""

import codecs
import re
import unicodedata
from itertools import pairwise

from charset_normalizer import from_bytes

from ccdea_core.errors import listing
from ccdea_core.reading.errors import ReadingError
from ccdea_core.reading.grid import excerpt
from ccdea_core.reading.source import SAVE_AS

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# The commoner of two that read equally well comes first.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850"),
    *("cp949", "gbk", "cp932", "cp950", "cp1251", "cp1253", "cp1256", "cp1255", "cp874"),
)
# Each Asian standard puts its everyday characters in one range of codes.
_EVERYDAY = {
    "gbk": ("gb2312", b"\xa1\xa1", b"\xa3\xff", b"\xb0\xa1", b"\xd7\xff"),
    "cp949": ("euc_kr", b"\xa1\xa1", b"\xa3\xff", b"\xb0\xa1", b"\xc8\xff"),
    "cp932": ("shift_jis", b"\x81\x40", b"\x83\x96", b"\x88\x9f", b"\x98\x72"),
    "cp950": ("big5", b"\xa1\x40", b"\xa2\xff", b"\xa4\x40", b"\xc6\x7e"),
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
    for name in [*_ranked(words), "latin-1"]:
        try:
            text = content.decode(name)
        except UnicodeError:
            continue
        break
    shown = [word.decode(name, "replace").strip() for word in words]
    examples = [f"“{excerpt(word, 20)}”" for word in shown if word][:3]
    gives = f", which gives {listing(examples)}" if examples else ""
    note = f"The file does not state its encoding. It was read as {name}{gives}."
    return text, name, [f"{note} If names look wrong, choose another encoding."]


def _foreign_words(content: bytes) -> list[bytes]:
    """Some hundred distinct words with a byte beyond ASCII: all that tells code pages apart."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(0, first.start() - 100) if first else 0
    found = _WORD.findall(content[start : start + 200_000])
    return list(dict.fromkeys(word for word in found if not word.isascii()))[:300]


def _ranked(words: list[bytes]) -> list[str]:
    """Code pages, best first.

    A table has too few words for charset-normalizer alone, which takes Málaga and Zürich for
    Chinese or Czech. So it only decides between alphabets whose spelling is equally plausible.
    """
    sample = b" ".join(word for word in words if len(word) < 200)
    oddities = {}
    for name in _CODE_PAGES:
        try:
            oddities[name] = sum(_oddity(word, name) for word in sample.decode(name).split())
        except UnicodeError:
            continue
    ranked = sorted(oddities, key=oddities.__getitem__)
    tied = [name for name in ranked if oddities[name] == oddities[ranked[0]]]
    if len(tied) > 1 and tied[0] in _CODE_PAGES[-5:]:
        best = from_bytes(sample, cp_isolation=tied).best()
        if best and best.coherence:
            return [best.encoding, *ranked]
    return ranked


def _oddity(word: str, code_page: str) -> int:
    """How many things in a word are unlike any language's spelling."""
    odd = sum(_is_rare(letter, code_page) for letter in word if not letter.isascii())
    for left, right in pairwise(word):
        if left.isascii() and right.isascii():
            continue
        scripts = _script(left), _script(right)
        if all(scripts):
            odd += (left.islower() and right.isupper()) or len(set(scripts)) > 1
        elif any(scripts) and code_page not in _EVERYDAY:
            odd += not {left, right} & set("’–—°ºª€£«»“”„_[]") or "£" in (left, right)
    return odd + len(re.findall(r"[À-ž](?=[À-ž]{2})", word))


def _script(letter: str) -> str:
    if unicodedata.category(letter)[0] not in "LM" or letter in "ºªµƒˆˇ":
        return ""
    script = unicodedata.name(letter, "").split()[0]
    return "CJK" if script.startswith(("HIRAGANA", "KATAKANA", "IDEOGRAPHIC")) else script


def _is_rare(letter: str, code_page: str) -> bool:
    if code_page in _EVERYDAY:
        standard, *ends = _EVERYDAY[code_page]
        code = letter.encode(standard, "ignore")
        return len(code) != 2 or not (ends[0] <= code <= ends[1] or ends[2] <= code <= ends[3])
    return letter in "ðþÐÞÿŸ" or not (_script(letter) or letter in "€£¥’‘“”„«»–—°ºªµ²³§…№")
