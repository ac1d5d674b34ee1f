"""Scale efficiency as a table and a chart."""

from ccdea_app.analyses.outcome import Charts, Outcome
from ccdea_app.analyses.scale.charts import scale_chart
from ccdea_core import ScaleEfficiency


class ScaleOutcome(Outcome[ScaleEfficiency]):
    """The result of `scale_efficiency`."""

    def charts(self) -> Charts:
        return {"scale": lambda: scale_chart(self.result)}

    def describe(self) -> dict[str, str]:
        return {"Returns to scale": "Constant (CRS) against variable (VRS)"}


OUTCOME = ScaleOutcome
