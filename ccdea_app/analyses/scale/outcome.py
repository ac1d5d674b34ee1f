"""Scale efficiency as a table and a chart."""

from ccdea_app.analyses.outcome import Charts, Outcome
from ccdea_app.analyses.scale.charts import scale_chart
from ccdea_core import ScaleEfficiency


class ScaleOutcome(Outcome[ScaleEfficiency]):
    """The result of `scale_efficiency`."""

    def method(self) -> str:
        return (
            "Scale efficiency is the efficiency under constant returns divided by that under "
            "variable returns (Banker, Charnes and Cooper, 1984), and a third score, under "
            "non-increasing returns, gave the kind of returns (Färe, Grosskopf and Lovell, 1985)."
        )

    def charts(self) -> Charts:
        return {"scale": lambda: scale_chart(self.result)}

    def describe(self) -> dict[str, str]:
        return {"Returns to scale": "Constant (CRS) against variable (VRS)"}
