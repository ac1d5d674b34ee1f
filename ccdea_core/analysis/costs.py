"""Cost and revenue efficiency, each split into a technical and an allocative part."""

from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.chunks import Progress
from ccdea_core.analysis.scoring.many_solves import (
    Tally,
    all_scores,
    efficiency,
    first_reason,
    score_table,
)
from ccdea_core.analysis.scoring.problem import Names, Problem, build_problem, with_slack
from ccdea_core.analysis.scoring.ranks import TIE_TOLERANCE
from ccdea_core.analysis.scoring.restricted import restrictions_among
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, require_dataset, usable_numbers
from ccdea_core.direction import Direction
from ccdea_core.display import Displayed
from ccdea_core.engine.trade_offs import WeightLimits
from ccdea_core.errors import CcdeaError, DataError, ModelError, listing
from ccdea_core.levels import places_for, rows_for
from ccdea_core.model import Model
from ccdea_core.names import label

Prices: TypeAlias = "Mapping[str, float] | pd.Series[Any] | pd.DataFrame"

# For each kind: the sign and the name of the priced side, and the columns of money.
_KINDS = {
    "cost": (-1, "input", ("cost", "least_cost", "saving")),
    "revenue": (1, "output", ("revenue", "most_revenue", "gain")),
}
_NO_RATIO = "Its step would take away all of its inputs or outputs, so there is nothing to split."


@dataclass(frozen=True, eq=False, repr=False)
class EconomicEfficiency(Displayed):
    """What `cost_efficiency` and `revenue_efficiency` return.

    Attributes
    ----------
    data, model, reference, solver, notes
        As in a `Result`.
    kind : {"cost", "revenue"}
        Which of the two it is.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, cost_efficiency
    >>> frame = pd.DataFrame({"Staff": [1, 4], "Rent": [2, 1], "Loans": 5}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff", "Rent"], outputs=["Loans"])
    >>> cost_efficiency(data, Model(), {"Staff": 2, "Rent": 1}).totals.round(3).to_dict()
    {'cost': 13.0, 'least_cost': 8.0, 'saving': 5.0}
    """

    data: Dataset
    model: Model
    reference: tuple[str, ...] | None
    solver: str
    notes: tuple[str, ...]
    kind: str
    _tables: Mapping[str, pd.DataFrame] = field(repr=False)

    def __repr__(self) -> str:
        return f"<EconomicEfficiency: the {self.kind} of {len(self._tables['table']):,} units>"

    @property
    def table(self) -> pd.DataFrame:
        """A row for each evaluated unit, in the data's order.

        It has ``cost`` and ``least_cost``, or ``revenue`` and ``most_revenue``; the efficiencies
        ``overall``, ``technical`` and ``allocative``; the ``saving`` or the ``gain`` in money; and
        the ``reason`` for a missing value.
        """
        return self._tables["table"].copy()

    @property
    def totals(self) -> "pd.Series[float]":
        """The sums of the three columns of money, over the units that have all three."""
        return self.table[list(_KINDS[self.kind][2])].dropna().sum()

    @property
    def mix(self) -> pd.DataFrame:
        """Unit by priced variable: quantities that reach the least cost, or the most revenue."""
        return self._tables["mix"].copy()

    @property
    def prices(self) -> pd.DataFrame:
        """Unit by priced variable: the prices that were used."""
        return self._tables["prices"].copy()

    @property
    def peers(self) -> pd.DataFrame:
        """A row for each unit and each peer behind its `mix`, with the peer's weight λ."""
        return self._tables["peers"].copy()


def cost_efficiency(
    data: Dataset,
    model: Model,
    prices: Prices,
    *,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> EconomicEfficiency:
    """Find the least cost at which each unit could make its outputs, at its own prices.

    With θ the efficiency in the input orientation, under the model's noise ::

        overall    = least cost / cost = θ, with the inputs' weights in the ratios of the prices
        technical  = θ, with those weights free
        allocative = overall / technical ≤ 1

    Each input keeps its own safety margin, and the prices are taken as exact.

    Parameters
    ----------
    data : Dataset
    model : Model
        Its direction plays no part, and nor do its restrictions on the inputs' weights.
    prices : mapping of variable to float, or DataFrame
        Common prices, or a row of them for each unit, such as ``Prepared.prices``. Every input
        that a unit can change needs a price above 0, and an undesirable output may have one.
    units, reference, solver, progress, executor
        As for `solve`.

    Returns
    -------
    EconomicEfficiency

    References
    ----------
    Farrell, M. J. (1957). The measurement of productive efficiency. *Journal of the Royal
    Statistical Society, Series A* 120(3), 253–290.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, cost_efficiency
    >>> frame = pd.DataFrame({"Staff": [1, 4], "Rent": [2, 1], "Loans": 5}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff", "Rent"], outputs=["Loans"])
    >>> table = cost_efficiency(data, Model(), {"Staff": 2, "Rent": 1}).table
    >>> table.loc["B", ["cost", "least_cost", "technical"]].astype(float).round(3).tolist()
    [9.0, 4.0, 1.0]
    """
    return _at_prices("cost", data, model, prices, (units, reference, solver), progress, executor)


def revenue_efficiency(
    data: Dataset,
    model: Model,
    prices: Prices,
    *,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> EconomicEfficiency:
    """Find the most revenue that each unit could earn from its inputs, at its own prices.

    It mirrors `cost_efficiency` in the output orientation: ``overall`` is revenue / most revenue.

    Parameters
    ----------
    data : Dataset
    model : Model
        Its direction plays no part, and nor do its restrictions on the outputs' weights.
    prices : mapping of variable to float, or DataFrame
        Common prices, or a row of them for each unit, such as ``Prepared.prices``. Every output
        that a unit can change needs a price above 0.
    units, reference, solver, progress, executor
        As for `solve`.

    Returns
    -------
    EconomicEfficiency

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, revenue_efficiency
    >>> frame = pd.DataFrame({"Land": 1, "Rice": [4, 1], "Beans": [1, 2]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Land"], outputs=["Rice", "Beans"])
    >>> table = revenue_efficiency(data, Model(), {"Rice": 1, "Beans": 1}).table
    >>> table["overall"].round(3).tolist()
    [1.0, 0.6]
    """
    scope = units, reference, solver
    return _at_prices("revenue", data, model, prices, scope, progress, executor)


def _at_prices(
    kind: str,
    data: Dataset,
    model: Model,
    prices: Prices,
    scope: tuple[Names, Names, str | None],
    progress: Progress | None,
    executor: Executor | None,
) -> EconomicEfficiency:
    require_dataset(data)
    if not isinstance(model, Model):
        raise CcdeaError("Pass a Model after the data, such as Model(rts='vrs').")
    sign, noun, (actual, best, difference) = _KINDS[kind]
    side, other = (data.inputs, data.outputs)[::-sign]
    given = _by_variable(prices, data)
    priced = _priced(given, side, noun, data, model)
    direction = Direction.proportional(**{f"{noun}s": dict.fromkeys(priced, 1)})
    radial = replace(
        model, direction=direction, restrictions=restrictions_among(data, model, other)
    )
    free = build_problem(data, radial, *scope).for_slacks()
    by_unit = _checked_prices(given[priced], isinstance(prices, pd.DataFrame), free, data)
    problem, places = free, tuple(map(data.variables.index, priced))
    if len(priced) > 1:
        limits = replace(free.limits or WeightLimits.none(len(data.variables)), priced=places)
        problem = replace(free, limits=limits, prices=by_unit)

    tally, order = Tally(progress, 2 * len(free)), np.argsort(free.rows)
    technical = score_table(free, data, executor, tally)
    scores = all_scores(problem, executor, tally.piece(len(free)), slacks=True)
    problem, index = problem.take(order), problem.index(data)
    money = (by_unit[order] * data.values[np.ix_(problem.rows, np.array(places))]).sum(axis=1)
    overall, part = efficiency(scores.beta, sign), efficiency(technical["beta"].to_numpy(), sign)
    allocative = overall / np.where(part > TIE_TOLERANCE, part, np.nan)
    # Two solves of the same score differ in their last digits.
    allocative[allocative > 1 - TIE_TOLERANCE] = 1
    both = [pd.DataFrame({"reason": scores.reason}, index), technical]
    reasons = first_reason(both, ["", "Without prices: "])
    columns = {
        actual: money,
        best: money * (1 + sign * scores.beta),
        "overall": overall,
        "technical": part,
        "allocative": allocative,
        difference: money * scores.beta,
        "reason": reasons.mask((reasons == "") & np.isnan(allocative), _NO_RATIO),
    }
    targets = tables.projection(scores, problem, data)["targets"]
    used = np.where(free.reported[:, None], by_unit, np.nan)[order]
    frames = {
        "table": pd.DataFrame(columns, index),
        "mix": tables.by_variable(targets, index, data)[priced],
        "prices": pd.DataFrame(used, index, priced),
        "peers": tables.peer_table(scores, data),
    }
    notes = [*tables.notes(data, radial, model.c > 0, directed=False)]
    if unpriced := listing(name for name in side if name not in priced):
        notes.append(f"The {kind} leaves out {unpriced}, which each unit is taken to keep.")
    if radial.restrictions != model.restrictions:
        notes.append(f"The prices take the place of the restrictions on the {noun}s' weights.")
    if len(missing := index[np.isnan(scores.beta)]):
        notes.append(f"The totals leave out {listing(missing)}, for lack of a score.")
    peers = tables.reference(problem, data)
    return EconomicEfficiency(data, model, peers, problem.solver_name, tuple(notes), kind, frames)


def _by_variable(prices: Prices, data: Dataset) -> pd.DataFrame:
    """The prices under the data's own names of the variables. Common prices are one row."""
    if isinstance(prices, Mapping | pd.Series):
        prices = pd.DataFrame([dict(prices.items())])
    if not isinstance(prices, pd.DataFrame):
        raise ModelError(
            "Give the prices by variable, as a mapping or as a frame with a row for each unit.",
            "prices",
        )
    places = places_for(list(prices.columns), data.variables, "input or output", "prices")
    return prices.set_axis([data.variables[k] for k in places], axis="columns")


def _priced(
    given: pd.DataFrame, side: tuple[str, ...], noun: str, data: Dataset, model: Model
) -> list[str]:
    """The side's variables that a unit can change, less undesirable outputs without a price."""
    changeable = np.array(data.variables)[with_slack(data, model)]
    priced = [name for name in side if name in changeable]
    priced = [name for name in priced if name in given or name not in data.undesirable]
    if not priced:
        raise ModelError(
            f"There is no {noun} that has a price and that a unit can change.", "prices"
        )
    if missing := listing(name for name in priced if name not in given):
        raise ModelError(
            f"There is no price for {missing}. Every {noun} that a unit can change needs one; for "
            "a variable that is already money, it is 1.",
            "prices",
        )
    return priced


def _checked_prices(given: pd.DataFrame, by_unit: bool, problem: Problem, data: Dataset) -> Floats:
    """The prices as numbers, for each row of the problem."""
    rows = np.sort(problem.rows[problem.reported]).tolist()
    if by_unit:
        given = given.iloc[rows_for(data, list(map(label, given.index)), "prices", rows)]
    numbers = usable_numbers(given)
    if len(faults := np.argwhere(~(numbers > 0))):
        headings = [given.attrs.get("columns", {}).get(name, name) for name in given.columns]
        cells = [(data.units[rows[j]] if by_unit else "", headings[k]) for j, k in faults]
        found = ("missing" if np.isnan(numbers[j, k]) else f"{numbers[j, k]:g}" for j, k in faults)
        where = (f"{unit} ({column})" if unit else column for unit, column in cells)
        described = listing(f"{value} for {at}" for value, at in zip(found, where, strict=True))
        message = f"A price must be a number above 0, but it is {described}."
        raise DataError(message, cells) if by_unit else ModelError(message, "prices")
    # A unit that did not report needs no prices of its own.
    table = np.ones((len(data.units), given.shape[1]))
    table[rows] = numbers
    return np.asarray(table[problem.rows])
