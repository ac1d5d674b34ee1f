"""From flags to the sources of noise and their level c."""

from argparse import ArgumentTypeError, Namespace
from dataclasses import replace
from typing import Any

from ccdea_app.cli.flags.matching import by_variable, matched
from ccdea_app.cli.flags.model import read_extra_table
from ccdea_app.options import spelling
from ccdea_app.options.kinds import VARIABLE_GROUPS
from ccdea_app.study import CovarianceNoise, LevelNoise, NoiseSource
from ccdea_app.study.settings import noise_of_kind
from ccdea_core import CcdeaError, Dataset, read_covariance


def noise_from(
    flags: Namespace, sources: tuple[NoiseSource, ...], data: Dataset
) -> tuple[NoiseSource, ...]:
    """Replace the sources by ``--noise`` and ``--covariance``; the other flags adjust them."""
    if flags.noise:
        sources = tuple(
            _on_variables(noise_of_kind(kind), flags.noisy, data, "--noisy")
            if own is None
            else _on_variables(noise_of_kind(kind), own, data, "--noise")
            for kind, own in flags.noise
        )
        if flags.noisy is not None and all(own is not None for _, own in flags.noise):
            raise CcdeaError("--noisy has no effect, since each --noise names its own variables.")
    elif flags.noisy is not None:
        kept = [source for source in sources if not isinstance(source, CovarianceNoise)]
        sources = tuple(
            _on_variables(source, flags.noisy, data, "--noisy") for source in kept or [LevelNoise()]
        )
    elif flags.covariance:
        sources = ()
    for variable, file in flags.covariance or []:
        (name,) = matched([variable], data.variables, "input or output", "--covariance")
        matrix = read_extra_table("--covariance", file, read_covariance, flags)
        sources += (CovarianceNoise(name, matrix),)
    if flags.correlation is not None:
        need = "--correlation applies to absolute or relative noise, counts or deviation columns."
        sources = _adjusted(sources, need, correlation=flags.correlation)
    if flags.shrinkage is not None:
        need = "--shrinkage applies to --noise spread or --noise standard-error."
        sources = _adjusted(sources, need, covariance=True, shrinkage=flags.shrinkage)
    return sources


def default_level(
    flags: Namespace, sources: tuple[NoiseSource, ...], saved: float | None
) -> tuple[float, list[str]]:
    """Return c where no flag states it, with a note if that may surprise."""
    restated = flags.noise or flags.noisy or flags.covariance
    if saved is not None:
        return saved, [f"c = {saved:g} is kept from the saved analysis."] if restated else []
    # Counts, the data's own deviations and stated levels have a size without c.
    if not any(isinstance(s, LevelNoise) and s.kind != "counts" and not s.levels for s in sources):
        return 1.0, ["c = 1, so the noise is taken as given."]
    if restated or flags.correlation is not None or flags.alpha is not None or flags.joint:
        return 0.0, ["c = 0, so there is no noise in the scores. Set c with --c or --variance."]
    return 0.0, []


def _on_variables(source: NoiseSource, chosen: str | None, data: Dataset, flag: str) -> NoiseSource:
    """Return the source on the variables that text such as ``all`` or ``A=2,C=1`` chooses."""
    if chosen is None or isinstance(source, CovarianceNoise):
        return source
    try:
        variables, levels = _variables_and_levels(chosen, data, flag)
    except ArgumentTypeError as error:
        raise CcdeaError(f"{flag}: {error}.") from None
    if isinstance(source, LevelNoise):
        return replace(source, variables=variables, levels=levels)
    if levels:
        raise CcdeaError(
            f"{flag}: levels such as {chosen} are for absolute or relative noise, or for counts."
        )
    return replace(source, variables=variables)


def _variables_and_levels(chosen: str, data: Dataset, flag: str) -> tuple[Any, dict[str, float]]:
    if chosen.lower() in VARIABLE_GROUPS and chosen not in data.variables:
        return chosen.lower(), {}
    typed = spelling.names(chosen)
    if not typed:
        raise ArgumentTypeError("name the variables, or say outputs, inputs or all")
    if "=" in chosen and not set(typed) <= set(data.variables):
        levels = by_variable(spelling.amounts(chosen), data.variables, flag)
        return tuple(levels), levels
    return matched(typed, data.variables, "input or output", flag), {}


def _adjusted(
    sources: tuple[NoiseSource, ...], refusal: str, **changes: Any
) -> tuple[NoiseSource, ...]:
    """Change these fields in every source that has them, or raise `refusal` if none has."""
    fits = [all(hasattr(source, name) for name in changes) for source in sources]
    if not any(fits):
        raise CcdeaError(refusal)
    return tuple(
        replace(source, **changes) if fit else source
        for source, fit in zip(sources, fits, strict=True)
    )
