"""The regression's response: each unit's efficiency without noise, in each of its periods."""

from concurrent.futures import Executor
from dataclasses import replace

import pandas as pd

from ccdea_core.analysis.scoring.chunks import Progress
from ccdea_core.analysis.scoring.many_solves import Tally, log_efficiency, score_table
from ccdea_core.analysis.scoring.problem import Problem, build_problem
from ccdea_core.dataset import Dataset, all_zero, refuse_free_lunch
from ccdea_core.errors import DataError
from ccdea_core.model import Model


def observed_values(data: Dataset) -> pd.DataFrame:
    """The inputs and outputs by unit, or by unit and period, without missing or all-zero rows."""
    table = data.frame
    if data.panel is not None:
        rows = pd.MultiIndex.from_product(
            [data.units, data.panel.periods], names=["unit", "period"]
        )
        values = data.panel.values.transpose(1, 0, 2).reshape(len(rows), -1)
        table = pd.DataFrame(values, rows, table.columns).dropna()
    return table[~all_zero(table.to_numpy(), len(data.inputs))]


def log_efficiencies(
    data: Dataset,
    model: Model,
    rate: float,
    rows: pd.Index,
    reference: tuple[str, ...] | None,
    solver: str | None,
    progress: Progress | None,
    executor: Executor | None,
) -> "pd.Series[float]":
    """ln E for these rows, each against its own period's frontier; NaN where there is none."""
    tally = Tally(progress, len(rows))

    def scores(problem: Problem) -> "pd.Series[float]":
        beta = score_table(problem, data, executor, tally)["beta"]
        return pd.Series(log_efficiency(beta.to_numpy(), rate), beta.index)

    if data.panel is None:
        return scores(build_problem(data, model, list(rows), reference, solver)).reindex(rows)
    by_period, reported = {}, observed_values(data)
    for period, units in rows.to_frame(index=False).groupby("period")["unit"]:
        present = reported.xs(period, level="period")
        peers = present.index if reference is None else present.index.intersection(list(reference))
        if peers.empty:
            raise DataError(f"No unit of the reference set has figures in period {period}.")
        # An absent unit gets a placeholder row of ones, so that a direction given as a table by
        # unit still fits the data. It is neither scored nor used as a peer.
        values = present.reindex(list(data.units), fill_value=1.0).to_numpy()
        alone = replace(data, values=values, panel=None)
        try:
            refuse_free_lunch(alone)
            by_period[period] = scores(
                build_problem(alone, model, list(units), list(peers), solver)
            )
        except DataError as error:
            error.args = (f"In period {period}: {error}",)
            raise
    logs: pd.Series[float] = pd.concat(by_period).swaplevel()
    return logs.reindex(rows)
