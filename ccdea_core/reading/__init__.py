"""From a file's bytes to a table, its columns' roles, and a Dataset with the noise it shows."""

from ccdea_core.reading.dataset.preparation import Prepared, prepare
from ccdea_core.reading.dataset.roles import RoleGuess, guess_roles
from ccdea_core.reading.dataset.spare import spare_columns
from ccdea_core.reading.dataset.unit_rows import unit_names
from ccdea_core.reading.dataset.unit_tables import read_covariance, read_unit_table
from ccdea_core.reading.errors import AmbiguousFileError, ReadingError
from ccdea_core.reading.files import inspect_table, read_table
from ccdea_core.reading.markers import ROLES
from ccdea_core.reading.table.record import Reading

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
    "spare_columns",
    "unit_names",
]
