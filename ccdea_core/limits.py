"""The limits on the size of the data and of an analysis, which are checked before solving."""

from typing import NamedTuple


class Limits(NamedTuple):
    """The largest file, table and sweep that are accepted."""

    file_bytes: int = 50 * 1024**2
    unpacked_bytes: int = 400 * 1024**2
    cells: int = 20_000_000
    rows: int = 1_000_000
    units: int = 50_000
    variables: int = 50
    dense_units: int = 2_000
    sweep_points: int = 2_500
    sweep_scores: int = 2_000_000


LIMITS = Limits()
# A variable is called narrow if its range is below this share of its largest value. Slacks are
# accurate to about 1e-5 of a value, which is a noticeable part of such a range.
NARROW = 1e-3
