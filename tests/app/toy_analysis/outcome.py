from ccdea_app.analyses.outcome import Outcome
from ccdea_app.charts import style


class ToyOutcome(Outcome):
    def charts(self):
        table = self.table()
        figure = style.drawing([{"type": "bar", "y": table["multiple"].tolist()}])
        return {"bars": lambda: style.Chart("Each multiple", "One bar a unit.", figure, table)}

    def summary(self):
        return f"The largest multiple is {self.result.table['multiple'].max():g}."
