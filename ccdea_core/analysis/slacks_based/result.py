"""What `sbm` returns."""

from dataclasses import dataclass

import pandas as pd

from ccdea_core.result import _BaseResult


@dataclass(frozen=True, eq=False, repr=False)
class SbmResult(_BaseResult):
    """The scores of the slacks-based measure. Every table that it hands out is a copy.

    Where several mixes of peers give the best score, the slacks, shares, targets and peers are
    those of one of them.

    Attributes
    ----------
    data, model, reference, solver, notes, outliers
        As in a `Result`.
    table : DataFrame
        ``sbm``, which is at most 1; ``super_sbm`` for the units that score 1, which is at least 1,
        and inf where it is infeasible; one ``rank`` from both; the ``status``; and the ``reason``
        for a missing or infeasible figure.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, sbm
    >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> found = sbm(data, Model(rts="vrs"), c=[0, 1, 3])
    >>> found.shares.loc["B"].to_dict(), found.targets.loc["B"].round(3).to_dict()
    ({'Staff': 0.0, 'Loans': 1.0}, {'Staff': 1.0, 'Loans': 10.0})
    >>> found.by_noise.loc["B"].round(3).to_dict()
    {0.0: 0.5, 1.0: 0.652, 3.0: 1.0}
    """

    outliers: tuple[str, ...] = ()

    @property
    def shares(self) -> pd.DataFrame:
        """Unit by variable: its share of the gap 1 − sbm. A row sums to 1, or to 0 with no gap."""
        return self._copy("shares")

    @property
    def targets(self) -> pd.DataFrame:
        """Unit by variable: the unit's own value, improved by its slack."""
        return self._copy("targets")

    @property
    def by_noise(self) -> pd.DataFrame:
        """Unit by noise level: ``sbm`` at each `c` that was asked for, or at the model's own."""
        return self._copy("by_noise")
