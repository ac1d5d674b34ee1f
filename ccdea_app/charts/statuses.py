"""How each status is explained and marked, wherever a person sees it."""

from typing import NamedTuple

import pandas as pd

from ccdea_app.charts import style
from ccdea_core.status import Status

# Finer statuses for pages and reports of a noisy model. A result's own table does not use them.
EITHER_WAY = "efficient without noise too"
BY_NOISE = "efficient only because of the noise"
WEAKLY_BY_NOISE = "weakly efficient only because of the noise"


class Look(NamedTuple):
    """A status's meaning in Markdown, its mark in a chart, and the colour of its badge."""

    meaning: str
    colour: str = style.GREY
    symbol: str = "circle"
    badge: str = "gray"


# From best to worst, as legends and counts list them.
LOOKS: dict[str, Look] = {
    Status.SUPER_EFFICIENT: Look(
        "Beyond the frontier of a reference set that it is not part of.",
        style.PURPLE,
        "star",
        "violet",
    ),
    Status.EFFICIENT: Look(
        "β\\* = 0 and no slack: no mix of units does better by the safety margin.",
        style.GREEN,
        "diamond",
        "green",
    ),
    EITHER_WAY: Look(
        "No mix of units does better, with or without the noise.", style.GREEN, "diamond", "green"
    ),
    BY_NOISE: Look(
        "A mix of units does better in the table, but not by the safety margin that the noise "
        "asks for. That says nothing in the unit's favour.",
        style.PURPLE,
        "x",
        "violet",
    ),
    Status.WEAKLY_EFFICIENT: Look(
        "β\\* = 0, but some single variable could still improve.", style.ORANGE, "square", "orange"
    ),
    WEAKLY_BY_NOISE: Look(
        "Inefficient without noise. With it β\\* = 0, but some single variable could improve.",
        style.ORANGE,
        "cross",
        "orange",
    ),
    Status.INEFFICIENT: Look(
        "β\\* > 0: taking the table as the true means, a mix of units does better by more than "
        "the safety margin.",
        style.BLUE,
        badge="blue",
    ),
    Status.INFEASIBLE: Look("No mix of the reference units can be compared with it."),
    Status.UNBOUNDED: Look("It has no score: it did not report, or its direction vanishes."),
    Status.FAILED: Look(
        "No solver's answer passed the checks. The table gives the reason.", style.RED, badge="red"
    ),
}

# By the status with the noise, and without.
_KINDS: dict[tuple[str, str | None], str] = {
    (Status.EFFICIENT, Status.EFFICIENT): EITHER_WAY,
    (Status.EFFICIENT, Status.WEAKLY_EFFICIENT): BY_NOISE,
    (Status.EFFICIENT, Status.INEFFICIENT): BY_NOISE,
    (Status.WEAKLY_EFFICIENT, Status.INEFFICIENT): WEAKLY_BY_NOISE,
}


def detailed_statuses(
    status: "pd.Series[str]", plain: "pd.Series[str]", *, noisy: bool = True
) -> "pd.Series[str]":
    """Return each unit's key in `LOOKS`, from its status with the noise and without (`plain`).

    Unless the model is `noisy` there is one kind of efficient, and the statuses stand.
    """
    if not noisy:
        return status
    # Lists are faster than pandas here, and each frame of a slider calls this twice.
    before = dict(zip(plain.index.tolist(), plain.tolist(), strict=True))
    rows = zip(status.index.tolist(), status.tolist(), strict=True)
    kinds = [_KINDS.get((now, before.get(unit)), now) for unit, now in rows]
    return pd.Series(kinds, status.index, status.dtype, status.name)


def card(label: str, value: str, aside: str, look: Look) -> dict[str, str]:
    """Return one of the counts as `counts.js` draws it."""
    hint = look.meaning.replace("\\", "")  # the meaning is Markdown
    return {"label": label, "value": value, "aside": aside, "hint": hint, "colour": look.colour}
