"""A table's values as text, for pages and paper."""

import math

import pandas as pd

from ccdea_app import text


def is_numeric(column: "pd.Series[float]") -> bool:
    """Return whether a column holds numbers, which are set flush right."""
    return column.dtype.kind in "iuf"


def written(column: "pd.Series[float]") -> list[str]:
    """Return a column's cells, its numbers with the same decimals so that they line up."""
    if not is_numeric(column):
        return ["" if pd.isna(cell) else str(cell) for cell in column.tolist()]
    values = column.to_numpy(float, na_value=math.nan).tolist()
    decimals = _decimals(values) if column.dtype.kind == "f" else 0
    return [text.fixed(value, decimals) for value in values]


def _decimals(values: list[float]) -> int:
    """Three, as the paper prints, unless the column's size calls for fewer or more."""
    largest = max((abs(value) for value in values if math.isfinite(value)), default=0) or 1
    digits = math.floor(math.log10(largest)) + 1
    return min(12, 3 - digits) if digits < -1 else max(0, min(3, 5 - digits))
