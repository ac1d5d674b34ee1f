"""Chance constrained directional data envelopment analysis."""

from ccdea_core.dataset import Dataset
from ccdea_core.direction import Direction
from ccdea_core.errors import CcdeaError, DataError, ModelError
from ccdea_core.limits import LIMITS
from ccdea_core.model import Model
from ccdea_core.noise import Noise

__all__ = [
    "LIMITS",
    "CcdeaError",
    "DataError",
    "Dataset",
    "Direction",
    "Model",
    "ModelError",
    "Noise",
]
