"""The scores that go into an index, each as an array of periods by units."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccdea_core.analysis.productivity.index import OWN, POOLED, Comparison
from ccdea_core.analysis.productivity.stack import StackedPanel
from ccdea_core.analysis.scoring.data_warnings import outliers
from ccdea_core.analysis.scoring.many_solves import Tally, score_table
from ccdea_core.analysis.scoring.problem import Names, build_problem
from ccdea_core.analysis.slacks_based.sbm import sbm_table
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset
from ccdea_core.model import Model
from ccdea_core.result import Result
from ccdea_core.status import Status

_BEYOND = "It lies beyond the reference units, where the slacks-based measure has no score."


@dataclass(frozen=True, eq=False)
class PeriodScores:
    """The scores against one kind of frontier, with the reason for each that is missing."""

    value: Floats
    status: NDArray[np.object_]
    reason: NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Scorer:
    """Solves comparisons, and reports the progress of all of them together.

    A score is β*, or with `is_sbm` it is 1 − ρ, so that 0 is the frontier in both cases.
    """

    is_sbm: bool
    solver: str | None
    executor: Executor | None
    tally: Tally

    def by_kind(
        self, stack: StackedPanel, comparisons: Sequence[Comparison], kinds: Sequence[str]
    ) -> dict[str, PeriodScores]:
        """Solve the comparisons of these kinds."""
        shape = stack.present.shape
        scores = {
            kind: PeriodScores(
                np.full(shape, np.nan),
                np.full(shape, Status.INFEASIBLE.value, dtype=object),
                np.full(shape, "The period has no reference unit.", dtype=object),
            )
            for kind in kinds
        }
        for kind, evaluated, reference in comparisons:
            if kind in scores:
                data, model = stack.part(evaluated | reference)
                names = stack.names(evaluated), stack.names(reference)
                table = self._table(data, model, *names, self.tally)
                scores[kind].value[evaluated] = table["beta"].to_numpy()
                scores[kind].status[evaluated] = table["status"].to_numpy()
                scores[kind].reason[evaluated] = table["reason"].to_numpy()
        return scores

    def outliers(
        self,
        stack: StackedPanel,
        comparisons: Sequence[Comparison],
        scores: Mapping[str, PeriodScores],
    ) -> dict[str, str]:
        """The outlier notes against each period's frontier and the pooled one, by row name."""
        notes: dict[str, str] = {}
        for each in comparisons:
            if each.kind in (OWN, POOLED):
                notes = self._outliers(stack, each, scores[each.kind].value) | notes
        return notes

    def _outliers(
        self, stack: StackedPanel, comparison: Comparison, scores: Floats
    ) -> dict[str, str]:
        _, evaluated, reference = comparison
        data, model = stack.part(evaluated | reference)
        values = pd.Series(scores[evaluated], stack.names(evaluated))
        result = Result(
            data, model, stack.solver, (), {}, tuple(stack.names(reference)), _beta=values
        )

        def rescore(other: Model, units: Names, peers: Names) -> Floats:
            # This adds nothing to the progress total, but lets the callback cancel the work.
            report = Tally(self.tally.piece(0), 1)
            return np.asarray(self._table(data, other, units, peers, report)["beta"])

        return outliers(result, None, rescore)

    def _table(
        self, data: Dataset, model: Model, units: Names, reference: Names, tally: Tally
    ) -> pd.DataFrame:
        """The score ``beta``, ``status`` and ``reason`` of each unit."""
        if not self.is_sbm:
            problem = build_problem(data, model, units, reference, self.solver)
            return score_table(problem, data, self.executor, tally)
        table = sbm_table(data, model, units, reference, self.solver, self.executor, tally)
        # Beyond the frontier the measure is 1 however far the unit is, which would hide its change.
        beyond = table["status"] == Status.SUPER_EFFICIENT
        return table.assign(
            beta=(1 - table["sbm"]).mask(beyond), reason=table["reason"].mask(beyond, _BEYOND)
        )
