"""Scale efficiency, and whether each unit's returns to scale are increasing or decreasing."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ccdea_core.analysis.scoring import tables
from ccdea_core.analysis.scoring.chunks import Progress
from ccdea_core.analysis.scoring.many_solves import Tally, first_reason, log_efficiency, score_table
from ccdea_core.analysis.scoring.problem import Names, build_problem
from ccdea_core.analysis.scoring.ranks import TIE_TOLERANCE
from ccdea_core.dataset import Dataset, require_dataset
from ccdea_core.direction import radial_rate
from ccdea_core.display import Displayed
from ccdea_core.equalities import weakly_disposable
from ccdea_core.errors import ModelError, listing
from ccdea_core.model import Model

_COMPARED = ("crs", "vrs", "nirs")
# A joint model's scores are less accurate, since the split of its risk is found by a search.
_JOINT_TOLERANCE = 1e-4
_NO_RATIO = "Its step would take away all of its outputs or inputs, so it has no efficiency."


@dataclass(frozen=True, eq=False, repr=False)
class ScaleEfficiency(Displayed):
    """What `scale_efficiency` returns.

    Attributes
    ----------
    data, model, reference, solver, notes
        As in a `Result`.
    table : DataFrame
        By unit: ``scale_efficiency``, ``returns`` (constant, increasing or decreasing),
        ``beta_crs``, ``beta_vrs`` and the ``reason`` for a missing value.

    Examples
    --------
    >>> from ccdea_core import Model, prepare, read_table, scale_efficiency
    >>> frame = read_table(b"Shop,Staff,Sales\\nA,1,1\\nB,2,4\\nC,4,6")
    >>> data = prepare(frame, {"Shop": "name", "Staff": "input", "Sales": "output"}).data
    >>> scale_efficiency(data, Model())
    <ScaleEfficiency: 1 increasing, 1 constant, 1 decreasing>
    """

    data: Dataset
    model: Model
    reference: tuple[str, ...] | None
    solver: str
    notes: tuple[str, ...]
    _table: pd.DataFrame = field(repr=False)

    def __repr__(self) -> str:
        counts = self._table["returns"].replace("", "unknown").value_counts()
        return f"<ScaleEfficiency: {', '.join(f'{n} {kind}' for kind, n in counts.items())}>"

    @property
    def table(self) -> pd.DataFrame:
        """A row for each evaluated unit, in the data's order."""
        return self._table.copy()


def scale_efficiency(
    data: Dataset,
    model: Model,
    *,
    units: Names = None,
    reference: Names = None,
    solver: str | None = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
) -> ScaleEfficiency:
    """Find each unit's scale efficiency, and the returns to scale at its size.

    Parameters
    ----------
    data : Dataset
    model : Model
        With the input orientation, or an orientation that moves no ordinary input. Its own
        returns to scale play no part.
    units, reference, solver, progress, executor
        As for `solve`.

    Returns
    -------
    ScaleEfficiency

    Notes
    -----
    With E the efficiency, θ or 1 / φ, under the model's noise ::

        scale efficiency = E under CRS / E under VRS

    Returns are constant if that is 1. Otherwise they are increasing if E under NIRS equals E under
    CRS, and decreasing if it equals E under VRS.

    References
    ----------
    Banker, R. D., Charnes, A. and Cooper, W. W. (1984). Some models for estimating technical and
    scale inefficiencies in data envelopment analysis. *Management Science* 30(9), 1078–1092.

    Färe, R., Grosskopf, S. and Lovell, C. A. K. (1985). *The Measurement of Efficiency of
    Production*. Kluwer-Nijhoff.

    Examples
    --------
    >>> from ccdea_core import Model, prepare, read_table, scale_efficiency
    >>> frame = read_table(b"Shop,Staff,Sales\\nA,1,1\\nB,2,4\\nC,4,6")
    >>> data = prepare(frame, {"Shop": "name", "Staff": "input", "Sales": "output"}).data
    >>> table = scale_efficiency(data, Model()).table
    >>> table["scale_efficiency"].round(3).tolist(), table["returns"].tolist()
    ([0.5, 1.0, 0.75], ['increasing', 'constant', 'decreasing'])
    """
    _refuse_negatives(data)
    own = build_problem(data, model, units, reference, solver)
    if weakly_disposable(data, model):
        raise ModelError(
            "Scale efficiency needs the score under variable returns, which weak disposability "
            "does not have. Use strong disposability.",
            "scale",
        )
    rate = radial_rate(model.direction, data, own.rows[own.reported].tolist())
    if not rate:
        raise ModelError(
            "Scale efficiency is a ratio of two efficiencies, and with this direction β* gives "
            "none. Use the input, output or good-bad orientation.",
            "direction",
        )
    problems = [
        build_problem(data, replace(model, rts=rts), units, reference, solver) for rts in _COMPARED
    ]
    tally = Tally(progress, 3 * len(own))
    scores = [score_table(problem, data, executor, tally) for problem in problems]
    crs, vrs, nirs = (log_efficiency(table["beta"].to_numpy(), rate) for table in scores)
    constant = vrs - crs <= (_JOINT_TOLERANCE if model.joint else TIE_TOLERANCE)
    known = ~np.isnan(crs + vrs) & (constant | ~np.isnan(nirs))
    # The NIRS score equals the CRS or the VRS score. Taking the nearer one needs no tolerance.
    returns = np.where(abs(nirs - crs) < abs(nirs - vrs), "increasing", "decreasing")
    reasons = first_reason(scores, [f"Under {rts.upper()}: " for rts in _COMPARED])
    columns = {
        "scale_efficiency": np.where(known, np.where(constant, 1, np.exp(crs - vrs)), np.nan),
        "returns": np.where(known, np.where(constant, "constant", returns), ""),
        "beta_crs": scores[0]["beta"],
        "beta_vrs": scores[1]["beta"],
        "reason": reasons.replace("", _NO_RATIO).where(~known, ""),
    }
    table = pd.DataFrame(columns)
    notes = (*tables.notes(data, model, model.c > 0), *_notes(data, table))
    return ScaleEfficiency(data, model, tables.reference(own, data), own.solver_name, notes, table)


def _refuse_negatives(data: Dataset) -> None:
    require_dataset(data)
    if negative := list(np.array(data.variables)[(data.values < 0).any(axis=0)]):
        raise ModelError(
            "Scale efficiency needs the score under constant returns, which has no meaning with "
            f"the negative values of {listing(negative)}.",
            "scale",
        )


def _notes(data: Dataset, table: pd.DataFrame) -> list[str]:
    notes = []
    if data.non_discretionary:
        notes.append(
            f"Under constant returns {listing(data.non_discretionary)} is scaled with each peer, "
            "although no unit can change it. Scale efficiency assumes that this is possible."
        )
    if len(missing := table.index[table["reason"] != ""]):
        notes.append(f"There is no scale efficiency for {listing(missing)}.")
    return notes
