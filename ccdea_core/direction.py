"""The way in which a unit is asked to improve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, discretion, labelled, require_dataset
from ccdea_core.errors import ModelError, listing
from ccdea_core.levels import Levels, LevelsLike, both_sides, stated_sides
from ccdea_core.options import ORIENTATION, ORIENTATION_STEPS

Kind = Literal["proportional", "absolute"]


@dataclass(frozen=True)
class Direction:
    """How much each input falls and each output rises for one unit of β.

    Build one with `proportional`, `absolute` or `oriented`. A non-discretionary variable is never
    moved.

    Examples
    --------
    >>> from ccdea_core import Direction, Model
    >>> Model(direction=Direction.absolute(outputs=[5, 4, 1])).direction.kind
    'absolute'
    """

    _stated: Kind
    _inputs: Levels
    _outputs: Levels
    _associated: bool = False

    def __post_init__(self) -> None:
        if self._inputs.is_zero and self._outputs.is_zero:
            raise ModelError(
                "The direction is zero for every variable, so there is nothing to improve. "
                "Give at least one input or output a value above 0.",
                "direction",
            )

    def __repr__(self) -> str:
        call = f"Direction.{self._stated}({', '.join(stated_sides(self._inputs, self._outputs))})"
        return f"{call}.associated()" if self._associated else call

    @classmethod
    def proportional(cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0) -> Self:
        """An orientation d: steps are shares of the unit's own, noisy, values.

        Parameters
        ----------
        inputs, outputs : float, list, mapping or DataFrame
            The shares d: one for all, one a variable, by name, or a row a unit.
            What is left out is 0.

        Examples
        --------
        >>> from ccdea_core import Direction
        >>> Direction.proportional(outputs={"Reading": 0.1, "Math": 0.05})
        Direction.proportional(outputs={'Reading': 0.1, 'Math': 0.05})
        """
        return cls("proportional", Levels.of(inputs, "direction"), Levels.of(outputs, "direction"))

    @classmethod
    def absolute(cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0) -> Self:
        """A direction g: steps are fixed amounts in the data's own units.

        Parameters
        ----------
        inputs, outputs : float, list, mapping or DataFrame
            The amounts g: one for all, one a variable, by name, or a row a unit.
            What is left out is 0.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Direction, Model, solve
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> model = Model(direction=Direction.absolute(outputs=2))
        >>> solve(data, model).beta.round(3).to_dict()
        {'A': 0.0, 'B': 2.5}
        """
        return cls("absolute", Levels.of(inputs, "direction"), Levels.of(outputs, "direction"))

    @classmethod
    def oriented(cls, orientation: str) -> Self:
        """A radial orientation: d = 1 on a whole side of the data.

        Parameters
        ----------
        orientation : {"output", "input", "both"}
            The side that moves; ``"both"`` is the generalised Farrell measure.

        Examples
        --------
        >>> from ccdea_core import Direction
        >>> Direction.oriented("input")
        Direction.proportional(inputs=1.0)
        """
        return cls.proportional(*ORIENTATION_STEPS[ORIENTATION.checked(orientation)])

    @property
    def kind(self) -> Kind:
        """``"proportional"`` for an orientation d, ``"absolute"`` for a direction g."""
        if not self._associated:
            return self._stated
        return "absolute" if self._stated == "proportional" else "proportional"

    def associated(self) -> Self:
        """The direction of the other kind with the same mean step: g = d · value, and back.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Direction
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> Direction.oriented("output").associated().table(data)["Loans"].to_dict()
        {'A': 10.0, 'B': 5.0}
        """
        return replace(self, _associated=not self._associated)

    def table(self, data: Dataset) -> pd.DataFrame:
        """The d or g in force, unit by variable.

        Parameters
        ----------
        data : Dataset
            The units and variables to apply it to.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Direction
        >>> frame = pd.DataFrame({"Staff": [1, 1], "Loans": [10, 5]}, index=["A", "B"])
        >>> data = Dataset.from_frame(frame, inputs=["Staff"], outputs=["Loans"])
        >>> Direction.absolute(outputs=2).table(data).loc["B"].to_dict()
        {'Staff': 0.0, 'Loans': 2.0}
        """
        require_dataset(data)
        return labelled(data, coefficients(self, data, range(len(data.units))))


def coefficients(direction: Direction, data: Dataset, rows: Sequence[int]) -> Floats:
    """The d or g, as the direction's kind says, of the units at `rows`."""
    units, values = [data.units[row] for row in rows], data.values[rows]
    stated = both_sides(direction._inputs, direction._outputs, data, rows)
    table = stated * discretion(data)
    if stated.any() and not table.any():
        raise ModelError(
            "The direction moves only non-discretionary variables, which a unit cannot change.",
            "direction",
        )
    if not direction._associated:
        return table
    if direction._stated == "proportional":
        return table * values
    stuck = np.argwhere((table > 0) & (values == 0))
    if len(stuck):
        cells = listing(f"{units[j]} ({data.variables[k]})" for j, k in stuck)
        raise ModelError(
            f"The associated orientation divides g by the unit's value, which is 0 for {cells}.",
            "direction",
        )
    return np.asarray(table / np.where(values == 0, 1, values))


def scales_with_values(direction: Direction) -> bool:
    """Whether the unit's own values enter the step, which needs them not to be negative."""
    return "proportional" in (direction.kind, direction._stated)
