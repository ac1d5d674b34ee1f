"""Where results go: standard output, or the file that ``--output`` names."""

import sys
from argparse import Namespace
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ccdea_app.cli.arguments import UsageError
from ccdea_app.cli.request import Request
from ccdea_app.exports import FORMATS, Findings, csv_text, python_script, write_atomically
from ccdea_app.exports.findings import in_words
from ccdea_app.exports.latex import latex_document
from ccdea_app.exports.sheets import settings_sheet, tables_workbook
from ccdea_app.study import Study, describe_settings, describe_source, save_study

# These hold the whole analysis, not one table.
WHOLE = (".xlsx", ".html")
_BY_VARIABLE = ("targets", "slacks", "margins", "risks")


@dataclass(frozen=True)
class Outcome:
    """The table that was asked for, all that was found, and a sweep's values of c and α."""

    table: pd.DataFrame
    findings: Findings | None = None
    grid: dict[str, list[float]] | None = None


def check_destination(flags: Namespace) -> None:
    """Refuse an ``--output`` that cannot work, before anything is solved."""
    if flags.output is None:
        return
    path = Path(flags.output)
    suffix = path.suffix.lower()
    allowed = [".csv", ".xlsx", ".tex"] if flags.command == "additive" else list(FORMATS)
    if suffix not in allowed:
        raise UsageError(f"--output must end in one of {' '.join(allowed)}, unlike “{path}”.")
    if flags.table != "scores" and suffix not in (".csv", ".xlsx", ".tex"):
        raise UsageError(f"--table {flags.table} can go to a .csv, .xlsx or .tex file only.")
    matrices = [file for _, file in flags.covariance or []]
    read = [Path(name) for name in (flags.file, flags.d_table, flags.g_table, *matrices) if name]
    try:
        if not path.parent.is_dir():
            raise UsageError(f"Cannot write {path}: there is no folder {path.parent}.")
        if path.is_dir():
            raise UsageError(f"Cannot write {path}: it is a folder.")
        if path.exists() and any(file.exists() and file.samefile(path) for file in read):
            raise UsageError(f"--output would overwrite {path}, which is read. Use another name.")
    except OSError as error:
        raise UsageError(f"Cannot write {path}: {error.strerror}.") from None


def deliver(request: Request, outcome: Outcome) -> None:
    """Print the table, or write the file."""
    if request.flags.output is None:
        sys.stdout.write(csv_text(outcome.table))
        sys.stdout.flush()
    else:
        path = Path(request.flags.output)
        write_atomically(path, _content(request, outcome, path.suffix.lower()))


def _content(request: Request, outcome: Outcome, suffix: str) -> bytes:
    name = request.flags.table
    if suffix == ".csv":
        return csv_text(outcome.table).encode()
    if suffix == ".py":
        flags = request.flags
        return python_script(request.study, outcome.grid, flags.solver, flags.critical_noise)
    if suffix == ".json":
        return save_study(_with_range(request, outcome.grid) if outcome.grid else request.study)
    if outcome.findings is not None and name == "scores":
        return FORMATS[suffix].build(outcome.findings)
    title = name.replace("-", " ").capitalize()
    description = _description(request, outcome)
    table = outcome.table
    if name in _BY_VARIABLE:
        table = table.set_axis(["Unit", *table.columns[1:]], axis="columns")
    elif outcome.grid and name == "scores":
        title, table = "β*", _side_by_side(table)
    else:
        table = in_words(table)
    if suffix == ".tex":
        return latex_document(table, title, description)
    return tables_workbook({title: table, "Settings": settings_sheet([*description.items()])})


def _description(request: Request, outcome: Outcome) -> dict[str, str]:
    study = request.study
    words = describe_source(study.source) | describe_settings(study.settings, request.problem.data)
    if request.flags.command == "additive":
        words["Direction"] = "None (additive model)"
    if outcome.grid:
        for label, name in (("Noise level c", "c"), ("Risk α", "alpha")):
            words[label] = ", ".join(f"{value:g}" for value in outcome.grid[name])
    return words


def _side_by_side(table: pd.DataFrame) -> pd.DataFrame:
    """Return a sweep's scores with a column for each c, as the paper prints them."""
    keys = ["unit", "alpha"] if table["alpha"].nunique() > 1 else ["unit"]
    table = table.assign(alpha=table["alpha"].map("{:g}".format))
    levels = {c: rows.set_index(keys)["beta"] for c, rows in table.groupby("c", sort=False)}
    wide = pd.DataFrame(levels).rename(columns=lambda c: f"c = {c:g}")
    return in_words(wide.reset_index())


def _with_range(request: Request, grid: dict[str, list[float]]) -> Study:
    """Return the study with a sweep's range, and note what of the sweep that cannot hold."""
    study, levels = request.study, sorted(set(grid["c"]))
    if len(set(grid["alpha"])) > 1:
        request.notes.append(f"A saved analysis holds one α, here {study.settings.alpha:g}.")
    if len(levels) < 2:
        return study
    low, high, points = levels[0], levels[-1], len(levels)
    if not np.allclose(levels, np.linspace(low, high, points), atol=0):
        request.notes.append(
            f"A saved analysis holds even steps of c: {points} values from {low:g} to {high:g}."
        )
    return replace(study, view=replace(study.view, c_min=low, c_max=high, points=points))
