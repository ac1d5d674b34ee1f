"""A Python script that reproduces a study through the library's public interface."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app.study import Study, build_problem
from ccdea_app.study.calls import Call, direction_call, model_keywords, noise_call
from ccdea_core import Dataset

# The user's text appears only inside string literals, never in a comment or a docstring.
_SCRIPT = '''\
"""Reproduces an analysis made with ccdea. The data are below, with any corrections made."""

import sys

import pandas as pd

from ccdea_core import Dataset, Direction, Model, Noise, {functions}

{tables}

data = {data}
model = {model}
result = {work}
table = {table}

if __name__ == "__main__":
    sys.stdout.buffer.write(table.to_csv({index}).encode("utf-8"))
'''


def python_script(
    study: Study,
    grid: Mapping[str, list[float]] | None = None,
    solver: str | None = None,
    critical: bool = False,
) -> bytes:
    """Return a script that holds the data, solves the study and prints its scores as CSV.

    With `grid`, the values of ``c`` and ``alpha``, it runs that sweep instead. `critical` adds
    each unit's critical noise.
    """
    problem = build_problem(study.source, study.settings)
    settings, data = study.settings, problem.data
    writer = _Writer()
    dataset = writer.block("Dataset.from_frame", _dataset_keywords(data), "data")
    direction = writer.call("Direction", direction_call(settings.direction, data), "directions")
    noises = [
        writer.call("Noise", noise_call(source, study.source.prepared), source.source)
        for source in settings.noise
    ]
    model = {
        "direction": _Code(direction + ".associated()" * settings.direction.associated),
        "noise": _Code("\n    + ".join(noises) or "Noise.absolute()"),
        **model_keywords(settings, data),
    }
    shared = {**problem.scope, "solver": solver}
    options = {**(grid or {}), **shared, "separate_ties": study.view.separate_ties}
    function, table = "sweep" if grid else "solve", "result.table"
    if critical:
        table += f".assign(critical_noise={writer.analysis('critical_noise', shared)})"
    return _SCRIPT.format(
        functions="critical_noise, " * critical + function,
        data=dataset,
        model=writer.block("Model", model, "weights"),
        work=writer.analysis(function, options),
        table=table,
        tables="\n".join(writer.definitions),
        index="index=False" if grid else "",
    ).encode()


class _Code(str):
    """Text that is already Python."""


class _Writer:
    """Writes values as Python, with tables defined ahead of their use."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._tables: dict[str, pd.DataFrame] = {}

    def call(self, owner: str, call: Call, stem: str) -> str:
        return f"{owner}.{call.method}({', '.join(self._keywords(call.keywords, stem))})"

    def analysis(self, function: str, options: Mapping[str, Any]) -> str:
        stated = self._keywords({name: value for name, value in options.items() if value}, "table")
        return f"{function}({', '.join(['data', 'model', *stated])})"

    def block(self, function: str, keywords: Mapping[str, Any], stem: str) -> str:
        return (
            f"{function}(\n" + "".join(f"    {k},\n" for k in self._keywords(keywords, stem)) + ")"
        )

    def value(self, value: Any, stem: str = "table") -> str:
        if isinstance(value, _Code):
            return value
        if isinstance(value, pd.DataFrame):
            return self._table(value, stem)
        if isinstance(value, Mapping):
            items = (f"{key!r}: {self.value(item, stem)}" for key, item in value.items())
            return "{" + ", ".join(items) + "}"
        if isinstance(value, list | tuple):
            return "[" + ", ".join(map(self.value, value)) + "]"
        if isinstance(value, float) and not math.isfinite(value):
            return "None" if math.isnan(value) else f"float('{value}')"
        return repr(value.item() if isinstance(value, np.generic) else value)

    def _keywords(self, keywords: Mapping[str, Any], stem: str) -> list[str]:
        return [f"{name}={self.value(value, stem)}" for name, value in keywords.items()]

    def _table(self, table: pd.DataFrame, stem: str) -> str:
        for name, known in self._tables.items():
            if known is table:
                return name
        name = f"{stem}_table"
        name += f"_{len(self._tables) + 1}" if name in self._tables else ""
        self._tables[name] = table
        rows = zip(table.index, table.to_numpy(float).tolist(), strict=True)
        lines = "".join(f"        {str(unit)!r}: {self.value(row)},\n" for unit, row in rows)
        self.definitions.append(
            f"{name} = pd.DataFrame.from_dict(\n    {{\n{lines}    }},\n    orient='index',\n"
            f"    columns={list(map(str, table.columns))!r},\n    dtype=float,\n)"
        )
        return name


def _dataset_keywords(data: Dataset) -> dict[str, Any]:
    roles = {
        "inputs": [name for name in data.inputs if name not in data.undesirable],
        "outputs": data.outputs,
        "non_discretionary": data.non_discretionary,
        "undesirable": data.undesirable,
    }
    return {"frame": data.frame, **{role: names for role, names in roles.items() if names}}
