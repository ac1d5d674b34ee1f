"""One table of an R file, by rdata. Nothing in the file is run."""

import datetime
import warnings
from collections.abc import Callable, Iterator
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
import rdata
import xarray

Record = dict[str, Any]


class _TooLongError(Exception):
    """R stores 1:n as three numbers, however large n is."""


def read(request: Record, candidates: Callable[..., list[str]]) -> Iterator[Record]:
    """The tables' names, then the outcome. The names of the columns are the first row."""
    try:
        tables = dict(_tables("", _objects(request["content"], request["cells"])))
    except (_TooLongError, MemoryError):
        yield {"fault": "memory"}
        return
    except Exception as why:  # rdata has no class of its own for a file that it cannot read
        yield {"fault": "damaged", "cause": str(why) or type(why).__name__}
        return
    names = list(tables)
    yield {"sheets": names, "visible": names}
    chosen = candidates(request["sheet"], names, names)
    if not chosen:
        yield {"fault": "no sheet" if names else "no table"}
        return
    name = next((name for name in chosen if _holds_figures(tables[name])), chosen[0])
    height, width = tables[name].shape
    if height > request["rows"] or height * width > request["cells"]:
        yield {"fault": "size", "height": height, "width": width}
    else:
        yield {"sheet": name, "rows": _rows(tables[name])}


def _objects(content: bytes, most: int) -> Any:
    def bounded(expand: Any) -> Any:
        def check(state: Any) -> Any:
            if state.value[0] > most:
                raise _TooLongError
            return expand(state)

        return check

    sequences = {
        name: bounded(expand) if name.startswith(b"compact") else expand
        for name, expand in rdata.parser.DEFAULT_ALTREP_MAP.items()
    }
    classes: dict[Any, Any] = {**rdata.conversion.DEFAULT_CLASS_MAP, "Date": _dates}
    warnings.simplefilter("ignore")
    parsed = rdata.parser.parse_data(content, altrep_constructor_dict=sequences)
    return rdata.conversion.convert(parsed, classes, default_encoding="utf-8")


def _dates(days: Any, _: object) -> Any:
    start = datetime.date(1970, 1, 1)
    known = np.ma.filled(np.ma.asarray(days, dtype=float), np.nan).tolist()
    return np.array([str(start + datetime.timedelta(day)) if day == day else "" for day in known])


def _tables(name: str, value: Any) -> Iterator[tuple[str, pd.DataFrame]]:
    """The data frames and matrices, also those in lists, named as R would address them."""
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _tables(f"{name}${key}" if name else str(key), item)
    elif isinstance(value, pd.DataFrame):
        yield name or "data", value
    elif isinstance(value, xarray.DataArray | np.ndarray) and value.ndim == 2:
        frame = pd.DataFrame(value.to_pandas() if isinstance(value, xarray.DataArray) else value)
        if pd.api.types.is_integer_dtype(frame.columns):
            frame = frame.rename(columns=lambda at: f"{name.split('$')[-1] or 'V'}{at + 1}")
        yield name or "data", frame


def _holds_figures(frame: pd.DataFrame) -> bool:
    return len(frame) >= 3 and len(frame.select_dtypes("number").columns) >= 2


def _rows(frame: pd.DataFrame) -> list[list[str | float]]:
    # Row names that are numbers only count the rows.
    if not all(str(name).isdigit() for name in frame.index[:100]):
        frame = frame.rename_axis("").reset_index(allow_duplicates=True)
    rows = [[_cell(cell) for cell in row] for row in frame.to_numpy(object).tolist()]
    return [[str(name) for name in frame.columns], *rows]


def _cell(value: Any) -> str | float:
    if isinstance(value, bool | np.bool_):
        return str(value).upper()
    if pd.isna(value) is True:
        return ""
    return float(value) if isinstance(value, Real) else str(value)
