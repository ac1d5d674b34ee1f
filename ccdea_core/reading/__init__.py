"""From a file's bytes to a table, its columns' roles, and a Dataset with the noise it shows."""

from ccdea_core.reading.errors import AmbiguousFileError, ReadingError
from ccdea_core.reading.markers import ROLES
from ccdea_core.reading.preparation import Prepared, prepare, unit_names
from ccdea_core.reading.reading import Reading
from ccdea_core.reading.roles import RoleGuess, guess_roles
from ccdea_core.reading.table import inspect_table, read_table
from ccdea_core.reading.unit_tables import read_covariance, read_unit_table

__all__ = [
    "ROLES",
    "AmbiguousFileError",
    "Prepared",
    "Reading",
    "ReadingError",
    "RoleGuess",
    "guess_roles",
    "inspect_table",
    "prepare",
    "read_covariance",
    "read_table",
    "read_unit_table",
    "unit_names",
]
