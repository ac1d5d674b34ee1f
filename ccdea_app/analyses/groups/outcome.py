"""The scores within groups as tables and a chart."""

from ccdea_app.analyses.groups.charts import group_chart
from ccdea_app.analyses.outcome import Charts, Outcome
from ccdea_core import GroupScores


class GroupsOutcome(Outcome[GroupScores]):
    """The result of `group_scores`."""

    def method(self) -> str:
        return (
            "Each unit was scored against its own group and against all units, to tell its own "
            "gap from its group's (compare Charnes, Cooper and Rhodes, 1981)."
        )

    def charts(self) -> Charts:
        return {"groups": lambda: group_chart(self.result)}
