"""The scores within groups as tables and a chart."""

from ccdea_app.analyses.groups.charts import group_chart
from ccdea_app.analyses.outcome import Charts, Outcome
from ccdea_core import GroupScores


class GroupsOutcome(Outcome[GroupScores]):
    """The result of `group_scores`."""

    def charts(self) -> Charts:
        return {"groups": lambda: group_chart(self.result)}


OUTCOME = GroupsOutcome
