"""Signs in the scores that something is wrong with the data or the model, whatever the file."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring.problem import Names
from ccdea_core.analysis.scoring.ranks import TIE_TOLERANCE
from ccdea_core.arrays import Floats, Ints
from ccdea_core.dataset import Dataset, enough_units, unreported
from ccdea_core.model import Model
from ccdea_core.result import Result
from ccdea_core.status import Status

# Scores a model's units against a reference set, in the data's order.
Rescore = Callable[[Model, Names, Names], Floats]

_FEWEST_UNITS = 5
# In the samples, also year by year, no unit's lead is above 2.1 in productivity or 4.8 in size.
_MORE_PRODUCTIVE, _OTHER_SIZE = 3, 10
_MANY, _MANY_SHARE = 3, 0.1
_NEARLY_ALL, _DUE_TO_NOISE = 0.9, 0.2
_TRIED = 60


def outliers(result: Result, peers: pd.DataFrame | None, rescore: Rescore) -> dict[str, str]:
    """A note for each unit that is far beyond all others, and on which many scores rest.

    Nothing is solved unless the data show such a unit, and its `peers` table, if any, many users.
    """
    data, notes = result.data, {}
    reference = np.flatnonzero(~unreported(data))
    if result.reference is not None:
        reference = reference[pd.Index(data.units)[reference].isin(result.reference)]
    for place, lead in _far_beyond(data, data.values[reference]).items():
        name = data.units[reference[place]]
        others = result.beta.dropna().drop(name, errors="ignore")
        many = max(_MANY, _MANY_SHARE * len(others))
        rest = [data.units[row] for row in reference if row != reference[place]]
        if peers is not None:
            beta = others[others.index.isin(peers["unit"][peers["peer"] == name])]
        else:
            beta, some = others, others.iloc[_spread(len(others))]
            if len(some) < len(beta) and _changed(some, result, rest, rescore) < _MANY:
                continue
        if len(beta) >= many and (count := _changed(beta, result, rest, rescore)) >= many:
            notes[name] = (
                f"{name} is far beyond all other units, and is a peer of many: {lead}. Without "
                f"it, {count:,} of the other {len(others):,} scores change. Check its figures, "
                "and leave it out if it is a total, a row of weights or otherwise no unit."
            )
    return notes


def _changed(beta: "pd.Series[float]", result: Result, rest: list[str], rescore: Rescore) -> int:
    without = rescore(result.model, list(beta.index), rest)
    room = TIE_TOLERANCE * np.abs(beta.to_numpy())
    return int((~(np.abs(without - beta.to_numpy()) <= room)).sum())


def _spread(count: int) -> Ints:
    return np.linspace(0, count - 1, min(count, _TRIED)).astype(np.intp)


@np.errstate(all="ignore")
def _far_beyond(data: Dataset, values: Floats) -> dict[int, str]:
    """By row, how a unit leads: in one variable against all of the other side, or in size."""
    if len(values) < _FEWEST_UNITS:
        return {}
    # A ratio says nothing where a value is zero or a column goes below it.
    values = np.where((values > 0) & (values >= 0).all(axis=0), values, np.nan)
    ones, split = np.ones((len(values), 1)), len(data.inputs)
    ins, outs = np.hstack([values[:, :split], ones]), np.hstack([values[:, split:], ones])
    # Input by output. The last row holds the outputs alone, and the last column the inputs.
    who, lead = _leaders(outs[:, None] / ins[:, :, None])
    totals = (2 * outs >= 0.999 * np.fmax(outs, 0).sum(axis=0))[:, :-1].all(axis=1).nonzero()[0]
    found: dict[int, str] = {}
    if lead.max() < _MORE_PRODUCTIVE and len(totals) == 0:
        return found

    def note(at: tuple[int | slice, int | slice], least: float, before: str, after: str) -> None:
        if (who[at] == who[at][0]).all() and (times := lead[at].min()) >= least:
            found.setdefault(int(who[at][0]), f"{before} at least {int(times):,} times {after}")

    every = slice(-1)
    for k, name in enumerate(data.inputs):
        note((k, every), _MORE_PRODUCTIVE, f"for its {name} it has", "any other's output")
    for k, name in enumerate(data.outputs):
        note((every, k), _MORE_PRODUCTIVE, "for its inputs it has", f"any other's {name}")
    note((every, -1), _OTHER_SIZE, "every other unit has", "its inputs")
    note((-1, every), _OTHER_SIZE, "it has", "any other's output")
    for row in totals.tolist():
        found.setdefault(row, "it has about as much output as all others together, or more")
    return found


def _leaders(figures: Floats) -> tuple[Ints, Floats]:
    """Each column's highest row, and how many times the next one it is; 0 if there is no next."""
    figures = np.fmax(figures, 0)
    second, first = np.partition(figures, -2, axis=0)[-2:]
    return figures.argmax(axis=0), np.where(second > 0, first / second, 0)


def why_all_zero(result: Result, scores: Floats, rescore: Rescore) -> list[str]:
    """A note on the cause, if nearly every unit scores 0."""
    zero, scored = np.count_nonzero(scores == 0), np.count_nonzero(~np.isnan(scores))
    if scored < _FEWEST_UNITS or zero < _NEARLY_ALL * scored:
        return []
    beta, data, model = result.beta.dropna(), result.data, result.model
    start = f"{zero:,} of {len(beta):,} units score 0"
    if model.c > 0:
        tried = list(beta.index[_spread(len(beta))])
        quiet = int((rescore(replace(model, c=0.0), tried, result.reference) == 0).sum())
        if quiet < (zero / scored - _DUE_TO_NOISE) * len(tried):
            among = f" of {len(tried)} that were tried" * (len(tried) < len(beta))
            return [
                f"{start}, against {quiet}{among} without noise. The noise is so large that the "
                "safety margin covers their gaps, which does not make them good. "
                "Check that c suits the units of the data."
            ]
    if (result.table["status"] == Status.WEAKLY_EFFICIENT).sum() * 2 > zero:
        return [
            f"{start}, yet most have slack. The direction moves some variable in which they "
            "cannot improve, such as a constant, and that stops the whole step."
        ]
    if len(beta) < enough_units(data):
        return [
            f"{start}. With {len(data.variables)} variables for so few units, nearly each is the "
            "best in some mix of them. Use fewer variables or more units."
        ]
    return [
        f"{start}: no mix of the others does better. That happens with many variables, or when "
        "an output is computed from the inputs."
    ]
