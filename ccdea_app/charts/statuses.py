"""How each status is explained and marked, wherever a person sees it."""

from typing import NamedTuple

from ccdea_app.charts import style
from ccdea_core.status import Status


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
        "β\\* = 0 and no slack: no mix of units can be shown to do better.",
        style.GREEN,
        "diamond",
        "green",
    ),
    Status.WEAKLY_EFFICIENT: Look(
        "β\\* = 0, but some single variable could still improve.", style.ORANGE, "square", "orange"
    ),
    Status.INEFFICIENT: Look(
        "β\\* > 0: a mix of units does better, even allowing for the noise.",
        style.BLUE,
        badge="blue",
    ),
    Status.INFEASIBLE: Look("No mix of the reference units can be compared with it."),
    Status.UNBOUNDED: Look("It has no score: it did not report, or its direction vanishes."),
    Status.FAILED: Look(
        "No solver's answer passed the checks. The table gives the reason.", style.RED, badge="red"
    ),
}
