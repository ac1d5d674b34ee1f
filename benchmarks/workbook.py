"""Memory and time for the workbook of the largest allowed sweep, under a cap of 1 GB (Linux).

python -m benchmarks.workbook [ROWS]
"""

import resource
import sys
import time

import numpy as np
import pandas as pd

from ccdea_app.exports.sheets import tables_workbook
from ccdea_core import LIMITS


def peak_megabytes() -> float:
    """Return the most memory that the process has held."""
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def main(rows: int = LIMITS.sweep_scores) -> None:
    """Write a table of random values with the columns of a sweep, and print what that took."""
    resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
    random = np.random.default_rng(0)
    names = pd.Series([f"Unit {number}" for number in range(LIMITS.units)])
    table = pd.DataFrame(
        random.random((rows, 5)), columns=["alpha", "c", "beta", "super_beta", "slack_sum"]
    ).assign(
        unit=names.sample(rows, replace=True, random_state=0, ignore_index=True),
        rank=pd.array(random.integers(1, LIMITS.units, rows), "Int64"),
        status="inefficient",
    )
    before, start = peak_megabytes(), time.process_time()
    content = tables_workbook({"Sweep": table})
    print(f"{rows:,} rows: {time.process_time() - start:.0f} s of CPU, {len(content) / 1e6:.0f} MB")
    print(f"Peak memory: {before:.0f} MB with the table, {peak_megabytes():.0f} MB after writing")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
