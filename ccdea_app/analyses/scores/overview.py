"""The parts of Results that follow a slider: the counts and the chart of scores."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from ccdea_app import text
from ccdea_app.analyses.scores.charts import score_chart
from ccdea_app.charts.statuses import BY_NOISE, LOOKS, Look, card, told_apart
from ccdea_app.charts.style import Chart
from ccdea_app.live.frames import Frame
from ccdea_core.status import Status

COUNTS, CHART = "counts", "chart of scores"
_ALWAYS_COUNTED = (Status.EFFICIENT, Status.WEAKLY_EFFICIENT, Status.INEFFICIENT)


class Overview(NamedTuple):
    """The counts and the chart at one c and α."""

    counts: list[dict[str, str]]
    chart: Chart

    @property
    def frame(self) -> Frame:
        """The two by their names on the page."""
        return {COUNTS: self.counts, CHART: self.chart}


def overview(
    table: pd.DataFrame,
    plain: pd.DataFrame,
    c: float,
    alpha: float,
    found: Sequence[str] = (),
    assumed: float | None = None,
) -> Overview:
    """Draw the scores in `table` beside the `plain` ones without noise.

    The page and each frame of a drag come from here, so use only `beta` and `status` of `table`.
    `assumed` is the c that is only a starting value, if there is one.
    """
    remark = " (assumed)" if c == assumed else ""
    at = f"c = {text.number(c, 6)}{remark}, α = {text.number(alpha, 6)}"
    return Overview(_counts(table, plain), score_chart(table, plain, at, found))


def _counts(table: pd.DataFrame, plain: pd.DataFrame) -> list[dict[str, str]]:
    now, before = (Counter(scores["status"].tolist()) for scores in (table, plain))
    cards = []
    for status, look in LOOKS.items():
        if status == BY_NOISE:
            excused = int((told_apart(table["status"], plain["status"]) == BY_NOISE).sum())
            among = f"of the {now[Status.EFFICIENT]:,} efficient"
            cards.append(card("Only by the noise", f"{excused:,}", among, look))
        elif status in _ALWAYS_COUNTED or status in now:
            aside = f"{before[status]:,} without noise"
            cards.append(card(status.capitalize(), f"{now[status]:,}", aside, look))
    mean, without = (text.number(scores["beta"].mean(), 3) for scores in (table, plain))
    look = Look("The average over the units that have a score. 0 is the frontier.")
    return [*cards, card("Mean score β*", mean, f"{without} without noise", look)]
