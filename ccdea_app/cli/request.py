"""What the command line asks for, as a study and its problem."""

from argparse import Namespace
from dataclasses import dataclass, replace
from typing import Any

from ccdea_app.cli.arguments import UsageError
from ccdea_app.cli.flags.model import listed, settings_from, stated_levels, view_from
from ccdea_app.cli.flags.noise import default_level, noise_from
from ccdea_app.cli.flags.notes import flag_notes
from ccdea_app.cli.flags.source import opened, source_from, variable_order
from ccdea_app.study import Problem, Study, build_problem


@dataclass(frozen=True)
class Request:
    """A study with the flags applied.

    `levels` and `risks` are the stated values of c and α, if any. Where a sweep states several,
    the study's own model has the last c and the first α. `notes` gathers what to tell the
    user once the work has succeeded.
    """

    flags: Namespace
    study: Study
    problem: Problem
    levels: list[float]
    risks: list[float]
    notes: list[str]

    @property
    def options(self) -> dict[str, Any]:
        """The keywords that every analysis takes."""
        return {**self.problem.scope, "solver": self.flags.solver}


def request_from(flags: Namespace) -> Request:
    """Read FILE and apply the flags."""
    study, saved = opened(flags)
    source, notes = source_from(flags, study.source)
    by_period = flags.command == "change"
    if by_period and flags.only_period:
        raise UsageError("--only-period leaves one period, and change needs at least two.")
    if by_period and source.period is not None:
        source = replace(source, period=None)
    data = source.prepared.data
    notes = [*(source.notes_by_period if by_period else source.notes), *notes]
    settings = settings_from(flags, study.settings, data, variable_order(flags, source))
    noise = noise_from(flags, settings.noise, data)
    levels, risks = stated_levels(flags), listed(flags.alpha)
    c = levels[-1] if levels else settings.c
    if not levels and (flags.command != "sweep" or len(risks) > 1):
        c, remarks = default_level(flags, noise, settings.c if saved else None)
        notes += remarks
    settings = replace(settings, noise=noise, c=c, alpha=risks[0] if risks else settings.alpha)
    problem = build_problem(source, settings)
    view = view_from(flags, study.view, problem.scope["units"] or data.units)
    notes += flag_notes(flags, settings, source.prepared, saved)
    if not by_period:
        notes += [*data.notes, *problem.model.noise.notes(data)]
    if flags.command != "additive":
        notes += problem.model.direction.notes(data)
    study = Study(source, settings, view, study.pinned)
    return Request(flags, study, problem, levels, risks, notes)
