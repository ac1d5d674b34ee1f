"""Time the slacks-based measure against the additive model: python -m benchmarks.sbm

Times are CPU seconds of all threads, the least of several runs. Exits with 1 if the measure takes
more than three times as long, or a score is missing.
"""

import sys
import time
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.workloads import generated, schools
from ccdea_core import Model, Noise, additive, sbm

MOST_TIMES = 3
LEVELS = np.linspace(0, 0.1, 11)


def cpu_seconds(work: Callable[[], object], runs: int) -> float:
    """The least CPU time of several runs."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def main() -> int:
    """Print a row for each data set and model."""
    print("| Units | Returns | Relative noise | Additive | SBM | Ratio | SBM and 11 levels of c |")
    print("|---|---|---|---|---|---|---|")
    passed = True
    for data, runs in ((schools(), 5), (generated(1000), 2)):
        for rts, c in (("crs", 0), ("crs", 0.02), ("vrs", 0), ("vrs", 0.02)):
            model = Model(noise=Noise.relative(outputs=1), c=c, rts=rts)
            table = sbm(data, model).table
            base, own = (cpu_seconds(partial(work, data, model), runs) for work in (additive, sbm))
            swept = cpu_seconds(partial(sbm, data, model, c=LEVELS), 1)
            print(
                f"| {len(data.units):,} | {rts.upper()} | {c:.0%} | {base:.3f} s | {own:.3f} s "
                f"| {own / base:.1f} | {swept:.2f} s |",
                flush=True,
            )
            passed &= own <= MOST_TIMES * base and bool(table["rank"].notna().all())
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
