"""An analysis as frozen values that the dashboard, the command line and the exports share."""

from ccdea_app.study.calls import chosen_variables, noise_levels
from ccdea_app.study.frozen import FrozenTable, digest, plain_cell
from ccdea_app.study.link import from_link, link_omissions, link_parameters, to_link
from ccdea_app.study.noise_choices import c_is_assumed, c_origin
from ccdea_app.study.problem import Scope, StatedProblem, build_problem
from ccdea_app.study.saved import is_saved_study, open_study, save_study
from ccdea_app.study.settings import (
    ColumnNoise,
    CovarianceNoise,
    DirectionSettings,
    LevelNoise,
    NoiseSource,
    ObservedNoise,
    Settings,
    Variables,
    View,
    check_settings,
    check_view,
)
from ccdea_app.study.source import CellEdit, DataFile, DataSource, ReadOptions
from ccdea_app.study.study import Study, sample_study, starting_settings, upload_study
from ccdea_app.study.words import (
    c_origin_words,
    describe_settings,
    describe_source,
    direction_words,
)

__all__ = [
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
    "ReadOptions",
    "Scope",
    "Settings",
    "StatedProblem",
    "Study",
    "Variables",
    "View",
    "build_problem",
    "c_is_assumed",
    "c_origin",
    "c_origin_words",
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
    "link_parameters",
    "noise_levels",
    "open_study",
    "plain_cell",
    "sample_study",
    "save_study",
    "starting_settings",
    "to_link",
    "upload_study",
]
