"""What `factor_effects` returns."""

from dataclasses import dataclass

import pandas as pd

from ccdea_core.dataset import Dataset
from ccdea_core.display import Displayed
from ccdea_core.model import Model


@dataclass(frozen=True, eq=False, repr=False)
class FactorEffects(Displayed):
    """How efficiency differs with each factor. Its tables are copies.

    Attributes
    ----------
    data, model, reference, solver, notes
        As in a `Result`.

    Examples
    --------
    >>> import pandas as pd
    >>> from ccdea_core import Dataset, Model, factor_effects
    >>> loans = [10, 9, 9.5, 8.5, 9, 7, 6, 6.5, 7.5, 6]
    >>> frame = pd.DataFrame({"Staff": 1, "Loans": loans, "Urban": [True] * 5 + [False] * 5})
    >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
    >>> factor_effects(data, Model(), frame[["Urban"]])
    <FactorEffects: Urban; 10 units>
    """

    data: Dataset
    model: Model
    reference: tuple[str, ...] | None
    solver: str
    notes: tuple[str, ...]
    _table: pd.DataFrame
    _efficiency: "pd.Series[float]"
    _factors: pd.DataFrame

    def __repr__(self) -> str:
        units = self._factors.index.get_level_values(0).nunique()
        return f"<FactorEffects: {', '.join(self._factors.columns)}; {units:,} units>"

    @property
    def table(self) -> pd.DataFrame:
        """One row for each factor, in order. A category has one for each level but its baseline.

        ``effect`` is the percentage by which efficiency is higher, at the same inputs and other
        factors: for 1 more of a number, or for ``level`` against ``baseline``. ``low`` and ``high``
        are its 1 − α limits, and ``p_value`` is two-sided. ``warning`` is empty unless the finding
        is doubtful. ``column`` is the factor's name, and ``kind`` is ``number``, ``yes/no`` or
        ``category``. ``step_effect``, ``step_low`` and ``step_high`` are for a change of ``step``,
        about one standard deviation of a number, so that they can be compared between factors.
        """
        return self._table.copy()

    @property
    def efficiency(self) -> "pd.Series[float]":
        """The efficiencies without noise that were regressed: by unit, or by unit and period."""
        return self._efficiency.copy()

    @property
    def factors(self) -> pd.DataFrame:
        """The factors as they were understood, numbers or text, with the rows of `efficiency`."""
        return self._factors.copy()
