"""Settings in words, for captions, reports and workbooks. Nothing here is escaped."""

from collections.abc import Mapping

from ccdea_app.samples import SAMPLES
from ccdea_app.study.calls import chosen_variables, noise_levels
from ccdea_app.study.settings import (
    ColumnNoise,
    CovarianceNoise,
    DirectionSettings,
    LevelNoise,
    NoiseSource,
    ReturnsToScale,
    Settings,
    Weights,
)
from ccdea_app.study.source import DataSource
from ccdea_app.text import count, listing, number
from ccdea_core import LIMITS, Dataset

RTS_WORDS = {
    "crs": "Constant (CRS)",
    "vrs": "Variable (VRS)",
    "nirs": "Non-increasing (NIRS)",
    "ndrs": "Non-decreasing (NDRS)",
}
_JOINT_WORDS = {
    None: "Each constraint alone",
    "independent": "All together, with variables independent of each other",
    "any": "All together, whatever the dependence between variables",
}
_WEIGHT_WORDS = {"unit": "Equal", "mip": "1 / own value (MIP)", "ram": "1 / range (RAM)"}
_PRESET_WORDS = {"output": "every output", "input": "every input", "both": "every variable"}
_DIGITS = 6


def describe_settings(settings: Settings, data: Dataset) -> dict[str, str]:
    """Return the model as labels and their values."""
    noise = "; plus ".join(_noise_words(source, data) for source in settings.noise) or "none"
    words = {
        "Direction": direction_words(settings.direction, data),
        "Noise": noise[0].upper() + noise[1:],
        "Noise level c": f"{number(settings.c, _DIGITS)} (c² = {number(settings.c**2, _DIGITS)})",
        "Risk α": number(settings.alpha, _DIGITS),
        "Promise": _JOINT_WORDS[settings.joint],
        "Returns to scale": rts_words(settings.rts),
        "Slack weights": _weight_words(settings.weights, data),
    }
    chosen = {"Evaluated units": settings.units, "Reference units": settings.reference}
    known = set(data.units)
    for label, names in chosen.items():
        if names is not None:
            words[label] = listing((name for name in names if name in known), 50)
    return words


def describe_source(source: DataSource) -> dict[str, str]:
    """Return the data as labels and their values."""
    prepared, file = source.prepared, source.file
    data = prepared.data
    means = f"Means over {count(len(prepared.periods), 'period')}" if prepared.periods else ""
    words = {
        "Data": f"{file.name}, {count(len(data.units), 'unit')}",
        "Source": SAMPLES[file.sample].credit if file.sample else "",
        "Inputs": ", ".join(name for name in data.inputs if name not in data.undesirable),
        "Outputs": ", ".join(data.outputs),
        "Undesirable outputs": ", ".join(data.undesirable),
        "Non-discretionary": ", ".join(data.non_discretionary),
        "Period": source.period or means,
        "Units left out": listing(source.left_out, 50),
        "Corrections": count(len(source.edits), "cell") if source.edits else "",
    }
    return {label: value for label, value in words.items() if value}


def direction_words(direction: DirectionSettings, data: Dataset) -> str:
    """Return a direction in words, such as "Orientation d: 1 for every output"."""
    if direction.preset == "values":
        values = {name: direction.values.get(name, 0) for name in data.variables}
        amounts = _values({name: value for name, value in values.items() if value}) or "0"
    elif direction.preset == "table":
        amounts = "from a table, a row a unit"
    else:
        amounts = f"1 for {_PRESET_WORDS[direction.preset]}"
    kind = "orientation d" if direction.kind == "proportional" else "absolute direction g"
    lead = f"The associated model of the {kind}" if direction.associated else kind.capitalize()
    return f"{lead}: {amounts}"


def rts_words(rts: ReturnsToScale) -> str:
    """Return returns to scale in words."""
    if isinstance(rts, str):
        return RTS_WORDS[rts]
    return f"Generalised (GRS), {number(rts[0], _DIGITS)} ≤ Σλ ≤ {number(rts[1], _DIGITS)}"


def _values(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {number(value, _DIGITS)}" for name, value in values.items())


def _weight_words(weights: Weights, data: Dataset) -> str:
    if isinstance(weights, str):
        return _WEIGHT_WORDS[weights]
    return _values({name: weights.get(name, 1.0) for name in data.variables})


def _noise_words(source: NoiseSource, data: Dataset) -> str:
    if isinstance(source, CovarianceNoise):
        return f"a covariance matrix between units for {source.variable}"
    names = listing(chosen_variables(source.variables, data), LIMITS.variables) or "no variable"
    if isinstance(source, LevelNoise):
        levels = noise_levels(source, data)
        words = f"{source.kind}, on {names if set(levels.values()) <= {1} else _values(levels)}"
    elif isinstance(source, ColumnNoise):
        words = "from the file's deviation columns"
        words += "" if source.variables == "all" else f" for {names}"
    else:
        spread = "spread of one period" if source.of == "period" else "standard error of the mean"
        shared = f", with the sample covariance between units, shrinkage {number(source.shrinkage)}"
        return f"the {spread} of {names}{shared if source.covariance else ''}"
    shared = f", with correlation {number(source.correlation)} between units"
    return words + (shared if source.correlation else "")
