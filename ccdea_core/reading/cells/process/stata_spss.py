"""Reading the table of a Stata or SPSS file with pyreadstat."""

import re
from collections.abc import Iterator
from io import BytesIO
from typing import Any

import numpy as np
import pyreadstat

Record = dict[str, Any]

# Stata counts half-years, quarters, months and weeks from the start of 1960.
_PER_YEAR = {"h": 2, "q": 4, "m": 12, "w": 52}
# pyreadstat converts only the commonest formats of a date unless it is given the others.
_DATES = re.compile(r"%-?t?d|QYR|MOYR|WKYR|[AEJS]?DATE(?!TIME)")
_TIMES = re.compile(r"%-?t[cC]|DATETIME|YMDHMS")
# Files before Stata 14 (format 118) do not state their encoding.
_OLD_STATA = re.compile(rb"[\x68-\x73]|<stata_dta><header><release>117")


def read(request: Record, _: object) -> Iterator[Record]:
    """Yield the rows, under the variables' names, or a fault."""
    reader = pyreadstat.read_dta if request["format"] == "Stata" else pyreadstat.read_sav
    is_old = _OLD_STATA.match(request["content"])

    def load(**options: Any) -> Any:
        # Latin-1 keeps every byte, so the caller can decode the text as it would a CSV file.
        options["encoding"] = "ISO-8859-1" if is_old else None
        return reader(BytesIO(request["content"]), output_format="dict", **options)

    try:
        about = load(metadataonly=True)[1]
        height, width = about.number_rows or 0, max(1, about.number_columns)
        most = min(request["rows"], request["cells"] // width)
        if height <= most:
            formats = set(filter(None, about.original_variable_types.values()))
            columns, about = load(
                row_limit=0 if height else most + 1,  # SPSS need not state the number of rows.
                extra_date_formats=list(filter(_DATES.match, formats)),
                extra_datetime_formats=list(filter(_TIMES.match, formats)),
            )
            height = max(map(len, columns.values()), default=0)
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError, OverflowError) as why:
        yield {"fault": "damaged", "cause": str(why)}
        return
    if height > most:
        yield {"fault": "size", "height": height, "width": width}
        return
    cells = [_cells(name, values, about) for name, values in columns.items()]
    rows = [list(columns), *map(list, zip(*cells, strict=True))]
    if is_old:
        rows = [[c if str(c).isascii() else c.encode("latin-1") for c in row] for row in rows]
    yield {"rows": rows}


def _cells(name: str, values: list[Any], about: Any) -> list[str | float]:
    labels = about.variable_value_labels.get(name, {})
    # Where every value has a label, the values are codes: Stata's `encode` stores names so.
    if labels and all(value in labels for value in values if value is not None):
        return [str(labels.get(value, "")) for value in values]
    if period := re.match(r"%-?t([hqmw])", about.original_variable_types[name] or ""):
        parts = (None if v is None else divmod(int(v // 1), _PER_YEAR[period[1]]) for v in values)
        return [f"{1960 + part[0]}{period[1]}{part[1] + 1}" if part else "" for part in parts]
    if about.readstat_variable_types[name] == "float":
        # In single precision 0.1 is 0.10000000149. Its shortest text is what was typed.
        values = [float(str(np.float32(v))) if isinstance(v, float) else v for v in values]
    return [
        "" if cell is None else float(cell) if isinstance(cell, int | float) else str(cell)
        for cell in values
    ]
