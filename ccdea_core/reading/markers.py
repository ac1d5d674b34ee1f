"""The roles of columns, and the markers such as (I) or “Input 1” that state them."""

import re
from collections.abc import Iterable

from ccdea_core.options import NOISE_ROLES
from ccdea_core.reading import words

ROLES = (
    "name",
    "input",
    "output",
    "non-discretionary input",
    "non-discretionary output",
    "undesirable output",
    "period",
    "ignore",
    "group",
    "non-controllable input",
    "non-controllable output",
)
"""A column's roles, besides the deviation, variance, lower limit or upper limit ``of <column>``."""

NAME, INPUT, OUTPUT, FIXED_INPUT, FIXED_OUTPUT, UNDESIRABLE, PERIOD, IGNORE, GROUP = ROLES[:9]
MATCHED_INPUT, MATCHED_OUTPUT = ROLES[9:]
INPUTS, OUTPUTS = (INPUT, FIXED_INPUT, MATCHED_INPUT), (OUTPUT, FIXED_OUTPUT, MATCHED_OUTPUT)
VARIABLES = (*INPUTS, *OUTPUTS, UNDESIRABLE)
DEVIATION, VARIANCE, LOWER_LIMIT, UPPER_LIMIT = NOISE_ROLES

_CODES = {
    **dict.fromkeys(("i", "input"), INPUT),
    **dict.fromkeys(("o", "out", "output", "og", "ogood"), OUTPUT),
    **dict.fromkeys(("in", "ind", "ndi"), FIXED_INPUT),
    **dict.fromkeys(("on", "ond", "ndo"), FIXED_OUTPUT),
    **dict.fromkeys(("ob", "obad", "uo"), UNDESIRABLE),
}
_BRACKETED = r"[(\[{（] ?(?P<code>[A-Za-z]{1,6}) ?[)\]}）]"
_MARKED = (
    re.compile(rf"{_BRACKETED} ?(?P<name>.+)"),
    re.compile(rf"(?P<name>.+?) ?{_BRACKETED}"),
    re.compile(r"(?P<code>[IiOo])(?: ?: ?| [-–] )(?P<name>.+)"),
)
_WORDED = (
    (re.compile(r"(?:undesirable|bad|ud) ?outputs?(?: ?\d+| .+)?"), UNDESIRABLE),
    (re.compile(r"inputs?(?: ?\d+| .+)?|.+ input|(?:x|i|in|inp) ?\d+(?: .+)?|x"), INPUT),
    (re.compile(r"outputs?(?: ?\d+| .+)?|.+ output|(?:y|o|out) ?\d+(?: .+)?|y"), OUTPUT),
)
_PREFIXES = {
    **dict.fromkeys(("i", "in", "inp", "x"), INPUT),
    **dict.fromkeys(("o", "out", "y"), OUTPUT),
    **dict.fromkeys(("ud", "udo", "uo", "ob", "bad"), UNDESIRABLE),
}
# A hospital's in-patients and out-patients are both outputs.
_PREFIXED = re.compile(r"([a-z]+)[_.](?!patient).+", re.IGNORECASE)
_HEADINGS = ((words.UNDESIRABLE, UNDESIRABLE), (words.INPUT, INPUT), (words.OUTPUT, OUTPUT))
_NOT_A_QUANTITY = re.compile(
    r"\b(?:prices?|weights?|slacks?|targets?|efficiency|score|ratio|per)\b"
)


def split_marker(column: str) -> tuple[str, str | None]:
    """A name without its marker, such as ``(I)`` or ``{O}``, and the role that this states."""
    for pattern in _MARKED:
        match = pattern.fullmatch(column[:300])
        # In lower case, "(in)" is more often inches than a non-discretionary input.
        if match and match["code"] != "in" and match["code"].lower() in _CODES:
            return match["name"], _CODES[match["code"].lower()]
    return column, None


def worded_role(column: str) -> str | None:
    """The role in a name such as ``Input 1``, ``Labour input`` or ``y2``."""
    text = words.normalised(column)
    if _NOT_A_QUANTITY.search(text):
        return None
    role = next((role for pattern, role in _WORDED if pattern.fullmatch(text)), None)
    return UNDESIRABLE if role and hinted_role(column) == UNDESIRABLE else role


def hinted_role(column: str) -> str | None:
    """The role in a name such as ``i_staff``, ``Entrada 1`` or ``投入1``.

    One such name is not enough: “Salidas” may be discharges, and ``in_stock`` is not an input.
    """
    prefixed = _PREFIXED.fullmatch(column[:200])
    if prefixed and prefixed[1].lower() in _PREFIXES:
        return _PREFIXES[prefixed[1].lower()]
    text = words.normalised(column)
    if _NOT_A_QUANTITY.search(text):
        return None
    # Chinese has no spaces, so there a word may start or end anywhere.
    cuts = [at for at in range(1, len(text)) if not "a" <= text[at] <= "z" or text[at - 1] > "⺀"]
    parts = [text, *(text[:at] for at in cuts), *(text[at:].strip() for at in cuts)]
    parts = [part for part in parts if len(part) > 3 or not part.isascii()]
    return next((role for word, role in _HEADINGS if any(map(word.fullmatch, parts))), None)


def heading_role(heading: str) -> str | None:
    """The role that a heading such as ``Inputs`` gives to the columns under it."""
    bare = re.sub(r"(?<=\w) ?\(.*", "", heading[:200])
    return next((role for pattern, role in _HEADINGS if words.matches(pattern, bare)), None)


def both_sides(roles: Iterable[str | None]) -> bool:
    """Whether there is an input and an output among the roles."""
    found = set(roles)
    return not found.isdisjoint(INPUTS) and not found.isdisjoint(OUTPUTS)
