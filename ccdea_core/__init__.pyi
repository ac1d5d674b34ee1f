# The public names. Each is kept for good, and imported on first use.
from .analysis.additive import additive as additive
from .analysis.sensitivity.critical import critical_noise as critical_noise
from .analysis.sensitivity.sweep import sweep as sweep
from .analysis.sensitivity.sweep_result import Sweep as Sweep
from .analysis.simulation import Simulation as Simulation
from .analysis.simulation import simulate as simulate
from .analysis.solve import solve as solve
from .dataset import Dataset as Dataset
from .direction import Direction as Direction
from .errors import CcdeaError as CcdeaError
from .errors import DataError as DataError
from .errors import ModelError as ModelError
from .limits import LIMITS as LIMITS
from .model import Model as Model
from .noise import Noise as Noise
from .reading import ROLES as ROLES
from .reading import AmbiguousFileError as AmbiguousFileError
from .reading import Prepared as Prepared
from .reading import Reading as Reading
from .reading import ReadingError as ReadingError
from .reading import RoleGuess as RoleGuess
from .reading import guess_roles as guess_roles
from .reading import inspect_table as inspect_table
from .reading import prepare as prepare
from .reading import read_covariance as read_covariance
from .reading import read_table as read_table
from .reading import read_unit_table as read_unit_table
from .reading import unit_names as unit_names
from .result import AdditiveResult as AdditiveResult
from .result import Result as Result

__version__: str
