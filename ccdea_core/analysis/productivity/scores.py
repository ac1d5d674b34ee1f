"""The scores that go into an index, each as an array of periods by units."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ccdea_core.analysis.productivity.index import Comparison
from ccdea_core.analysis.productivity.stack import Stack
from ccdea_core.analysis.scoring.data_warnings import outliers
from ccdea_core.analysis.scoring.problem import Names, build_problem
from ccdea_core.analysis.scoring.several import Tally, score_table
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset
from ccdea_core.model import Model
from ccdea_core.result import Result
from ccdea_core.status import Status


@dataclass(frozen=True, eq=False)
class PeriodScores:
    """The scores against one kind of frontier, with the reason for each that is missing."""

    value: Floats
    status: NDArray[np.object_]
    reason: NDArray[np.object_]


@dataclass(frozen=True, eq=False)
class Scorer:
    """Solves comparisons, and reports the progress of all of them together."""

    solver: str | None
    executor: Executor | None
    tally: Tally

    def by_kind(
        self, stack: Stack, comparisons: Sequence[Comparison], kinds: Sequence[str]
    ) -> dict[str, PeriodScores]:
        """Solve the comparisons of these kinds."""
        shape = stack.seen.shape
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
                scores[kind].value[evaluated] = table.iloc[:, 0].to_numpy()
                scores[kind].status[evaluated] = table["status"].to_numpy()
                scores[kind].reason[evaluated] = table["reason"].to_numpy()
        return scores

    def outliers(self, stack: Stack, comparison: Comparison, scores: Floats) -> dict[str, str]:
        """The notes that `solve` would give on the outliers of one comparison, by row name."""
        _, evaluated, reference = comparison
        data, model = stack.part(evaluated | reference)
        values = pd.Series(scores[evaluated], stack.names(evaluated))
        result = Result(
            data, model, stack.solver, (), {}, tuple(stack.names(reference)), _beta=values
        )

        def rescore(other: Model, units: Names, peers: Names) -> Floats:
            # This counts as no work, but the caller can still stop it.
            report = Tally(self.tally.piece(0), 1)
            return np.asarray(self._table(data, other, units, peers, report).iloc[:, 0])

        return outliers(result, None, rescore)

    def _table(
        self, data: Dataset, model: Model, units: Names, reference: Names, tally: Tally
    ) -> pd.DataFrame:
        """The score, ``status`` and ``reason`` of each unit."""
        problem = build_problem(data, model, units, reference, self.solver)
        return score_table(problem, data, self.executor, tally)
