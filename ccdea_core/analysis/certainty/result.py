"""What `assess` returns."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ccdea_core.dataset import Dataset
from ccdea_core.display import Displayed
from ccdea_core.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(Displayed):
    """Each unit's verdict, and the ranges of its score and rank. Its tables are copies.

    Attributes
    ----------
    data, model, reference, solver, notes
        As in a `Result`.
    draws, seed : int
        How often the data were drawn, and from which seed.
    breakdown_limit : float or None
        The largest c that was tried for the breakdown noise, where a typical deviation is 35% of
        its value. None unless the breakdown noise was asked for.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, assess
    >>> frame = pd.DataFrame({"Staff": 1, "Loans": [10, 9.8, 5]}, index=["A", "B", "C"])
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> assess(data, Model(c=0.5))
    <Assessment: 1 on the frontier, 1 within noise, 1 behind>
    """

    data: Dataset
    model: Model
    reference: tuple[str, ...] | None
    solver: str
    notes: tuple[str, ...]
    draws: int
    seed: int
    _table: pd.DataFrame
    _gaps: pd.DataFrame
    breakdown_limit: float | None = None

    def __repr__(self) -> str:
        counts = self._table["verdict"].value_counts(sort=False)
        return f"<Assessment: {', '.join(f'{n} {words}' for words, n in counts.items())}>"

    @property
    def table(self) -> pd.DataFrame:
        """A row for each evaluated unit, in the data's order. All its scores are without noise.

        ``p_value`` is how often noise alone gives a unit on the frontier a gap as large as
        ``beta_observed``, and ``p_error`` its standard error from the number of draws. The
        ``verdict`` is ``on the frontier``, ``behind`` if p ≤ α, or else ``within noise``.
        ``beta_low`` to ``beta_high`` and ``rank_low`` to ``rank_high`` hold the middle 1 − α of
        the draws around the observed data, and ``share_efficient`` is the share of them with no
        gap. ``rank_observed`` goes with ``beta_observed``. ``reason`` says why a unit has
        ``no verdict``.

        ``breakdown_noise``, if asked for, is the largest c at which the unit is still behind. It
        is 0 on the frontier, inf if it is over `breakdown_limit`, and NaN if there can be no test.
        """
        return self._table.copy()

    @property
    def noise_gaps(self) -> pd.DataFrame:
        """Draw by unit: the scores that noise alone gave. Of very many draws, the first ones."""
        return self._gaps.copy()

    @property
    def units_behind(self) -> pd.DataFrame | None:
        """The number of units behind against c, or None without the breakdown noise.

        It is a step function from 0 to `breakdown_limit`: ``behind`` holds from a row's ``c`` up to
        the next row's.
        """
        if self.breakdown_limit is None:
            return None
        found = np.sort(self._table["breakdown_noise"].dropna().to_numpy())
        levels = np.unique([0, *found[np.isfinite(found)], self.breakdown_limit])
        behind = len(found) - np.searchsorted(found, levels, side="right")
        return pd.DataFrame({"c": levels, "behind": behind})
