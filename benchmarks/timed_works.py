"""The works that `benchmarks.speed` times, and the process that runs them on request.

This file also runs on the earlier release, so it imports only the names that the release has.
"""

import json
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

import ccdea_core
from benchmarks.workloads import electricity, generated, ratings, schools, whole_numbers
from ccdea_core import Dataset, Direction, Model, Noise, assess, critical_noise, solve, sweep

Job = Callable[[], Any]
MODEL = Model(c=0.5)
# A job is repeated until it has taken this many seconds.
LEAST_TURN = 0.15
# The columns that both sides must agree on, where a result has them.
COMPARED = ["beta", "super_beta", "p_value", "beta_low", "beta_high", "corrected"]


@dataclass(frozen=True)
class Work:
    """One row of the table.

    Attributes
    ----------
    prepare
        Makes the data, and returns the job to time.
    scores
        How many scores the job computes.
    turns
        How often each side is timed.
    least
        The speed-up that is required, or 0 for none.
    against
        For a job that the release lacks: the work that it is compared with instead, by the score.
    against_today
        Whether that other work runs on today's code, and not on the release.
    release
        The commit that it is compared with.
    """

    name: str
    prepare: Callable[[], Job]
    scores: int
    turns: int = 3
    least: float = 0
    against: str | None = None
    against_today: bool = False
    release: str = "66bf6d4"


def scored(data: Dataset, model: Model = MODEL, slacks: bool = False) -> Job:
    """One model."""
    return lambda: solve(data, model, slacks=slacks)


def swept(data: Dataset, model: Model, last: float, points: int, slacks: bool = False) -> Job:
    """A sweep from c = 0 on, with ties separated."""
    run = partial(sweep, data, model, np.linspace(0, last, points), separate_ties=True)
    return lambda: run(slacks=slacks)


def assessed(data: Dataset, draws: int) -> Job:
    """The test of each gap, which scores two tables a draw."""
    return partial(assess, data, MODEL, draws=draws)


def resampled(units: int) -> Job:
    """The smoothed bootstrap, with the fewest draws that it allows."""
    return partial(ccdea_core.bootstrap, generated(units), Model(), draws=39)


def rated(inputs: int, outputs: int, units: int) -> Job:
    """Ratings without noise, with slacks."""
    return scored(ratings(units, inputs, outputs), Model(), slacks=True)


def bootstrapped() -> Job:
    """Simar and Wilson's bootstrap of the schools."""
    return partial(ccdea_core.bootstrap, schools(), Model(), draws=2000)


def breakdown() -> Job:
    """The breakdown noise of 300 units, with the draws that the Certainty page uses."""
    data, model = generated(300), Model(noise=Noise.relative(outputs=1))
    return lambda: assess(data, model, draws=199, breakdown=True).table["breakdown_noise"]


def dense() -> Job:
    """500 units whose outputs have the covariance 0.8^|i − j|."""
    data, places = generated(500), np.arange(500)
    matrix = 0.8 ** np.abs(places[:, None] - places)
    return scored(data, replace(MODEL, noise=Noise.covariance(dict.fromkeys(data.outputs, matrix))))


EVERYTHING = Model(Direction.oriented("input"), Noise.relative(1, 1), c=0.02, rts="vrs")
SHOCK = replace(MODEL, noise=Noise.absolute(outputs=1, correlation=0.6))
LARGE_SHOCK = Model(noise=Noise.relative(1, 1, correlation=1), c=1)
JOINT = replace(MODEL, joint="independent")
# The works with a required speed-up come first. They are the ones that --quick runs.
WORKS = {
    "assess": Work(
        "`assess`, 1,000 units, 200 draws", lambda: assessed(generated(1000), 200), 400_000, 3, 2.5
    ),
    "10000": Work("10,000 units", lambda: scored(generated(10_000)), 10_000, 5, 2),
    "joint": Work("Schools, joint constraints", lambda: scored(schools(), JOINT), 49, 9, 2),
    "schools": Work("Schools, one c", lambda: scored(schools()), 49, 15, 1),
    "bootstrap": Work(
        "`bootstrap`, schools, 2,000 draws", bootstrapped, 98_000, 5, 1, "assess-schools"
    ),
    "bootstrap-today": Work(
        "`bootstrap`, schools, 2,000 draws", bootstrapped, 98_000, 5, 1, "assess-schools", True
    ),
    "assess-schools": Work(
        "`assess`, schools, 1,000 draws", lambda: assessed(schools(), 1000), 98_000
    ),
    "breakdown": Work(
        "Breakdown noise, 300 units, 199 draws",
        breakdown,
        4 * 199 * 300,
        against="assess-schools",
    ),
    "10000-slacks": Work(
        "10,000 units, with slacks", lambda: scored(generated(10_000), slacks=True), 10_000
    ),
    "1000": Work("1,000 units", lambda: scored(generated(1000)), 1000, 5),
    "sweep": Work("Schools, 101 values of c", lambda: swept(schools(), MODEL, 2, 101), 4949),
    "electricity": Work(
        "Electricity, 41 values of c", lambda: swept(electricity(), EVERYTHING, 0.1, 41), 3649
    ),
    "critical": Work(
        "Critical noise of 1,000 units",
        lambda: partial(critical_noise, generated(1000), MODEL),
        1000,
    ),
    "slacks": Work("1,000 units, with slacks", lambda: scored(generated(1000), slacks=True), 1000),
    "sweep-slacks": Work(
        "Schools, 101 values, with slacks", lambda: swept(schools(), MODEL, 2, 101, True), 4949
    ),
    "vrs": Work(
        "1,000 units, input VRS, 2% on everything",
        lambda: scored(generated(1000), EVERYTHING),
        1000,
    ),
    "shock": Work("1,000 units, correlation 0.6", lambda: scored(generated(1000), SHOCK), 1000),
    "dense": Work("500 units, dense covariance", dense, 500, 1),
    "tied": Work(
        "150 tied units, correlation 1, c = 1", lambda: scored(whole_numbers(), LARGE_SHOCK), 150
    ),
}
# How the time grows with ten times the units, today and in release 1.2.
WORKS |= {
    f"{key}-{units}": Work(
        f"{name}, {units:,} units", partial(job, units), scores * units, 1, release="5e8f587"
    )
    for key, name, job, scores, fewest in (
        ("smoothed", "`bootstrap`, 39 draws", resampled, 39, 1000),
        ("ratings", "Four ratings, with slacks", partial(rated, 2, 2), 1, 500),
        ("eight-ratings", "Eight ratings, with slacks", partial(rated, 5, 3), 1, 500),
    )
    for units in (fewest, 10 * fewest)
}


def timed(job: Job) -> dict[str, Any]:
    """The job's processor time over all threads, elapsed time, figures and peak memory on Linux."""
    times: list[float] = []
    began = time.perf_counter()
    # A process is slow for some milliseconds after it wakes, so a small job is repeated.
    while sum(times) < LEAST_TURN:
        start = time.process_time()
        outcome = job()
        getattr(outcome, "beta", None)
        times.append(time.process_time() - start)
    elapsed = (time.perf_counter() - began) / len(times)
    if hasattr(outcome, "table"):
        outcome = outcome.table.filter(COMPARED)
    status = Path("/proc/self/status")
    peak = int(status.read_text().split("VmHWM:")[1].split()[0]) if status.exists() else 0
    figures = np.asarray(outcome, dtype=float).ravel().tolist()
    return {
        "seconds": median(times),
        "elapsed": elapsed,
        "figures": figures,
        "megabytes": peak / 1024,
    }


def main() -> None:
    """Answer each line of standard input, the key of a work, with a line of JSON."""
    job_of = cache(lambda key: WORKS[key].prepare())
    for line in sys.stdin:
        print(json.dumps(timed(job_of(line.strip()))), flush=True)


if __name__ == "__main__":
    main()
