"""How a flag's value is read."""

import csv
from argparse import ArgumentTypeError

from ccdea_app.text import finite

NOISE_KINDS = ("absolute", "relative", "columns", "spread", "standard-error")

Amounts = list[float] | dict[str, float]


def names(text: str) -> list[str]:
    """Read ``A,B``. A name with a comma goes in double quotes."""
    try:
        items = next(csv.reader([text], skipinitialspace=True), [])
    except csv.Error:
        raise ArgumentTypeError("give names with commas between them, on one line") from None
    return [item.strip() for item in items if item.strip()]


def number(text: str) -> float:
    """Read a finite number."""
    if (value := finite(text)) is None:
        hint = "; give one number, with a decimal point" if "," in text else ""
        raise ArgumentTypeError(f"“{text}” is not a finite number{hint}")
    return value


def numbers(text: str) -> list[float]:
    """Read ``0,0.5,1``."""
    return [number(item) for item in text.split(",")]


def whole_number(text: str) -> int:
    """Read a whole number, 0 or more."""
    if not text.strip().isdecimal() or len(text) > 12:
        raise ArgumentTypeError(f"“{text}” is not a whole number, 0 or more")
    return int(text)


def rows(text: str) -> tuple[int, ...]:
    """Read row numbers."""
    return tuple(map(whole_number, text.split(",")))


def port(text: str) -> int:
    """Read a TCP port."""
    if not 1 <= whole_number(text) <= 65535:
        raise ArgumentTypeError(f"a port is from 1 to 65535, not {text}")
    return int(text)


def amounts(text: str) -> Amounts:
    """Read a value a variable, as ``0,5,4`` or ``Reading=5,Math=4``."""
    if "=" not in text:
        return numbers(text)
    pairs = [item.rpartition("=") for item in names(text)]
    if not all(name for name, _, _ in pairs):
        raise ArgumentTypeError("give either numbers only, or NAME=NUMBER for each")
    named = {name.strip(): number(value) for name, _, value in pairs}
    if len(named) < len(pairs):
        raise ArgumentTypeError("a name comes twice")
    return named


def weights(text: str) -> str | Amounts:
    """Read the weights of the slacks."""
    return text.lower() if text.isalpha() else amounts(text)


def rts(text: str) -> str | tuple[float, ...]:
    """Read returns to scale, by name or as ``L,U``."""
    return tuple(numbers(text)) if "," in text else text.lower()


def noise(text: str) -> tuple[str, str | None]:
    """Read ``KIND`` or ``KIND:VARIABLES``."""
    kind, colon, variables = text.partition(":")
    if kind.lower() not in NOISE_KINDS:
        raise ArgumentTypeError(f"“{kind}” is not one of {', '.join(NOISE_KINDS)}")
    return kind.lower(), variables if colon else None


def variable_and_file(text: str) -> tuple[str, str]:
    """Read ``VARIABLE=FILE``."""
    variable, _, file = text.partition("=")
    if not variable or not file:
        raise ArgumentTypeError("say which variable the matrix is for, as in Reading=matrix.csv")
    return variable, file
