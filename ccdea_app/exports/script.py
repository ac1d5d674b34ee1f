"""A Python script that reproduces a study through the library's public interface."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ccdea_app.exports.delimited import PROVED_DIGITS
from ccdea_app.exports.findings import ADDED_COLUMNS
from ccdea_app.study import DataSource, Study, build_problem
from ccdea_app.study.calls import Call, direction_call, model_keywords, noise_call
from ccdea_app.study.rows import Rows
from ccdea_core import Dataset

# The user's text appears only inside string literals, never in a comment or a docstring.
_SCRIPT = '''\
"""Reproduces an analysis made with ccdea. The data are below, with any corrections made."""

import sys

import pandas as pd

from ccdea_core import {names}

{tables}

data = {data}
model = {model}
result = {work}
table = {table}

if __name__ == "__main__":
    # The check on each score proves {digits} digits.
    text = table{rounding}.to_csv(index=table.index.name is not None, float_format="%.{digits}g")
    sys.stdout.buffer.write(text.encode("utf-8"))
'''


class Work(NamedTuple):
    """The library's function that a script calls on the data and the model, with its keywords.

    With `of_result` it is called on what `solve` returns. `table` is the expression to print,
    and `critical`, `groups` and `scale` add their columns to it. With `from_rows` the function
    needs the data's periods or groups.
    """

    function: str
    keywords: Mapping[str, Any] = {}
    of_result: bool = False
    table: str = "result.table"
    critical: bool = False
    solver: str | None = None
    groups: bool = False
    scale: bool = False
    from_rows: bool = False


def python_script(study: Study, work: Work | None = None) -> bytes:
    """Return a script that holds the data, solves the study or does `work`, and prints CSV."""
    problem = build_problem(study.source, study.settings)
    settings, data = study.settings, problem.data
    ties = {"separate_ties": study.view.separate_ties}
    work = work or Work("solve", ties, groups=any(data.groups))
    writer, from_rows = _Writer(), work.from_rows or work.groups
    if from_rows:
        dataset = writer.prepared(Rows(data))
    else:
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
    shared = {**problem.scope, "solver": work.solver}
    if work.of_result:
        call = writer.analysis(work.function, work.keywords, writer.analysis("solve", shared))
    else:
        call = writer.analysis(work.function, {**work.keywords, **shared})
    table = work.table
    if work.critical:
        table += f".assign(critical_noise={writer.analysis('critical_noise', shared)})"
    functions = {work.function, *["solve"] * work.of_result, *["critical_noise"] * work.critical}
    for function, wanted in zip(ADDED_COLUMNS, (work.groups, work.scale), strict=True):
        if wanted:
            added = f"{writer.analysis(function, shared)}.table[{ADDED_COLUMNS[function]}]"
            table += f"\ntable = table.join({added})"
            functions.add(function)
    functions |= {"prepare" if from_rows else "Dataset", "Direction", "Model", "Noise"}
    return _SCRIPT.format(
        names=", ".join(sorted(functions)),
        data=dataset,
        model=writer.block("Model", model, "weights"),
        work=call,
        table=table,
        digits=PROVED_DIGITS,
        rounding=f".round({{'beta': {PROVED_DIGITS}}})"
        if settings.direction.kind == "proportional"
        else "",
        tables="\n".join([*_steps(study.source), *writer.definitions]),
    ).encode()


def _steps(source: DataSource) -> list[str]:
    steps = [
        *source.file.steps,
        *["incomplete rows left out"] * source.complete_only,
        *["duplicate names numbered"] * source.number_duplicates,
    ]
    return [f"# What was done to the file to get these data.\nsteps = {steps!r}\n"] * bool(steps)


class _Code(str):
    """Text that is already Python."""


class _Writer:
    """Writes values as Python, with tables defined ahead of their use."""

    def __init__(self) -> None:
        self.definitions: list[str] = []
        self._tables: dict[str, pd.DataFrame] = {}

    def call(self, owner: str, call: Call, stem: str) -> str:
        return f"{owner}.{call.method}({', '.join(self._keywords(call.keywords, stem))})"

    def analysis(self, function: str, options: Mapping[str, Any], of: str = "data, model") -> str:
        stated = self._keywords({name: value for name, value in options.items() if value}, "table")
        return f"{function}({', '.join([of, *stated])})"

    def block(self, function: str, keywords: Mapping[str, Any], stem: str) -> str:
        return (
            f"{function}(\n" + "".join(f"    {k},\n" for k in self._keywords(keywords, stem)) + ")"
        )

    def prepared(self, rows: Rows) -> str:
        cells = rows.frame.to_numpy(object).tolist()
        lines = "".join(f"        {self.value(row)},\n" for row in cells)
        self.definitions.append(
            f"rows = pd.DataFrame(\n    [\n{lines}    ],\n    columns={list(rows.frame)!r},\n)"
        )
        return self.block("prepare", {"frame": _Code("rows"), "roles": rows.roles}, "") + ".data"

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
        "non_discretionary": [
            name for name in data.non_discretionary if name not in data.non_controllable
        ],
        "non_controllable": data.non_controllable,
        "undesirable": data.undesirable,
    }
    return {"frame": data.frame, **{role: names for role, names in roles.items() if names}}
