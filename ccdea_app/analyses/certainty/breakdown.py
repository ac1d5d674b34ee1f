"""The breakdown noise in sentences and charts. Nothing in the sentences is escaped."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from ccdea_app.analyses.score_sentences import exact_variables_words
from ccdea_app.charts import style
from ccdea_app.charts.style import Chart
from ccdea_app.charts.unit_row import bar_width, thinned, unit_figure, unit_marks
from ccdea_app.common import text
from ccdea_app.common.ranges import round_up_finely
from ccdea_core import Assessment
from ccdea_core.status import Verdict

# The estimate needs SciPy, which the Unit page should not wait for.
if TYPE_CHECKING:
    from ccdea_core import NoiseEstimate

# At `Assessment.breakdown_limit` a typical deviation is this share of its value.
_SHARE_AT_LIMIT = 0.35
MEANING = (
    "A unit's breakdown noise is the largest c at which the test still calls it behind. It is not "
    "the critical noise, at which the score β* reaches 0: that takes the table as exact means, and "
    "ignores that a peer may have been lucky."
)


@dataclass(frozen=True)
class Breakdown:
    """An assessment's breakdown noise, beside the present c and what the data say about c."""

    assessment: Assessment
    c: float
    assumed: bool = False
    estimate: "NoiseEstimate | None" = None

    @property
    def levels(self) -> "pd.Series[float]":
        """The breakdown noise of each unit that has one, the largest first."""
        table = self.assessment.table.dropna(subset="breakdown_noise")
        order = table.sort_values(["breakdown_noise", "beta_observed"], ascending=False)
        return order["breakdown_noise"]

    @property
    def limit(self) -> float:
        """The largest c that was tried."""
        return self.assessment.breakdown_limit or math.nan

    @property
    def is_share(self) -> bool:
        """Whether c is itself a share of a typical value, as with relative noise."""
        return math.isclose(self.limit, _SHARE_AT_LIMIT)

    def behind_at(self, level: float) -> "pd.Index[str]":
        """Return the units that are behind at a level of noise, the surest first.

        The breakdown noise is interpolated, from other draws than the verdicts. Where the two
        disagree the verdicts decide, so that one c has one list.
        """
        behind, tested_at = self.levels > level, self.assessment.model.c
        if tested_at > 0:
            tested = self.assessment.table["verdict"][behind.index] == Verdict.BEHIND
            if self._level_words(level) == self._level_words(tested_at):
                behind = tested
            else:
                behind = behind & tested if level > tested_at else behind | tested
        return behind.index[behind]

    def _level_words(self, level: float) -> str:
        return text.percent(level, 2) if self.is_share else f"c = {text.number(level, 2)}"

    def cell(self, level: float) -> str:
        """Write a unit's breakdown noise for a table; a dash if it has no gap to test."""
        if math.isinf(level):
            return f"over {self._level_words(self.limit)}"
        return self._level_words(level) if level > 0 else text.NO_VALUE

    def unit_sentence(self, unit: str) -> str:
        """Say how much noise the unit's gap survives; nothing if it has no gap to test."""
        level = float(self.assessment.table["breakdown_noise"][unit])
        if not level > 0:
            return ""
        if level < self.limit and (level > self.c) != (unit in self.behind_at(self.c)):
            return f"The verdict on {unit} turns near the present c, at about {self.cell(level)}."
        reached = min(level, self.limit)
        share = text.percent(reached / self.limit * _SHARE_AT_LIMIT, 2)
        size = share if self.is_share else f"about {share} ({self._level_words(reached)})"
        if math.isinf(level):
            return f"{unit} is behind even if a typical figure is off by {size}."
        return f"{unit} is behind unless a typical figure is off by more than {size}."

    def exact_sentence(self) -> str:
        """Say which figures those are, if not all are noisy."""
        return exact_variables_words(self.assessment.data, self.assessment.model)

    def headline(self) -> str:
        """Return the sentence of the unit whose gap survives the most noise."""
        levels = self.levels
        if not (levels > 0).any():
            return "No unit has a gap to test."
        return f"{self.unit_sentence(str(levels.index[0]))} {self.exact_sentence()}".strip()

    def _ceiling(self) -> tuple[str, float] | None:
        """Return the name and the level of the most noise that the data allow."""
        if self.estimate is None:
            return None
        name = "ceiling" if self.estimate.method == "ceiling" else "periods' upper limit"
        return name, round_up_finely(self.estimate.high)

    def ceiling_sentence(self) -> str:
        """Name the units that are behind even at the ceiling; nothing without a ceiling."""
        if (ceiling := self._ceiling()) is None or not (self.levels > 0).any():
            return ""
        name, level = ceiling
        behind = self.behind_at(level)
        who = "no unit is behind"
        if len(behind):
            who = f"{text.count(len(behind), 'unit is', 'units are')} still behind: "
            who += text.listing(behind, 8)
        if level > self.limit and len(behind):
            return (
                f"The {name} on the noise ({self._level_words(level)}) is above the largest level "
                f"tried. At that one ({self._level_words(self.limit)}), {who}."
            )
        most = ", the most that the data allow" if name == "ceiling" else ""
        return f"At the {name} on the noise ({self._level_words(level)}{most}), {who}."

    def _lines(self, axis: str, highest: float) -> tuple[list[dict[str, Any]], dict[str, Any]]:
        """Return lines at the present c and at the ceiling, and an axis of c that shows them."""
        marks = []
        if self.c > 0:
            marks.append(("Assumed" if self.assumed else "Present", self.c, style.RED, "solid"))
        if ceiling := self._ceiling():
            marks.append((ceiling[0].capitalize(), ceiling[1], style.GREY, "dash"))
        lines = [
            style.guide_line(axis, level, color=colour, width=2, dash=dash)
            | {"name": f"{name}: {self._level_words(level)}", "showlegend": True}
            for name, level, colour, dash in marks
        ]
        # A line far beyond the levels tried would flatten the chart. The legend has its value.
        end = max([highest, *(level for _, level, *_ in marks if level < 2 * self.limit)])
        ticks = {"tickformat": "~%"} if self.is_share else {}
        return lines, {"range": [0, 1.04 * (end or self.limit)], **ticks}

    def chart(self) -> Chart:
        """Draw a bar for each unit."""
        levels = self.levels
        drawn = thinned(levels.clip(upper=self.limit).to_frame("height"))
        own = levels[drawn.index]
        over, above = own == math.inf, own.index.to_series().isin(self.behind_at(self.c))
        value = "%{y:.2~p}" if self.is_share else "c = %{y:.2~r}"
        kinds = {
            f"Over {self._level_words(self.limit)}": (over, style.PURPLE, "Still behind at"),
            "Behind" if self.c else "Has a gap": (above & ~over, style.BLUE, "Behind up to"),
            "Within noise": (~above & ~over & (own > 0), style.ORANGE, "Behind up to"),
        }
        bar = {"type": "bar", "width": bar_width(len(levels))}
        traces = [
            unit_marks(drawn[rows], "height", f"{hover} {value}", name=name, **bar)
            | {"marker": {"color": colour}}
            for name, (rows, colour, hover) in kinds.items()
            if rows.any()
        ]
        # Units on the frontier have no bar, and without a mark the axis would leave them out.
        if (own == 0).any():
            look = {"marker": {"color": style.GREEN, "symbol": "diamond"}, "cliponaxis": False}
            name = Verdict.FRONTIER.capitalize()
            traces.append(unit_marks(drawn[own == 0], "height", name, name=name, **look))
        lines, axis = self._lines("y", max(drawn["height"], default=0))
        layout: dict[str, Any] = {"yaxis": axis, "shapes": lines, "barmode": "overlay"}
        figure = unit_figure(traces, drawn, "largest first", "Breakdown noise", **layout)
        sentence = f"{self.headline()} {self.ceiling_sentence()}".strip()
        return Chart("How much noise each gap survives", sentence, figure, levels.reset_index())

    def count_chart(self) -> Chart:
        """Draw the number of units behind against c."""
        steps = self.assessment.units_behind
        assert steps is not None
        line = {"color": style.BLUE, "width": 3, "shape": "hv"}
        trace = {"x": steps["c"].tolist(), "y": steps["behind"].tolist(), "mode": "lines"}
        hover = "%{y:,} behind from c = %{x:.2~r}<extra></extra>"
        lines, axis = self._lines("x", min(1.2 * max(self.levels, default=0), self.limit))
        figure = style.drawing(
            [{**trace, "line": line, "hovertemplate": hover, "showlegend": False}],
            "Noise level c",
            "Units behind",
            280,
            xaxis=axis,
            yaxis={"rangemode": "tozero", "tickformat": ",d"},
            shapes=lines,
            showlegend=True,
        )
        gaps, last = steps["behind"].iloc[[0, -1]].tolist()
        sentence = (
            f"Without noise {text.count(gaps, 'unit has', 'units have')} a gap. At the largest "
            f"level tried ({self._level_words(self.limit)}), the test calls "
            f"{last or 'none'} behind."
        )
        return Chart("Units behind at each level of noise", sentence, figure, steps)
