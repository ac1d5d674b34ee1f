"""Which sweep a study asks for."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ccdea_app.ranges import noise_grid, round_up, telling_limit
from ccdea_app.study import Study, build_problem
from ccdea_app.ui import tasks
from ccdea_app.ui.jobs import Task
from ccdea_app.ui.noise_choices import usual_limit
from ccdea_core import Sweep

Fetch = Callable[[Task[Any]], Any]
# The critical noise of this many evenly spaced units settles a round range well enough.
_ENOUGH_FOR_A_RANGE = 100


def noise_limit(study: Study, fetch: Fetch) -> float | None:
    """Return where the range of c ends: the user's choice, or else by the critical noise.

    `fetch` gets a task's answer or None, as `jobs.run` does.
    """
    source, settings, view = study.source, study.settings, study.view
    if view.c_max is not None:
        return view.c_max
    problem = build_problem(source, settings)
    units = problem.scope["units"] or problem.data.units
    if len(units) > _ENOUGH_FOR_A_RANGE:
        picks = np.linspace(0, len(units) - 1, _ENOUGH_FOR_A_RANGE).astype(int)
        settings = replace(settings, units=tuple(units[pick] for pick in picks))
    critical = fetch(replace(tasks.critical(source, settings), name="the range of c"))
    if critical is None:
        return None
    limit = telling_limit(critical, usual_limit(settings, problem.data))
    return round_up(max(limit, settings.c, 2 * view.c_min))


def noise_sweep(study: Study, limit: float) -> Task[Sweep]:
    """Return the sweep over c up to `limit`, at the model's α."""
    levels = noise_grid(study.view.c_min, limit, study.view.points)
    alpha = study.settings.alpha
    return tasks.swept(study.source, study.settings, levels, [alpha], "the sweep over c")
