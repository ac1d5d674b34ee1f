"""The works that `benchmarks.speed` times, and the process that runs them on request.

This also runs on the release, so whatever came later is imported only where it is needed.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.workloads import electricity, generated, schools, whole_numbers
from ccdea_core import Dataset, Direction, Model, Noise, critical_noise, solve, sweep

Job = Callable[[], Any]
MODEL = Model(c=0.5)
LEAST_TURN = 0.15  # seconds
COPIES, COPIES_IN_RELEASE = 1000, 40
IS_RELEASE = find_spec("ccdea_core.status") is None


@dataclass(frozen=True)
class Work:
    """One row. `prepare` makes the data, and returns the job to time."""

    name: str
    prepare: Callable[[], Job]
    scores: int
    repeats: int
    floor: float = 0
    aim: float = 0


def scored(data: Dataset, model: Model = MODEL, slacks: bool = False) -> Job:
    """One model."""
    return lambda: solve(data, model, slacks=slacks)


def swept(data: Dataset, model: Model, last: float, points: int, slacks: bool = False) -> Job:
    """A sweep from c = 0 on, with ties separated."""
    run = partial(sweep, data, model, np.linspace(0, last, points), separate_ties=True)
    return lambda: run(slacks=slacks)


def redrawn() -> Job:
    """β* without noise for copies of the schools. The release solves the first few, one by one."""
    frame, model = schools().frame.sort_index(), Model()
    as_data = partial(Dataset.from_frame, inputs=schools().inputs, outputs=schools().outputs)
    values = np.repeat(frame.to_numpy()[None], COPIES, axis=0)
    values[:, :, 5:] += np.random.default_rng(0).normal(0, 0.5, (COPIES, len(frame), 3))
    if IS_RELEASE:
        few = [pd.DataFrame(v, frame.index, frame.columns) for v in values[:COPIES_IN_RELEASE]]
        datasets = [as_data(copy) for copy in few]
        return lambda: [solve(data, model, slacks=False).beta for data in datasets]
    from ccdea_core.analysis.scoring.copies import score_copies
    from ccdea_core.analysis.scoring.problem import build_problem

    return partial(score_copies, build_problem(as_data(frame), model, None, None, None), values)


def dense() -> Job:
    """500 units whose outputs have the covariance 0.8^|i − j|."""
    data, places = generated(500), np.arange(500)
    matrix = 0.8 ** np.abs(places[:, None] - places)
    return scored(data, replace(MODEL, noise=Noise.covariance(dict.fromkeys(data.outputs, matrix))))


EVERYTHING = Model(Direction.oriented("input"), Noise.relative(1, 1), c=0.02, rts="vrs")
SHOCK = replace(MODEL, noise=Noise.absolute(outputs=1, correlation=0.6))
LOUD_SHOCK = Model(noise=Noise.relative(1, 1, correlation=1), c=1)
WORKS = {
    "schools": Work("Schools, one c", lambda: scored(schools()), 49, 21, 3, 7),
    "sweep": Work(
        "Schools, 101 values of c", lambda: swept(schools(), MODEL, 2, 101), 4949, 3, 6, 12
    ),
    "electricity": Work(
        "Electricity, 41 values of c",
        lambda: swept(electricity(), EVERYTHING, 0.1, 41),
        3649,
        3,
        5,
        10,
    ),
    "1000": Work("1,000 units", lambda: scored(generated(1000)), 1000, 5, 4, 10),
    "10000": Work("10,000 units", lambda: scored(generated(10_000)), 10_000, 1, 3, 8),
    "critical": Work(
        "Critical noise of 1,000 units",
        lambda: partial(critical_noise, generated(1000), MODEL),
        1000,
        3,
        4,
        10,
    ),
    "copies": Work("1,000 copies of the schools, c = 0", redrawn, 49 * COPIES, 3, 10, 20),
    "slacks": Work(
        "1,000 units, with stage two", lambda: scored(generated(1000), slacks=True), 1000, 3
    ),
    "sweep-slacks": Work(
        "Schools, 101 values, with stage two",
        lambda: swept(schools(), MODEL, 2, 101, True),
        4949,
        1,
    ),
    "vrs": Work(
        "1,000 units, input VRS, 2% on everything",
        lambda: scored(generated(1000), EVERYTHING),
        1000,
        3,
    ),
    "shock": Work("1,000 units, correlation 0.6", lambda: scored(generated(1000), SHOCK), 1000, 3),
    "dense": Work("500 units, dense covariance", dense, 500, 1),
    "joint": Work(
        "Schools, joint constraints",
        lambda: scored(schools(), replace(MODEL, joint="independent")),
        49,
        5,
    ),
    "loud": Work(
        "150 tied units, correlation 1, c = 1", lambda: scored(whole_numbers(), LOUD_SHOCK), 150, 1
    ),
}


def timed(job: Job, scores: int) -> dict[str, Any]:
    """The seconds a score, β* and β_out, and the peak memory where Linux tells it."""
    times: list[float] = []
    # A process is slow for some milliseconds after it wakes, which is all of a small job.
    while sum(times) < LEAST_TURN:
        start = time.perf_counter()
        outcome = job()
        getattr(outcome, "beta", None)
        times.append(time.perf_counter() - start)
    seconds = median(times)
    if hasattr(outcome, "table"):
        outcome = outcome.table[["beta", "super_beta"]]
    figures: NDArray[np.float64] = np.asarray(outcome, dtype=float).ravel()
    status = Path("/proc/self/status")
    peak = int(status.read_text().split("VmHWM:")[1].split()[0]) if status.exists() else 0
    each = seconds / min(scores, len(figures))
    return {"each": each, "scores": figures.tolist(), "megabytes": peak / 1024}


def fallback_share(job: Job, scores: int) -> float:
    """The programs that Clarabel was asked for, over the number of scores."""
    from ccdea_core.engine import optimise

    with patch.object(optimise, "_with_clarabel", wraps=optimise._with_clarabel) as calls:
        job()
    return sum(len(call.args[0]) for call in calls.call_args_list) / scores


def main() -> None:
    """Answer each line of standard input, "time WORK" or "fallback WORK", with a line of JSON."""
    job_of = cache(lambda key: WORKS[key].prepare())
    for line in sys.stdin:
        request, key = line.split()
        measure = timed if request == "time" else fallback_share
        print(json.dumps(measure(job_of(key), WORKS[key].scores)), flush=True)


if __name__ == "__main__":
    main()
