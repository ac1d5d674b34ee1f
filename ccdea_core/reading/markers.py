"""The roles, and the ways in which column names and headings state them."""

import re
from collections.abc import Iterable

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
)
"""A column's possible roles, besides ``"deviation of <column>"`` and ``"variance of <column>"``."""

NAME, INPUT, OUTPUT, FIXED_INPUT, FIXED_OUTPUT, UNDESIRABLE, PERIOD, IGNORE = ROLES
INPUTS, OUTPUTS = (INPUT, FIXED_INPUT), (OUTPUT, FIXED_OUTPUT)
VARIABLES = (*INPUTS, *OUTPUTS, UNDESIRABLE)
DEVIATION, VARIANCE = "deviation of ", "variance of "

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
    re.compile(r"(?P<code>[IiOo]) ?: ?(?P<name>.+)"),
)
_WORDED = (
    (re.compile(r"(?:undesirable|bad) ?outputs?(?: ?\d+| .+)?"), UNDESIRABLE),
    (re.compile(r"inputs?(?: ?\d+| .+)?|.+ input|(?:x|i|in|inp) ?\d+(?: .+)?|x"), INPUT),
    (re.compile(r"outputs?(?: ?\d+| .+)?|.+ output|(?:y|o|out) ?\d+(?: .+)?|y"), OUTPUT),
)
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
    text = words.plain(column)
    if _NOT_A_QUANTITY.search(text):
        return None
    return next((role for pattern, role in _WORDED if pattern.fullmatch(text)), None)


def heading_role(heading: str) -> str | None:
    """The role that a heading such as ``Inputs`` gives to the columns under it."""
    patterns = ((words.UNDESIRABLE, UNDESIRABLE), (words.INPUT, INPUT), (words.OUTPUT, OUTPUT))
    bare = re.sub(r"(?<=\w) ?\(.*", "", heading[:200])
    return next((role for pattern, role in patterns if words.says(pattern, bare)), None)


def both_sides(roles: Iterable[str | None]) -> bool:
    """Whether there is an input and an output among the roles."""
    found = set(roles)
    return not found.isdisjoint(INPUTS) and not found.isdisjoint(OUTPUTS)
