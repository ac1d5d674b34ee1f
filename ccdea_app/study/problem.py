"""From a source and settings to what the library solves."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypedDict

from ccdea_app.study.calls import direction_call, model_keywords, noise_call
from ccdea_app.study.settings import Settings
from ccdea_app.study.source import DataSource
from ccdea_core import Dataset, Direction, Model, ModelError, Noise


class Scope(TypedDict):
    """The keywords `units=` and `reference=`."""

    units: list[str] | None
    reference: list[str] | None


@dataclass(frozen=True)
class StatedProblem:
    """The arguments of ``solve(problem.data, problem.model, **problem.scope)`` and the like."""

    data: Dataset
    model: Model
    scope: Scope


def build_problem(source: DataSource, settings: Settings) -> StatedProblem:
    """Build the data and the model.

    Raises
    ------
    CcdeaError
        A `DataError` for the source, a `ModelError` with its `field` for the settings.
    """
    prepared = source.prepared
    data = prepared.data
    method, keywords = direction_call(settings.direction, data)
    direction = getattr(Direction, method)(**keywords)
    if settings.direction.associated:
        direction = direction.associated()
    calls = [noise_call(part, prepared) for part in settings.noise]
    noise = sum((getattr(Noise, call.method)(**call.keywords) for call in calls), Noise.absolute())
    scope = Scope(
        units=_present(settings.units, data, "units", "The set of evaluated units"),
        reference=_present(settings.reference, data, "reference", "The reference set"),
    )
    return StatedProblem(data, Model(direction, noise, **model_keywords(settings, data)), scope)


def _present(
    names: Sequence[str] | None, data: Dataset, field: str, subject: str
) -> list[str] | None:
    if names is None:
        return None
    wanted = set(names)
    present = [unit for unit in data.units if unit in wanted]
    if not present:
        raise ModelError(f"{subject} is empty: choose at least one unit of the data.", field)
    return present
