"""The table of a Stata or SPSS file, by pyreadstat."""

from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np
import pyreadstat

Record = dict[str, Any]


def read(request: Record, _: object) -> Iterator[Record]:
    """The outcome. The names of the variables are the first row."""
    reader = pyreadstat.read_dta if request["format"] == "Stata" else pyreadstat.read_sav

    def load(**options: Any) -> Any:
        return reader(BytesIO(request["content"]), output_format="dict", **options)

    try:
        about = load(metadataonly=True)[1]
        height, width = about.number_rows or 0, max(1, about.number_columns)
        most = min(request["rows"], request["cells"] // width)
        if height <= most:
            # An SPSS file need not state its number of rows.
            columns, about = load(row_limit=0 if height else most + 1)
            height = max(map(len, columns.values()), default=0)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as why:
        yield {"fault": "damaged", "cause": str(why)}
        return
    if height > most:
        yield {"fault": "size", "height": height, "width": width}
        return
    cells = [_cells(name, values, about) for name, values in columns.items()]
    yield {"rows": [list(columns), *map(list, zip(*cells, strict=True))]}


def _cells(name: str, values: list[Any], about: Any) -> list[str | float]:
    labels = about.variable_value_labels.get(name, {})
    # Where every value has a label, the values are codes: Stata's `encode` stores names so.
    if labels and all(value in labels for value in values if value is not None):
        return [str(labels.get(value, "")) for value in values]
    if about.readstat_variable_types[name] == "float":
        # In single precision 0.1 is 0.10000000149. Its shortest text is what was typed.
        values = [float(str(np.float32(v))) if isinstance(v, float) else v for v in values]
    return [
        "" if cell is None else float(cell) if isinstance(cell, int | float) else str(cell)
        for cell in values
    ]
