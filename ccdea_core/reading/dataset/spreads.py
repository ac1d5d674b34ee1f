"""Columns such as Reading_sd, which give the noise of another column."""

import re
from collections.abc import Collection

from ccdea_core.names import folded
from ccdea_core.reading import markers, words
from ccdea_core.reading.table.identifiers import ColumnTraits

_WORDS = {
    markers.DEVIATION: r"sd|s d|std|stdev|st dev|std dev|stddev|se|sigma|(?:standard )?deviation",
    markers.VARIANCE: r"var|variance",
}


def spread_columns(free: list[ColumnTraits], names: list[str]) -> dict[str, tuple[str, str]]:
    """Each such column's kind, and the column that it belongs to."""
    exact: dict[str, list[str]] = {}
    means: dict[str, list[str]] = {}
    for name in names:
        text = words.plain(markers.split_marker(name)[0])
        exact.setdefault(text, []).append(name)
        means.setdefault(re.sub(r"^(?:mean|avg) | (?:mean|avg)$", "", text), []).append(name)
    found = {}
    for column in free:
        text = words.plain(column.name)
        for kind, word in _WORDS.items():
            match = re.fullmatch(rf"(.+?) (?:{word})|(?:{word})(?: of)? (.+)", text)
            if match and column.numeric:
                stem = match[1] or match[2]
                if base := _owner(column.name, exact.get(stem) or means.get(stem, [])):
                    found[column.name] = (kind, base)
    return found


def _owner(column: str, candidates: list[str]) -> str | None:
    """“Cost (€)” and “Cost ($)” have the same words, so between them the signs decide."""
    if len(candidates) > 1:
        bare = {name: folded(markers.split_marker(name)[0]) for name in candidates}
        inside = [name for name in candidates if bare[name] in folded(column)]
        longest = max((len(bare[name]) for name in inside), default=0)
        candidates = [name for name in inside if len(bare[name]) == longest]
    return candidates[0] if len(candidates) == 1 else None


def add_spreads(
    roles: dict[str, str], spreads: dict[str, tuple[str, str]], percentages: Collection[str]
) -> list[str]:
    """Give their roles to those that belong to an input or output, and return notes."""
    notes = []
    for column, (kind, base) in spreads.items():
        if roles.get(base) not in markers.VARIABLES:
            continue
        if column in percentages and base not in percentages:
            notes.append(
                f"{column} is not used as the {kind}{base}: it holds percentages, and must be in "
                f"the units of {base}."
            )
        else:
            roles[column] = kind + base
            notes.append(f"{column} was taken as the {kind}{base}.")
    return notes
