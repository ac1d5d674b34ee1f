"""The way in which a unit is asked to improve."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np
import pandas as pd

from ccdea_core.arrays import Floats
from ccdea_core.dataset import Dataset, discretion, labelled, require_dataset, signs, unreported
from ccdea_core.errors import ModelError, listing
from ccdea_core.levels import Levels, LevelsLike, as_sides, both_sides, stated_sides
from ccdea_core.names import find
from ccdea_core.options import GOOD_BAD, ORIENTATION, ORIENTATION_STEPS, RANGE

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
    _named: str | None = None

    def __post_init__(self) -> None:
        if self._inputs.is_zero and self._outputs.is_zero:
            raise ModelError(
                "The direction is zero for every variable, so there is nothing to improve. "
                "Give at least one input or output a value above 0.",
                "direction",
            )

    def __repr__(self) -> str:
        call = f"Direction.{self._stated}({', '.join(stated_sides(self._inputs, self._outputs))})"
        if self._named:
            call = f"Direction.oriented({self._named!r})"
        return f"{call}.associated()" if self._associated else call

    @classmethod
    def proportional(cls, inputs: LevelsLike = 0, outputs: LevelsLike = 0) -> Self:
        """An orientation d: steps are shares of the unit's own, noisy, values.

        Parameters
        ----------
        inputs, outputs : float, list, mapping or DataFrame
            The shares d: one number for all variables, a list, a mapping by variable name,
            or a frame with a row for each unit. Variables that are left out get 0.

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
            The amounts g: one number for all variables, a list, a mapping by variable name,
            or a frame with a row for each unit. Variables that are left out get 0.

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
        """One of the standard directions, chosen by its name.

        Parameters
        ----------
        orientation : {"output", "input", "both", "good-bad", "range"}
            The first three put d = 1 on that side of the data, where undesirable outputs count as
            inputs; ``"both"`` is the generalised Farrell measure. ``"good-bad"`` puts d = 1 on the
            outputs and the undesirable outputs. ``"range"`` is the direction g from each unit to
            the best value of every variable, which under VRS takes negative data.

        Examples
        --------
        >>> from ccdea_core import Direction
        >>> Direction.oriented("input")
        Direction.proportional(inputs=1.0)
        >>> Direction.oriented("range").kind
        'absolute'
        """
        name = ORIENTATION.checked(orientation)
        if name == GOOD_BAD:
            return replace(cls.proportional(1, 1), _named=name)
        if name == RANGE:
            return replace(cls.absolute(1, 1), _named=name)
        return cls.proportional(*ORIENTATION_STEPS[name])

    @property
    def kind(self) -> Kind:
        """``"proportional"`` for an orientation d, ``"absolute"`` for a direction g."""
        if not self._associated:
            return self._stated
        return "absolute" if self._stated == "proportional" else "proportional"

    def associated(self) -> Self:
        """The direction of the other kind with the same mean step: g = d · value, or d = g / value.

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
        """The d or g that applies to each unit and variable, as a table of units by variables.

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

    def notes(self, data: Dataset) -> tuple[str, ...]:
        """Warnings about this direction on these data.

        Parameters
        ----------
        data : Dataset
            The units and variables to apply it to.

        Examples
        --------
        >>> import pandas as pd
        >>> from ccdea_core import Dataset, Direction
        >>> frame = pd.DataFrame({"Wood": 4, "Paper": [3, 2], "Waste": [1, 2]})
        >>> data = Dataset.from_frame(frame, None, ["Wood"], ["Paper"], undesirable=["Waste"])
        >>> Direction.oriented("output").notes(data)[0][:36]
        'This direction leaves Waste unmoved,'
        """
        require_dataset(data)
        if not data.undesirable or self._named:
            return ()
        # A direction given as a table may have rows for the evaluated units only.
        listed = self._inputs.units or data.units
        rows = [row for row in find(listed, data.units) if row is not None]
        if listed[0] == "0" and "0" not in data.units:
            rows = list(range(len(data.units)))
        steps = self._inputs.broadcast(data, rows, data.inputs, "input")
        unmoved = [
            name
            for name, step in zip(data.inputs, steps.T, strict=True)
            if name in data.undesirable and name not in data.non_discretionary and not step.any()
        ]
        if not unmoved:
            return ()
        return (
            f"This direction leaves {listing(unmoved)} unmoved, so β* says nothing of how far that "
            "could be cut. The good-bad direction asks for less of it together with more output.",
        )


def coefficients(direction: Direction, data: Dataset, rows: Sequence[int]) -> Floats:
    """The coefficients of the units at `rows`: d if the direction is proportional, else g."""
    units, values = [data.units[row] for row in rows], data.values[rows]
    given = both_sides(direction._inputs, direction._outputs, data, rows)
    if direction._named == GOOD_BAD:
        given = given * _good_bad_steps(data)
    if direction._named == RANGE:
        given = _range_steps(data)[rows]
    table = given * discretion(data)
    if given.any() and not table.any():
        raise ModelError(
            "The direction moves only non-discretionary variables, which a unit cannot change.",
            "direction",
        )
    if not direction._associated:
        return table
    if direction._stated == "proportional":
        return table * values
    undefined = np.argwhere((table > 0) & (values == 0))
    if len(undefined):
        cells = listing(f"{units[j]} ({data.variables[k]})" for j, k in undefined)
        raise ModelError(
            f"The associated orientation divides g by the unit's value, which is 0 for {cells}.",
            "direction",
        )
    return np.asarray(table / np.where(values == 0, 1, values))


def _good_bad_steps(data: Dataset) -> Floats:
    if not data.undesirable:
        raise ModelError(
            "The good-bad direction needs an undesirable output, and these data have none. Give a "
            "column that role, or use the output orientation.",
            "direction",
        )
    return np.array([float(name in data.outputs + data.undesirable) for name in data.variables])


def _range_steps(data: Dataset) -> Floats:
    """Each unit's distance to the best value of each variable, ignoring unreported units."""
    gains, is_unreported = data.values * signs(data), unreported(data)
    known = gains if is_unreported.all() else gains[~is_unreported]
    distances = np.maximum(known.max(axis=0) - gains, 0)
    # A unit that is best in everything would get a zero direction, and so no score. Any other
    # direction gives it the score 0.
    ranges = np.ptp(known, axis=0)
    ideal = ~(distances * discretion(data)).any(axis=1)
    distances[ideal] = ranges if (ranges * discretion(data)).any() else 1
    return np.asarray(distances)


def radial_rate(direction: Direction, data: Dataset, rows: Sequence[int]) -> float:
    """The rate r that turns β into an efficiency, or 0 if the direction has no efficiency.

    The efficiency is 1 / (1 + r·β) if r > 0, and 1 + r·β if r < 0. |r| is the largest d, so that
    efficiency does not depend on the length of d. An associated model takes the same mean step, so
    it has the efficiency of the orientation that it was made from.
    """
    if direction._stated != "proportional":
        return 0
    d = coefficients(as_stated(direction), data, rows)
    length, outputs = float(d.max(initial=0)), signs(data) > 0
    if length == 0 or (d.max(axis=1) < length).any():
        return 0
    ordinary = ~outputs & [name not in data.undesirable for name in data.variables]
    if not d[:, ordinary].any():
        return length if d[:, outputs].any() else -length
    inputs = [~outputs * discretion(data), ordinary * discretion(data)]
    return -length if any((d == length * side).all() for side in inputs) else 0


def direction_for(
    direction: Direction, data: Dataset, rows: Sequence[int], part: Dataset
) -> Direction:
    """The direction with the steps that these rows take in `data`, for the variables of `part`."""
    kept = np.isin(data.variables, part.variables)
    steps = coefficients(as_stated(direction), data, rows)[:, kept]
    if not steps.any():
        raise ModelError("The direction moves none of the other variables.", "direction")
    sides = as_sides(steps, [data.units[row] for row in rows], part, "direction")
    return Direction(direction._stated, *sides, direction._associated)


def is_range_direction(direction: Direction) -> bool:
    """Whether it is the range direction, in which a unit's step depends on the other units."""
    return direction._named == RANGE


def as_stated(direction: Direction) -> Direction:
    """The direction that an associated one was made from, or else the direction itself."""
    return replace(direction, _associated=False)


def scales_with_values(direction: Direction) -> bool:
    """Whether the step is a share of the unit's own values, which must then not be negative."""
    return "proportional" in (direction.kind, direction._stated)
