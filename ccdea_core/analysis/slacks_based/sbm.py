"""The slacks-based measure of each unit, with its targets, peers and rank."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from functools import partial

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import data_warnings, tables
from ccdea_core.analysis.scoring.chunks import Progress, run_by_unit
from ccdea_core.analysis.scoring.many_solves import Tally
from ccdea_core.analysis.scoring.problem import Names, Problem, check_level, with_slack
from ccdea_core.analysis.scoring.ranks import rank, whole_numbers
from ccdea_core.analysis.scoring.scores import STATUS_WORDS, Scores
from ccdea_core.analysis.slacks_based import scoring
from ccdea_core.analysis.slacks_based.result import SbmResult
from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, signs, unreported
from ccdea_core.direction import Direction
from ccdea_core.errors import ModelError, listing
from ccdea_core.model import Model, checked_level
from ccdea_core.options import GOOD_BAD, ORIENTATION, WEIGHTS
from ccdea_core.result import Result
from ccdea_core.status import SUPER_EFFICIENCY_NOTE

_MOST_LEVELS = 1000


def sbm(
    data: Dataset,
    model: Model,
    *,
    c: float | Iterable[float] | None = None,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> SbmResult:
    """Score each unit (DMU) by Tone's slacks-based measure (SBM), with chance constraints.

    Each variable k improves by its own share w_k ≥ 0 of the unit's value Z_ko::

        sbm = min (1 − mean of w over the inputs) / (1 + mean of w over the outputs)
        such that  L ≤ Σλ ≤ U  and, for each k,  s_k Z_kᵀ u − w_k Z_ko  ≥  z √(uᵀ Σ_k u)

    Here u = λ − e_o, and the rest is as in `solve`. An undesirable output has s_k = −1, and counts
    among the outputs in the ratio. The means leave out a variable that the unit cannot change, or
    in which its value is 0.

    For a unit that scores 1, super-efficiency leaves it out of the reference set and lets each
    variable worsen by w_k, with w_k ≤ 1 for a desirable output::

        super_sbm = min (1 + mean of w over the inputs) / (1 − mean of w over the outputs)

    Parameters
    ----------
    data : Dataset
        Without negative values.
    model : Model
        With individual constraints. Its direction and weights play no part.
    c : numbers, optional
        Noise levels at which to compute only the score, for ``by_noise``. That is quicker than one
        call for each level. The other tables are at the model's own c.
    units, reference, solver, progress, executor
        As in `solve`. A unit outside the reference set that no mix of it matches is
        ``super-efficient``, with the score 1.

    Returns
    -------
    SbmResult
        A score that fails the accuracy check is NaN, with the status ``failed`` and a reason.

    References
    ----------
    Tone (2001). A slacks-based measure of efficiency in data envelopment analysis. European Journal
    of Operational Research 130, 498-509.

    Tone (2002). A slacks-based measure of super-efficiency in data envelopment analysis. European
    Journal of Operational Research 143, 32-41.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, sbm
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> sbm(data, Model()).table[["sbm", "super_sbm", "rank"]].round(3).to_dict("list")
    {'sbm': [1.0, 0.5], 'super_sbm': [2.0, nan], 'rank': [1, 2]}
    """
    problem = scoring.sbm_problem(data, model, units, reference, solver)
    levels = _levels(c, problem, data)
    tally = Tally(progress, len(problem) * (1 + len(levels)))
    scores = _scores(problem, data, model, executor, tally, with_super=True)
    index, order = problem.index(data), np.argsort(problem.rows)
    table = pd.DataFrame(
        {
            "sbm": 1 - scores.beta,
            "super_sbm": 1 - scores.super_beta,
            "rank": whole_numbers(rank(scores.beta, np.ones(len(index)), scores.super_beta)),
            "status": STATUS_WORDS[scores.status],
            "reason": scores.reason,
        },
        index=index,
    )
    by_noise = pd.DataFrame({model.c: table["sbm"]})
    if len(levels):
        work = partial(
            scoring.score_levels, denominator=scoring.in_denominator(data), levels=levels
        )
        parts = run_by_unit(work, problem, executor, tally.piece(len(problem) * len(levels)))
        by_noise = pd.DataFrame(np.vstack(parts)[order], index, levels)

    terms = scores.slack * problem.weights[order]
    total = terms.sum(axis=1, keepdims=True)
    improvement = signs(data) * scores.slack * with_slack(data, model)
    frames = {
        "table": table,
        "shares": tables.by_variable(terms / np.where(total > 0, total, 1), index, data),
        "slacks": tables.by_variable(scores.slack, index, data),
        "targets": tables.by_variable(data.values[problem.rows[order]] + improvement, index, data),
        "peers": tables.peer_table(scores, data),
        "by_noise": by_noise.rename_axis(columns="c"),
    }
    peers = tables.reference(problem, data)

    def rescore(other: Model, some: Names, among: Names) -> Floats:
        # This adds nothing to the progress total, but lets the callback cancel the work.
        report = Tally(tally.piece(0), 1)
        return np.asarray(sbm_table(data, other, some, among, solver, executor, report)["sbm"])

    scored = Result(data, model, problem.solver_name, (), {}, peers, _beta=table["sbm"])
    outliers = data_warnings.outliers(scored, frames["peers"], rescore)
    notes = (
        *outliers.values(),
        *tables.notes(data, model, model.c > 0 or bool(levels.any()), directed=False),
        *about_the_measure(data, model, problem.rows),
        *_about_the_ranks(table, model),
    )
    return SbmResult(data, model, problem.solver_name, notes, frames, peers, tuple(outliers))


def sbm_table(
    data: Dataset,
    model: Model,
    units: Names,
    reference: Names,
    solver: str | None,
    executor: Executor | None,
    tally: Tally,
) -> pd.DataFrame:
    """The ``sbm``, ``status`` and ``reason`` of each evaluated unit, without super-efficiency."""
    problem = scoring.sbm_problem(data, model, units, reference, solver)
    scores = _scores(problem, data, model, executor, tally, with_super=False)
    columns = {"sbm": 1 - scores.beta, "status": STATUS_WORDS[scores.status]}
    return pd.DataFrame({**columns, "reason": scores.reason}, index=problem.index(data))


def _scores(
    problem: Problem,
    data: Dataset,
    model: Model,
    executor: Executor | None,
    tally: Tally,
    *,
    with_super: bool,
) -> Scores:
    denominator, movable = scoring.in_denominator(data), with_slack(data, model)
    work = partial(
        scoring.score_chunk, denominator=denominator, movable=movable, with_super=with_super
    )
    return Scores.joined(run_by_unit(work, problem, executor, tally.piece(len(problem))), problem)


def _levels(c: float | Iterable[float] | None, problem: Problem, data: Dataset) -> Floats:
    """The distinct levels, checked and in rising order."""
    if c is None:
        return np.empty(0)
    given = c if isinstance(c, Iterable) and not isinstance(c, str) else [c]
    levels = np.unique([checked_level(level) for level in given])
    if len(levels) > _MOST_LEVELS:
        raise ModelError(f"Give at most {_MOST_LEVELS:,} levels of c, not {len(levels):,}.", "c")
    check_level(problem, data, levels.max(initial=0))
    return levels


def about_the_measure(data: Dataset, model: Model, rows: Iterable[int]) -> Iterator[str]:
    """Notes on the settings that SBM ignores, and on what these rows' scores leave out."""
    # The application starts data with an undesirable output on the good-bad direction.
    defaults = {
        "direction": (Direction.oriented(ORIENTATION.default), Direction.oriented(GOOD_BAD)),
        "weights": (None, WEIGHTS.default),
    }
    unused = [name for name, values in defaults.items() if getattr(model, name) not in values]
    if unused:
        yield (
            f"The slacks-based measure does not use the {' or the '.join(unused)} that you chose. "
            "It lets every variable improve by its own share of the unit's value."
        )
    movable = with_slack(data, model)
    if not movable.all():
        yield (
            f"The score leaves out any slack in {listing(np.array(data.variables)[~movable])}, "
            "which this model does not let a unit improve."
        )
    evaluated = np.isin(np.arange(len(data.units)), list(rows)) & ~unreported(data)
    if len(zeros := np.argwhere((data.values == 0) & movable & evaluated[:, None])):
        cells = listing((f"{data.units[j]} ({data.variables[k]})" for j, k in zeros), 5)
        yield (
            f"The value is 0 at {cells}. A slack cannot be a share of 0, so such a unit's score "
            "averages over its other variables. Other programs treat zeros differently."
        )


def _about_the_ranks(table: pd.DataFrame, model: Model) -> Iterator[str]:
    if len(infeasible := table.index[np.isinf(table["super_sbm"])]):
        yield (
            f"Super-efficiency is infeasible for {listing(infeasible)}. Such units share the first "
            "rank: no mix of the others matches them, which need not mean that they are the best."
        )
    if model.c > 0 and (table["super_sbm"] > 1).sum() > 1:
        yield f"{SUPER_EFFICIENCY_NOTE} A noisier unit is harder for the others to match."
