"""The model as the user stated it, by variable and unit name, apart from any data.

Field names and literal values are written to saved analyses, so they are kept for good.
Names that the data no longer has (a column ignored, a unit left out) stay and have no effect.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ccdea_app.study.table import FrozenTable

Variables = Literal["outputs", "inputs", "all"] | tuple[str, ...]
ReturnsToScale = Literal["crs", "vrs", "nirs", "ndrs"] | tuple[float, float]
Weights = Literal["unit", "mip", "ram"] | Mapping[str, float]


@dataclass(frozen=True)
class DirectionSettings:
    """Which way units are asked to improve.

    Attributes
    ----------
    kind
        "proportional" for an orientation d, "absolute" for a direction g.
    preset
        "output", "input" and "both" put 1 on those variables. "values" and "table" use the field
        of that name; each field keeps its content while it is not in use.
    values
        By variable; a missing one is 0.
    table
        A row a unit and a column a variable, from `FrozenTable.labelled`.
    associated
        Solve the associated model of this direction.
    """

    kind: Literal["proportional", "absolute"] = "proportional"
    preset: Literal["output", "input", "both", "values", "table"] = "output"
    values: Mapping[str, float] = field(default_factory=dict)
    table: FrozenTable | None = None
    associated: bool = False


@dataclass(frozen=True)
class LevelNoise:
    """A stated level for each noisy variable, in its own units or as a share of the value.

    A noisy variable that is missing from `levels` has level 1, so that c is its deviation.
    `correlation` holds between any two units.
    """

    kind: Literal["absolute", "relative"] = "absolute"
    variables: Variables = "outputs"
    levels: Mapping[str, float] = field(default_factory=dict)
    correlation: float = 0.0
    source: Literal["level"] = "level"


@dataclass(frozen=True)
class ColumnNoise:
    """The file's deviation or variance columns, for those of `variables` that have one."""

    variables: Variables = "all"
    correlation: float = 0.0
    source: Literal["columns"] = "columns"


@dataclass(frozen=True)
class ObservedNoise:
    """The spread of repeated observations: of one period, or the standard error of the mean."""

    variables: Variables = "outputs"
    of: Literal["period", "mean"] = "period"
    covariance: bool = False
    shrinkage: float = 0.0
    source: Literal["observed"] = "observed"


@dataclass(frozen=True)
class CovarianceNoise:
    """One variable's covariance between units, from `FrozenTable.labelled`."""

    variable: str
    matrix: FrozenTable
    source: Literal["covariance"] = "covariance"


NoiseSource = LevelNoise | ColumnNoise | ObservedNoise | CovarianceNoise


@dataclass(frozen=True)
class Settings:
    """Everything about the model. The defaults are the command line's.

    Attributes
    ----------
    noise
        Independent sources whose variances add; c multiplies them all.
    weights
        Of stage two and the additive model. In a mapping, a missing variable has weight 1.
    units, reference
        The evaluated units and the reference units; None means all.
    """

    direction: DirectionSettings = field(default_factory=DirectionSettings)
    noise: tuple[NoiseSource, ...] = (LevelNoise(),)
    c: float = 0.0
    alpha: float = 0.05
    rts: ReturnsToScale = "crs"
    joint: Literal["independent", "any"] | None = None
    weights: Weights = "unit"
    units: tuple[str, ...] | None = None
    reference: tuple[str, ...] | None = None


@dataclass(frozen=True)
class View:
    """What is on show. None of it changes a score.

    Attributes
    ----------
    c_min, c_max, points
        The sweep over c. Without `c_max` the range comes from the critical noise.
    alpha_min, alpha_max
        The sweep over α.
    axis
        Whether the noise axis shows c or the variance c².
    units
        The units in colour; None means those whose rank moves most.
    unit
        The unit that is explained; None means a telling one.
    separate_ties
        Rank the units at β* = 0 by super-efficiency.
    variants
        The ready-made models under comparison, such as "no_noise"; None means the usual ones.
    """

    c_min: float = 0.0
    c_max: float | None = None
    points: int = 21
    alpha_min: float = 0.01
    alpha_max: float = 0.5
    axis: Literal["c", "variance"] = "c"
    units: tuple[str, ...] | None = None
    unit: str | None = None
    separate_ties: bool = False
    variants: tuple[str, ...] | None = None
