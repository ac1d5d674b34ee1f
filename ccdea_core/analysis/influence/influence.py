"""Each unit's score without each of its peers, and without each variable."""

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from ccdea_core.analysis.influence.result import UNDEFINED, Influence
from ccdea_core.analysis.influence.what_if import without
from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.chunks import Progress, run_by_unit
from ccdea_core.analysis.scoring.many_solves import Tally, all_scores, efficiency, score_table
from ccdea_core.analysis.scoring.problem import Names, Problem, build_problem, name_order
from ccdea_core.analysis.scoring.ranks import tolerances
from ccdea_core.analysis.scoring.score import score
from ccdea_core.analysis.scoring.scores import STATUS_WORDS
from ccdea_core.dataset import Dataset
from ccdea_core.direction import radial_rate
from ccdea_core.errors import CcdeaError
from ccdea_core.model import Model
from ccdea_core.status import Status


def influence(
    data: Dataset,
    model: Model,
    *,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> Influence:
    """Score each unit again without each of its peers, and without each variable.

    A peer is taken out of the reference set, so β* can only fall. No other unit can move the
    score on its own. A variable loses its constraint, so β* can only rise; the other variables
    keep their direction and noise. Peers can hide each other: `what_if` leaves out several at once.

    Weight restrictions that name a variable go with it. β* can then also fall, since a variable
    that had to count no longer does.

    Parameters
    ----------
    data : Dataset
    model : Model
        Every score is found under this model, with its noise.
    units, reference, solver, progress, executor
        As for `solve`.

    Returns
    -------
    Influence

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, influence
    >>> frame = pd.DataFrame({"x": 1, "y": [10, 8, 4], "z": [9, 2, 3]}, index=["A", "B", "C"])
    >>> data = Dataset.from_frame(frame, inputs=["x"], outputs=["y", "z"])
    >>> influence(data, Model(), units=["C"]).table.iloc[:, :5].round(3).to_numpy().tolist()
    [[1.5, 'A', 0.0, 'y', 2.0]]
    """
    problem = build_problem(data, model, units, reference, solver).for_slacks()
    # The peers are not known yet, but a unit has about as many as there are variables.
    count, variables = len(problem), len(data.variables)
    tally = Tally(progress, count * (1 + 2 * variables))
    scores = all_scores(problem, executor, tally.piece(count), slacks=True)
    problem = problem.take(np.argsort(problem.rows))
    rate = radial_rate(model.direction, data, problem.rows[problem.reported].tolist())
    own = {"beta": scores.beta, "scale": scores.score_scale, "reason": scores.reason}
    base = pd.DataFrame(own, index=problem.index(data))
    if rate:
        base["efficiency"] = efficiency(scores.beta, rate)

    peers = tables.peer_table(scores, data).query("unit != peer", engine="python")
    report = tally.piece(count * variables)
    peers = _without_peers(peers, problem, data, executor, report).assign(rate=rate)
    cases = []
    for name in data.variables:
        try:
            part, reduced = without(data, replace(model, weights=None), problem, [name])
            again = build_problem(part, reduced, units, reference, solver).for_slacks()
        except CcdeaError as error:
            tally.piece(count)(1, 1)
            case = base[[]].assign(beta=np.nan, status=UNDEFINED, reason=str(error), rate=0)
        else:
            rows = again.rows[again.reported].tolist()
            case = score_table(again, part, executor, tally)
            case["rate"] = radial_rate(reduced.direction, part, rows)
        cases.append(case.reset_index().assign(variable=name))
    return Influence(
        data,
        model,
        tables.reference(problem, data),
        problem.solver_name,
        base,
        _beside_the_score(peers, base, "peer"),
        _beside_the_score(pd.concat(cases), base, "variable"),
        solver,
    )


def _without_peers(
    pairs: pd.DataFrame,
    problem: Problem,
    data: Dataset,
    executor: Executor | None,
    report: Progress,
) -> pd.DataFrame:
    """Add each unit's score without that peer. The problem is in the data's order."""
    if pairs.empty or problem.technology.reference.sum() == 1:
        report(1, 1)
        return pairs.assign(beta=np.nan, status=UNDEFINED, reason="No peer would be left.")
    numbered = pd.Index(data.units)[name_order(data)]
    cases = problem.take(problem.index(data).get_indexer(pd.Index(pairs["unit"])))
    cases = replace(cases, barred=numbered.get_indexer(pd.Index(pairs["peer"])))
    parts = run_by_unit(partial(score, slacks=False, below_zero=False), cases, executor, report)
    beta, status, reason = (
        np.concatenate([getattr(part, name) for part, _ in parts])
        for name in ("beta", "status", "reason")
    )
    return pairs.assign(beta=beta, status=STATUS_WORDS[status], reason=reason)


def _beside_the_score(cases: pd.DataFrame, base: pd.DataFrame, kind: str) -> pd.DataFrame:
    """The cases with each unit's own score, in the data's order and then by the size of change."""
    places = base.index.get_indexer(pd.Index(cases["unit"]))
    own, beta = base.iloc[places], cases["beta"].to_numpy(dtype=float)
    before = own["beta"].to_numpy()
    # Two solves of the same score differ in their last digits.
    same = np.abs(beta - before) <= tolerances(before, own["scale"].to_numpy())
    beta = np.where(same, before, beta)
    columns = {"beta": before, f"beta_without_{kind}": beta}
    if "efficiency" in base:
        # Without the variable that has the largest d, β has another scale.
        after, rates = np.full(len(cases), np.nan), cases["rate"].to_numpy()
        for rate in np.unique(rates[rates != 0]):
            after[rates == rate] = efficiency(beta[rates == rate], rate)
        columns |= {"efficiency": own["efficiency"].to_numpy(), f"efficiency_without_{kind}": after}
    table = cases.filter(["unit", kind, "weight"]).assign(
        **columns, status=cases["status"].to_numpy(), reason=cases["reason"].to_numpy()
    )
    # A unit that nothing matches without a peer rests on that peer entirely.
    lost = (table["status"] == Status.INFEASIBLE).to_numpy() & ~np.isnan(before)
    size = np.where(lost, np.inf, np.abs(beta - before))
    return table.iloc[np.lexsort((-size, places))].reset_index(drop=True)
