"""A whole analysis, and how one starts."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ccdea_app.samples import SAMPLES
from ccdea_app.study.settings import (
    ColumnNoise,
    DirectionSettings,
    LevelNoise,
    ObservedNoise,
    Settings,
    View,
)
from ccdea_app.study.source import DataFile, DataSource
from ccdea_app.text import listing
from ccdea_core import CcdeaError

# A link holds only what differs from these, so they are kept for good.
_SAMPLE_SETTINGS = {
    "schools": Settings(c=0.5),
    "rice": Settings(noise=(ObservedNoise(of="mean"),), c=1.0),
    "electricity": Settings(
        direction=DirectionSettings(preset="input"),
        noise=(LevelNoise("relative", "all"),),
        c=0.03,
        rts="vrs",
    ),
}


@dataclass(frozen=True)
class Study:
    """The data, the model, what is on show, and the models pinned by name for comparison."""

    source: DataSource
    settings: Settings = field(default_factory=Settings)
    view: View = field(default_factory=View)
    pinned: Mapping[str, Settings] = field(default_factory=dict)


def sample_study(key: str = "schools") -> Study:
    """Return a sample with its roles and the model that it opens with."""
    if key not in SAMPLES:
        raise CcdeaError(f"There is no sample named “{key}”. The samples are {listing(SAMPLES)}.")
    sample = SAMPLES[key]
    roles = {
        sample.name: "name",
        **({sample.period: "period"} if sample.period else {}),
        **dict.fromkeys(sample.inputs, "input"),
        **dict.fromkeys(sample.outputs, "output"),
    }
    file = DataFile(sample.file_name, sample.content(), sample=key)
    return Study(DataSource(file, roles), _SAMPLE_SETTINGS[key])


def upload_study(name: str, content: bytes) -> Study:
    """Return a fresh study of a file, even of one that cannot be read as it stands."""
    source = DataSource(DataFile(name, content))
    return Study(source, starting_settings(source))


def starting_settings(source: DataSource) -> Settings:
    """Return a first model: the noise that the file states, or else 2% of each output."""
    try:
        roles = source.roles_in_force.values()
    except CcdeaError:
        roles = {}.values()
    if any(role.startswith(("deviation of ", "variance of ")) for role in roles):
        return Settings(noise=(ColumnNoise(),), c=1.0)
    if "period" in roles and source.period is None:
        return Settings(noise=(ObservedNoise(of="mean"),), c=1.0)
    return Settings(noise=(LevelNoise("relative"),), c=0.02)
