"""A sample's settings as the parameters of a link, such as ``?sample=schools&c=1&rts=vrs``.

A link holds only what differs from the sample's own settings. Uploaded data never goes into one.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from ccdea_app.study import link_values as values
from ccdea_app.study.checks import check_settings, check_view
from ccdea_app.study.problem import build_problem
from ccdea_app.study.settings import CovarianceNoise, LevelNoise
from ccdea_app.study.source import ReadOptions
from ccdea_app.study.study import Study, sample_study
from ccdea_app.text import listing
from ccdea_core import CcdeaError, unit_names


class _Parameter(NamedTuple):
    path: str
    parse: Callable[[str], Any]
    write: Callable[[Any], str] = values.write


def _variants(given: str) -> tuple[str, ...]:
    known = values.choice("no_noise", "associated", "rts", "orientation", "joint", "additive")
    return tuple(map(known, values.names(given)))


_PARAMETERS = {
    "roles": _Parameter("source.roles", values.roles),
    "leave_out": _Parameter("source.left_out", values.names),
    "period": _Parameter("source.period", str),
    "kind": _Parameter("settings.direction.kind", values.choice("proportional", "absolute")),
    "direction": _Parameter(
        "settings.direction.preset", values.choice("output", "input", "both", "values")
    ),
    "values": _Parameter("settings.direction.values", values.numbers_by_name),
    "associated": _Parameter("settings.direction.associated", values.switch),
    "noise": _Parameter("settings.noise", values.noise, values.write_noise),
    "c": _Parameter("settings.c", values.number),
    "alpha": _Parameter("settings.alpha", values.number),
    "rts": _Parameter("settings.rts", values.rts),
    "joint": _Parameter("settings.joint", values.choice("independent", "any")),
    "weights": _Parameter("settings.weights", values.weights),
    "units": _Parameter("settings.units", values.names),
    "reference": _Parameter("settings.reference", values.names),
    "c_min": _Parameter("view.c_min", values.number),
    "c_max": _Parameter("view.c_max", values.number),
    "points": _Parameter("view.points", values.whole_number),
    "alpha_min": _Parameter("view.alpha_min", values.number),
    "alpha_max": _Parameter("view.alpha_max", values.number),
    "axis": _Parameter("view.axis", values.choice("c", "variance")),
    "show": _Parameter("view.units", values.names),
    "unit": _Parameter("view.unit", str),
    "separate_ties": _Parameter("view.separate_ties", values.switch),
    "compare": _Parameter("view.variants", _variants),
}
LINK_PARAMETERS = ("sample", *_PARAMETERS)


def link_omissions(study: Study) -> list[str]:
    """Return what keeps a link from giving this study's scores; empty if nothing does."""
    source, settings = study.source, study.settings
    if source.file.sample is None:
        return ["your own data"]
    causes = {
        "corrected cells": bool(source.edits),
        "changes to how the file is read": source.file.options != ReadOptions(),
        "a table of directions": settings.direction.preset == "table",
        "a covariance matrix": any(isinstance(part, CovarianceNoise) for part in settings.noise),
    }
    return [cause for cause, holds in causes.items() if holds]


def to_link(study: Study) -> dict[str, str]:
    """Return a link's parameters; none if `link_omissions` has a reason why it would mislead."""
    key = study.source.file.sample
    if key is None or link_omissions(study):
        return {}
    start = sample_study(key)
    study = _set(study, "source.roles", study.source.roles_in_force)
    link = {"sample": key}
    for name, parameter in _PARAMETERS.items():
        value = _get(study, parameter.path)
        if value != _get(start, parameter.path):
            link[name] = parameter.write(value)
    return link


def from_link(parameters: Mapping[str, str]) -> Study:
    """Return the study that a link describes, or raise a `CcdeaError` that names its fault.

    Parameters that are not ours are passed over: mail programs add their own.
    """
    study = sample_study(parameters.get("sample", "schools"))
    for name, parameter in _PARAMETERS.items():
        if name in parameters:
            try:
                study = _set(study, parameter.path, parameter.parse(parameters[name]))
            except CcdeaError as error:
                raise CcdeaError(f"The link's “{name}” cannot be used: {error}") from None
    try:
        _check_names(study)
        check_settings(study.settings)
        check_view(study.view)
        build_problem(study.source, study.settings)
    except CcdeaError as error:
        raise CcdeaError(f"The link's settings cannot be used. {error}") from None
    return study


def _check_names(study: Study) -> None:
    source, settings, view = study.source, study.settings, study.view
    columns = [*source.roles_in_force, *settings.direction.values]
    columns += [] if isinstance(settings.weights, str) else settings.weights
    for part in settings.noise:
        chosen = getattr(part, "variables", "")
        columns += [] if isinstance(chosen, str) else chosen
        columns += part.levels if isinstance(part, LevelNoise) else []
    _check_known(columns, list(source.frame.columns), "column")
    units = [*source.left_out, *([] if view.unit is None else [view.unit])]
    for chosen in (settings.units, settings.reference, view.units):
        units += chosen or ()
    own = sample_study(source.file.sample or "").source.roles_in_force
    known = unit_names(source.frame, source.roles_in_force) + unit_names(source.frame, own)
    _check_known(units, known, "unit")


def _check_known(names: list[str], known: list[str], noun: str) -> None:
    unknown = [f"“{name}”" for name in dict.fromkeys(names) if name not in known]
    if unknown:
        raise CcdeaError(f"The sample has no {noun} named {listing(unknown)}.")


def _get(holder: Any, path: str) -> Any:
    for name in path.split("."):
        holder = getattr(holder, name)
    return holder


def _set(holder: Any, path: str, value: Any) -> Any:
    name, _, rest = path.partition(".")
    return replace(holder, **{name: _set(getattr(holder, name), rest, value) if rest else value})
