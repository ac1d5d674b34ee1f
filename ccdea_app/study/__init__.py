"""An analysis as frozen values that the dashboard, the command line and the exports share."""

from ccdea_app.study.calls import chosen_variables, noise_levels
from ccdea_app.study.checks import check_settings, check_view
from ccdea_app.study.fingerprint import digest
from ccdea_app.study.link import LINK_PARAMETERS, from_link, link_omissions, to_link
from ccdea_app.study.problem import Problem, Scope, build_problem
from ccdea_app.study.saved import is_saved_study, open_study, save_study
from ccdea_app.study.settings import (
    ColumnNoise,
    CovarianceNoise,
    DirectionSettings,
    LevelNoise,
    NoiseSource,
    ObservedNoise,
    ReturnsToScale,
    Settings,
    Variables,
    View,
    Weights,
)
from ccdea_app.study.source import CellEdit, DataFile, DataSource, ReadOptions
from ccdea_app.study.study import Study, sample_study, starting_settings, upload_study
from ccdea_app.study.table import FrozenTable, plain_cell
from ccdea_app.study.words import (
    RTS_WORDS,
    describe_settings,
    describe_source,
    direction_words,
    rts_words,
)

__all__ = [
    "LINK_PARAMETERS",
    "RTS_WORDS",
    "CellEdit",
    "ColumnNoise",
    "CovarianceNoise",
    "DataFile",
    "DataSource",
    "DirectionSettings",
    "FrozenTable",
    "LevelNoise",
    "NoiseSource",
    "ObservedNoise",
    "Problem",
    "ReadOptions",
    "ReturnsToScale",
    "Scope",
    "Settings",
    "Study",
    "Variables",
    "View",
    "Weights",
    "build_problem",
    "check_settings",
    "check_view",
    "chosen_variables",
    "describe_settings",
    "describe_source",
    "digest",
    "direction_words",
    "from_link",
    "is_saved_study",
    "link_omissions",
    "noise_levels",
    "open_study",
    "plain_cell",
    "rts_words",
    "sample_study",
    "save_study",
    "starting_settings",
    "to_link",
    "upload_study",
]
