"""What describes a kind of result, and one result with all that its charts and files need."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd

from ccdea_app.charts.style import Chart
from ccdea_app.exports.script import Work
from ccdea_app.study import Study, View, describe_settings, describe_source
from ccdea_app.study.basis import Basis, basis_of
from ccdea_app.study.restating import Restated, loaded_view, restate
from ccdea_app.text import listing
from ccdea_core import CcdeaError, GroupScores, ScaleEfficiency
from ccdea_core.lazy import lazy_property

Part = TypeVar("Part")
Of = Callable[["Presentation"], Part]
Watch = Callable[[str], AbstractContextManager[Callable[[int, int], None] | None]]


@dataclass(frozen=True)
class Kind:
    """All that `plot`, `export` and the command line know of one kind of result.

    Attributes
    ----------
    title
        The heading of its report.
    tables, charts
        By the name that the user asks for; the first is the default. A chart that this result
        cannot fill raises a `CcdeaError` that says why.
    work
        The call with which a script reproduces it.
    by_variable
        The tables whose columns are the user's variables, so that their headings stay as they are.
    words
        What it adds to the settings in words, or changes in them.
    files
        By suffix, writers that replace those of `files.py` for its first table.
    basis
        What it was solved from.
    by_period
        Whether it takes each period on its own, and not the units' means.
    """

    title: str
    tables: Mapping[str, Of[pd.DataFrame]]
    charts: Mapping[str, Of[Chart]]
    work: Of[Work]
    by_variable: tuple[str, ...] = ()
    words: Of[Mapping[str, str]] = lambda shown: {}
    files: Mapping[str, Of[bytes]] = field(default_factory=dict)
    basis: Callable[[Any], Basis] = basis_of
    by_period: bool = False


@dataclass(frozen=True)
class Presentation:
    """A result on its way to a table, a chart or a file.

    Attributes
    ----------
    stated
        The study that it was solved from. Without one, the result's own model is restated.
    solver
        The solver that the user named, which a script names too.
    critical, groups, scale
        Each unit's critical noise, score within its group and scale efficiency, to add to the
        scores.
    coloured
        The units to pick out, in place of the study's.
    watch
        Gives a progress callback for what a file has yet to solve, such as the noiseless scores.
    remarks
        Gathers what a file could not hold, to tell the user.
    """

    kind: Kind
    result: Any
    stated: Study | None = None
    solver: str | None = None
    critical: "pd.Series[float] | None" = None
    groups: GroupScores | None = None
    scale: ScaleEfficiency | None = None
    coloured: tuple[str, ...] | None = None
    watch: Watch = lambda task: nullcontext()
    remarks: list[str] = field(default_factory=list)

    @lazy_property
    def basis(self) -> Basis:
        """What the result was solved from."""
        basis = self.kind.basis(self.result)
        return replace(basis, solver=self.solver or basis.solver)

    @lazy_property
    def restated(self) -> Restated:
        """The result's study, with whatever of its model that cannot hold."""
        return restate(self.basis) if self.stated is None else Restated(self.stated)

    @lazy_property
    def view(self) -> View:
        """What is on show."""
        return loaded_view(self.basis, self.coloured) if self.stated is None else self.stated.view

    @property
    def whole_study(self) -> Study:
        """The study, for a file that must give the same scores again."""
        if lost := self.restated.lost:
            parts = listing(label.lower() for label in lost)
            raise CcdeaError(
                f"A saved analysis or a script cannot hold this setting: {parts}, as stated here. "
                "A workbook, a report or a table can still be written."
            )
        return self.restated.study

    def description(self) -> dict[str, str]:
        """Return the data and the model in words."""
        study = self.restated.study
        words = describe_source(study.source) | describe_settings(study.settings, self.basis.data)
        return {**words, **self.restated.words, **self.kind.words(self)}

    def table(self, name: str | None = None) -> pd.DataFrame:
        """Return a table as the command line prints it."""
        return _chosen(self.kind.tables, name, "table")(self)

    def chart(self, name: str | None = None) -> Chart:
        """Return a chart."""
        return _chosen(self.kind.charts, name, "chart")(self)


def _chosen(parts: Mapping[str, Part], name: str | None, noun: str) -> Part:
    if name is None:
        return next(iter(parts.values()))
    if not isinstance(name, str) or name not in parts:
        raise CcdeaError(f"This result has no {noun} named “{name}”. It has {listing(parts)}.")
    return parts[name]
