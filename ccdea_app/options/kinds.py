"""The kinds of direction and of noise, as flags and the sidebar offer them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

from ccdea_core.options import GOOD_BAD, ORIENTATION_STEPS, RANGE

if TYPE_CHECKING:
    from ccdea_core import Dataset


class Preset(NamedTuple):
    """An orientation in words: its button's label, the variables it moves, and what a step does."""

    label: str
    moved: str
    step: str


# By the library's names for them.
PRESETS = {
    "output": Preset("Output", "every output", "every output could rise"),
    "input": Preset("Input", "every input", "every input could fall"),
    "both": Preset("Both", "every variable", "inputs could fall and outputs rise"),
    GOOD_BAD: Preset(
        "Good-bad",
        "every output and undesirable output (good-bad)",
        "outputs could rise and undesirable outputs fall",
    ),
    RANGE: Preset("Range", "every variable", "every variable could move"),
}
PRESET_LABELS = {**{name: preset.label for name, preset in PRESETS.items()}, "values": "Custom"}
DIRECTION_KINDS = {"proportional": "Orientation d", "absolute": "Absolute g"}


class NoiseKind(NamedTuple):
    """A kind of noise: its label, and the source and fields that links and saved files hold."""

    label: str
    source: str
    fields: Mapping[str, str]


# By the names that --noise takes.
NOISE_KINDS = {
    "absolute": NoiseKind("Absolute", "level", {"kind": "absolute"}),
    "relative": NoiseKind("Relative", "level", {"kind": "relative"}),
    "counts": NoiseKind("Counts", "level", {"kind": "counts"}),
    "columns": NoiseKind("From columns", "columns", {}),
    "standard-error": NoiseKind("Standard error", "observed", {"of": "mean"}),
    "spread": NoiseKind("Period spread", "observed", {"of": "period"}),
}
VARIABLE_GROUPS = {"outputs": "Outputs", "inputs": "Inputs", "all": "All"}


def moved_variables(preset: str, data: Dataset) -> tuple[str, ...]:
    """Return the variables on which an orientation puts a step."""
    if preset == GOOD_BAD:
        return data.undesirable + data.outputs
    down, up = ORIENTATION_STEPS.get(preset, (1, 1))
    return data.inputs * down + data.outputs * up


def called_for(preset: str, data: Dataset) -> bool:
    """Return whether an orientation suits these data, so that the sidebar offers it."""
    if preset == RANGE:
        return bool((data.values < 0).any())
    return preset != GOOD_BAD or bool(data.undesirable)
