"""How a setting is spelled in a link. The samples' names hold none of the separators."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from typing import Any

from ccdea_app.study.settings import ColumnNoise, LevelNoise, NoiseSource, ObservedNoise
from ccdea_app.text import finite
from ccdea_core import CcdeaError


def write(value: object) -> str:
    """Spell a value: lists with commas, named values as ``Reading:5,Math:4``."""
    if isinstance(value, Mapping):
        return ",".join(f"{name}:{write(item)}" for name, item in value.items())
    if isinstance(value, tuple | list):
        return ",".join(map(write, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)


def write_noise(sources: tuple[NoiseSource, ...]) -> str:
    """Spell sources of noise, such as ``level;kind=relative;variables=all|observed;of=mean``."""
    return "|".join(
        source.source
        + "".join(
            f";{item.name}={write(getattr(source, item.name))}"
            for item in fields(source)
            if getattr(source, item.name) != getattr(_SOURCES[source.source](), item.name)
        )
        for source in sources
    )


def number(text: str) -> float:
    """Read a finite number."""
    if (value := finite(text)) is None:
        raise CcdeaError(f"“{text}” is not a finite number.")
    return value


def whole_number(text: str) -> int:
    """Read a whole number."""
    if not number(text).is_integer():
        raise CcdeaError(f"“{text}” is not a whole number.")
    return int(number(text))


def choice(*allowed: str) -> Callable[[str], str]:
    """Return a reader of one of these words."""

    def read(text: str) -> str:
        if text not in allowed:
            raise CcdeaError(f"“{text}” is not one of {', '.join(allowed)}.")
        return text

    return read


def switch(text: str) -> bool:
    """Read yes or no."""
    return choice("yes", "no")(text) == "yes"


def names(text: str) -> tuple[str, ...]:
    """Read a list of names."""
    return tuple(dict.fromkeys(text.split(","))) if text else ()


def roles(text: str) -> dict[str, str]:
    """Read text by name."""
    return dict(item.partition(":")[::2] for item in names(text))


def numbers_by_name(text: str) -> dict[str, float]:
    """Read numbers by name."""
    return {name: number(value) for name, value in roles(text).items()}


def rts(text: str) -> str | tuple[float, ...]:
    """Read returns to scale, by name or as L,U."""
    if text.count(",") == 1:
        return tuple(map(number, text.split(",")))
    return choice("crs", "vrs", "nirs", "ndrs")(text)


def weights(text: str) -> str | dict[str, float]:
    """Read the weights of the slacks."""
    return numbers_by_name(text) if ":" in text or not text else choice("unit", "mip", "ram")(text)


def noise(text: str) -> tuple[NoiseSource, ...]:
    """Read what `write_noise` writes."""
    return tuple(_noise_source(*part.split(";")) for part in text.split("|") if part)


def _noise_source(source: str, *entries: str) -> NoiseSource:
    kind = _SOURCES[choice(*_SOURCES)(source)]
    field_name = choice(*(item.name for item in fields(kind) if item.name != "source"))
    stated = dict(entry.partition("=")[::2] for entry in entries)
    return kind(**{name: _NOISE_FIELDS[field_name(name)](text) for name, text in stated.items()})


def _variables(text: str) -> str | tuple[str, ...]:
    return text if text in ("outputs", "inputs", "all") else names(text)


_SOURCES: dict[str, type[LevelNoise | ColumnNoise | ObservedNoise]] = {
    "level": LevelNoise,
    "columns": ColumnNoise,
    "observed": ObservedNoise,
}
_NOISE_FIELDS: dict[str, Callable[[str], Any]] = {
    "kind": choice("absolute", "relative"),
    "variables": _variables,
    "levels": numbers_by_name,
    "correlation": number,
    "of": choice("period", "mean"),
    "covariance": switch,
    "shrinkage": number,
}
