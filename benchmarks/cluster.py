"""What a solve sends to a local Dask cluster of processes: python -m benchmarks.cluster [UNITS]

Exits with 1 if the cluster's scores differ from those of this process.
"""

import importlib
import pickle
import sys
import time
from concurrent.futures import Executor, Future
from typing import Any

from benchmarks.workloads import generated
from ccdea_core import Model, solve


class SizeRecorder(Executor):
    """An executor that notes the size of each task before it passes it on."""

    def __init__(self, executor: Executor) -> None:
        self.executor = executor
        self.sizes: list[int] = []

    def submit(self, work: Any, /, *arguments: Any, **keywords: Any) -> Future[Any]:
        """Record the task's size, and start it."""
        self.sizes.append(len(pickle.dumps(arguments)))
        return self.executor.submit(work, *arguments, **keywords)


def main() -> int:
    """Print the traffic, and the time beside that on this process's own threads."""
    distributed: Any = importlib.import_module("distributed")
    data, model = generated(int(sys.argv[1]) if sys.argv[1:] else 50_000), Model(c=0.5)
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.Client(n_workers=2, **options) as client:
        executor, start = SizeRecorder(client.get_executor()), time.perf_counter()
        remote = solve(data, model, slacks=False, executor=executor).beta
        seconds = time.perf_counter() - start
    start = time.perf_counter()
    local = solve(data, model, slacks=False).beta
    ratio, sizes = seconds / (time.perf_counter() - start), executor.sizes
    print(f"{len(sizes):,} tasks of {sum(sizes) / 1e6:,.0f} MB in all.")
    print(f"{sum(size > 10**6 for size in sizes)} of them are over 1 MB.")
    print(f"{seconds:.1f} s on two workers, which is {ratio:.2f} times the time on threads.")
    return 0 if remote.equals(local) else 1


if __name__ == "__main__":
    sys.exit(main())
