"""Which legacy code page makes a few words read like words."""

import re
import unicodedata
from itertools import pairwise

from charset_normalizer import from_bytes

# Of two that read equally well, the commoner comes first.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257", "mac_roman", "cp850")
_ALPHABETS = ("cp1251", "cp1253", "cp1256", "cp1255", "cp874")
# Each Asian standard puts its signs and its everyday characters in two ranges of codes.
_EVERYDAY = {
    "cp949": ("euc_kr", b"\xa1\xa1", b"\xa3\xff", b"\xb0\xa1", b"\xc8\xff"),
    "gbk": ("gb2312", b"\xa1\xa1", b"\xa3\xff", b"\xb0\xa1", b"\xd7\xff"),
    "cp932": ("shift_jis", b"\x81\x40", b"\x83\x96", b"\x88\x9f", b"\x98\x72"),
    "cp950": ("big5", b"\xa1\x40", b"\xa2\xff", b"\xa4\x40", b"\xc6\x7e"),
}
# The accented letters of each language that a code page serves.
_LANGUAGES = {
    "cp1252": "àâçéèêëîïôùûüœ áéíñóúü áàâãçéêíóôõú àèéìòù äöüßé åäöé æøåé àçèéíïòóúü áéíóúýæöðþ",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž ăâîşţ",
    "cp1254": "çğıİöşüâî",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äöõüšž",
}
_SIGNS = "\xa0€£¥’‘“”„«»–—°ºªµ²³§…№"


def rank_code_pages(words: list[bytes]) -> list[str]:
    """The code pages in which the words are valid, the most plausible first.

    A table has too few words for charset-normalizer alone, which misreads most short lists of
    Western, Cyrillic or Greek names. It decides between alphabets that are spelt equally well.
    """
    sample = b" ".join(word for word in words if len(word) < 200)
    texts = {}
    for name in (*_LATIN, *_EVERYDAY, *_ALPHABETS):
        try:
            texts[name] = sample.decode(name)
        except UnicodeError:
            continue
    oddities = {name: _oddity(text, name) for name, text in texts.items()}
    ranked = sorted(texts, key=oddities.__getitem__)
    tied = [name for name in ranked if oddities[name] == oddities[ranked[0]]]
    if len(tied) > 1 and tied[0] in _ALPHABETS:
        best = from_bytes(sample, cp_isolation=tied).best()
        if best and best.coherence:
            return [best.encoding, *ranked]
    return ranked


def _oddity(text: str, code_page: str) -> float:
    """How much of a text is unlike any language's spelling."""
    odd: float = sum(_is_rare(letter, code_page) for letter in text if not letter.isascii())
    for word in text.split():
        odd += sum(_clash(left, right, code_page) for left, right in pairwise(word))
    odd += len(re.findall(r"[À-ž](?=[À-ž]{2})", text))
    if code_page in _ALPHABETS and text.islower():
        odd += 0.5
    return odd + 0.25 * (not _is_one_language(text, code_page))


def _is_one_language(text: str, code_page: str) -> bool:
    accented = {letter for letter in text.replace("İ", "").lower() if not letter.isascii()}
    letters = set(filter(_script, accented))
    # A letter or two fit some language by chance, which must not outweigh the usual code page.
    if code_page != "cp1252" and len(letters) < 3:
        return False
    return any(letters <= set(language) for language in _LANGUAGES.get(code_page, "").split())


def _clash(left: str, right: str, code_page: str) -> bool:
    if left.isascii() and right.isascii():
        return False
    scripts = _script(left), _script(right)
    if all(scripts):
        return (left.islower() and right.isupper()) or scripts[0] != scripts[1]
    if not any(scripts) or code_page in _EVERYDAY:
        return False
    return set("’–—°ºª€«»“”„_[]").isdisjoint((left, right))


def _script(letter: str) -> str:
    if unicodedata.category(letter)[0] not in "LM" or letter in "ºªµƒˆˇ":
        return ""
    script = unicodedata.name(letter, "?").split()[0]
    return "CJK" if script.startswith(("HIRAGANA", "KATAKANA", "IDEOGRAPHIC")) else script


def _is_rare(letter: str, code_page: str) -> bool:
    if code_page in _EVERYDAY:
        standard, *ends = _EVERYDAY[code_page]
        code = letter.encode(standard, "ignore")
        return len(code) != 2 or not (ends[0] <= code <= ends[1] or ends[2] <= code <= ends[3])
    return letter in "þÞÐÿŸ" or not (_script(letter) or letter in _SIGNS)
