"""Time the library against the baseline, in one run: python -m benchmarks.speed

Exits with 1 if a target is missed or the answers differ.
"""

import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.baseline import cvxpy_beta, highs_beta
from benchmarks.workloads import generated, schools
from ccdea_core import Dataset, Model, Noise, solve, sweep

MODEL = Model(c=0.5)
AGREEMENT = 1e-6
PEAK_MEMORY = """
import resource, sys, ccdea_core
from benchmarks import workloads
ccdea_core.solve(workloads.generated(10_000), ccdea_core.Model(c=0.5), slacks=False)
# Linux carries ru_maxrss over from the parent process, but not VmHWM.
if sys.platform == "linux":
    print(int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 1024)
else:
    print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024**2)
"""


@dataclass(frozen=True)
class Work:
    """One row of the table. `sample` is how many scores the baseline computes."""

    name: str
    data: Dataset
    sample: int
    repeats: int
    target: float | None = None
    model: Model = MODEL
    levels: tuple[float, ...] = ()
    baseline: Callable[[Dataset, int, float], float] = cvxpy_beta

    def scores(self, slacks: bool) -> list[float]:
        """β* by c, then by unit."""
        if self.levels:
            return sweep(self.data, self.model, self.levels, slacks=slacks).table["beta"].tolist()
        return solve(self.data, self.model, slacks=slacks).beta.tolist()


def workloads() -> Iterator[Work]:
    """The targets first, then the cases that are only reported."""
    thousand, many = generated(1000), generated(10_000)
    yield Work("49 schools", schools(), 49, 11, 25)
    yield Work(
        "49 schools, 21 values of c", schools(), 98, 7, 40, levels=tuple(np.linspace(0, 2, 21))
    )
    yield Work("1,000 units", thousand, 20, 3, 30)
    yield Work("10,000 units", many, 6, 1, 80)
    model, baseline = replace(MODEL, rts="vrs"), partial(cvxpy_beta, vrs=True)
    yield Work("1,000 units, VRS", thousand, 10, 1, None, model, baseline=baseline)
    model, baseline = (
        Model(noise=Noise.relative(1, 1), c=0.02),
        partial(cvxpy_beta, relative_on_all=True),
    )
    yield Work("1,000 units, 2% on every variable", thousand, 10, 1, None, model, baseline=baseline)
    model = replace(MODEL, noise=Noise.absolute(outputs=1, correlation=0.6))
    baseline = partial(cvxpy_beta, correlation=0.6)
    yield Work("10,000 units, common shock", many, 4, 1, None, model, baseline=baseline)
    dense, places = generated(500), np.arange(500)
    matrix = 0.8 ** np.abs(places[:, None] - places)
    model = replace(MODEL, noise=Noise.covariance(dict.fromkeys(dense.outputs, matrix)))
    baseline = partial(cvxpy_beta, root=np.linalg.cholesky(matrix))
    yield Work("500 units, dense covariance", dense, 3, 1, None, model, baseline=baseline)
    yield Work(
        "1,000 units, c = 0, against HiGHS", thousand, 50, 3, None, Model(), baseline=highs_beta
    )


def timed(repeats: int, *works: Callable[[], object]) -> list[float]:
    """The median time of each call. They take turns, so that a drift in speed hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats):
        for work, record in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            record.append(time.perf_counter() - start)
    return [median(record) for record in times]


def measure(work: Work) -> tuple[float, bool]:
    """Print a row. Returns the time without stage two, and whether the row is as it should be."""
    levels, units = work.levels or (work.model.c,), len(work.data.units)
    sample = np.random.default_rng(0).choice(len(levels) * units, work.sample, replace=False)
    ours: list[list[float]] = []
    theirs: list[list[float]] = []
    plain, staged, sampled = timed(
        work.repeats,
        lambda: ours.append(work.scores(slacks=False)),
        lambda: work.scores(slacks=True),
        lambda: theirs.append(
            [work.baseline(work.data, i % units, levels[i // units]) for i in sample]
        ),
    )
    scores, each, with_slacks = np.array(ours[0]), sampled / work.sample, staged / plain
    ratio = each * len(scores) / plain
    difference = np.max(np.abs(scores[sample] - theirs[0]) / np.maximum(1, np.abs(theirs[0])))
    good = difference <= AGREEMENT and not np.isnan(scores).any()
    good = good and (work.target is None or (ratio >= work.target and with_slacks <= 2))
    print(
        f"| {work.name} | {plain:.3g} s | {each * 1000:,.1f} ms | {ratio:,.0f} × | "
        f"{f'{work.target} ×' if work.target else ''} | {with_slacks:.2f} × | {difference:.0e} |"
        f"{'' if good else ' MISSED'}",
        flush=True,
    )
    return plain, bool(good)


def at_most(name: str, value: float, limit: float, unit: str) -> bool:
    """Print a figure beside its limit."""
    print(f"{name}: {value:.3g} {unit} (at most {limit:g}){'' if value <= limit else ' MISSED'}")
    return value <= limit


def main() -> int:
    """Run every benchmark."""
    warnings.filterwarnings("ignore", "Solution may be inaccurate")
    data = schools()
    # Neither side is charged for its imports.
    cvxpy_beta(data, 1, 0.5)
    solve(data, MODEL)
    print("| Work | Time | Baseline, a score | Speed-up | Target | With stage two | Difference |")
    print("|---|---|---|---|---|---|---|")
    rows = {work.name: measure(work) for work in workloads()}
    good = [met for _, met in rows.values()]
    growth = rows["10,000 units"][0] / rows["1,000 units"][0]
    good.append(at_most("\n10,000 units against 1,000", growth, 25, "×"))
    if sys.platform != "win32":
        peak = subprocess.check_output(
            [sys.executable, "-c", PEAK_MEMORY], cwd=Path(__file__).parents[1]
        )
        good.append(at_most("Peak memory at 10,000 units", float(peak), 500, "MB"))
    for joint in ("independent", "any"):
        models = replace(MODEL, joint=joint), MODEL
        together, alone = timed(9, *(partial(solve, data, model) for model in models))
        ratio = together / alone
        good.append(at_most(f'joint="{joint}" against individual, schools', ratio, 10, "×"))
    return 0 if all(good) else 1


if __name__ == "__main__":
    sys.exit(main())
