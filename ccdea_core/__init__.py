"""Chance constrained directional data envelopment analysis."""

from ccdea_core.analysis.additive import additive
from ccdea_core.analysis.critical import critical_noise
from ccdea_core.analysis.simulation import Simulation, simulate
from ccdea_core.analysis.solve import solve
from ccdea_core.analysis.sweep import sweep
from ccdea_core.analysis.sweep_result import Sweep
from ccdea_core.dataset import Dataset
from ccdea_core.direction import Direction
from ccdea_core.errors import CcdeaError, DataError, ModelError
from ccdea_core.limits import LIMITS
from ccdea_core.model import Model
from ccdea_core.noise import Noise
from ccdea_core.reading import (
    ROLES,
    AmbiguousFileError,
    Prepared,
    Reading,
    ReadingError,
    RoleGuess,
    guess_roles,
    inspect_table,
    prepare,
    read_covariance,
    read_table,
    read_unit_table,
    unit_names,
)
from ccdea_core.result import AdditiveResult, Result

__version__ = "1.0.0"

__all__ = [
    "LIMITS",
    "ROLES",
    "AdditiveResult",
    "AmbiguousFileError",
    "CcdeaError",
    "DataError",
    "Dataset",
    "Direction",
    "Model",
    "ModelError",
    "Noise",
    "Prepared",
    "Reading",
    "ReadingError",
    "Result",
    "RoleGuess",
    "Simulation",
    "Sweep",
    "__version__",
    "additive",
    "critical_noise",
    "guess_roles",
    "inspect_table",
    "prepare",
    "read_covariance",
    "read_table",
    "read_unit_table",
    "simulate",
    "solve",
    "sweep",
    "unit_names",
]
