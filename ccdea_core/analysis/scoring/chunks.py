"""Sending work to threads, or to the user's executor, in chunks."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from typing import Any, TypeVar

import numpy as np

from ccdea_core.analysis.scoring.blas import single_threaded
from ccdea_core.analysis.scoring.problem import Problem
from ccdea_core.arrays import Ints

Progress = Callable[[int, int], object]
Outcome = TypeVar("Outcome")

_LARGEST_CHUNK = 128
# For so few units, a second thread costs more in hand-overs than it gains.
_FEW = 64
# Clarabel frees the interpreter only while it solves, so more threads would wait.
_MOST_THREADS = 4


def chunks(problem: Problem, largest: int = _LARGEST_CHUNK) -> list[Ints]:
    """Rows in chunks that depend on the problem alone, so any workers give the same digits."""
    count = max(
        math.ceil(len(problem) / min(largest, _LARGEST_CHUNK)), 2 if len(problem) > _FEW else 1
    )
    return np.array_split(np.arange(len(problem)), count)


def run(
    work: Callable[..., Outcome],
    tasks: Sequence[tuple[Any, ...]],
    sizes: Sequence[int],
    executor: Executor | None,
    progress: Progress | None,
) -> list[Outcome]:
    """``work(*task)`` for each task, in order. An exception from `progress` cancels the rest."""
    report = progress or (lambda done, total: None)
    done, total = 0, sum(sizes)
    report(done, total)
    if executor is None and len(tasks) == 1:
        outcome = _perform(work, tasks[0])
        report(total, total)
        return [outcome]
    pool = executor or ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS), "ccdea")
    futures = {}
    try:
        for task, size in zip(tasks, sizes, strict=True):
            futures[pool.submit(_perform, work, task)] = size
        for future in as_completed(futures):
            future.result()
            done += futures[future]
            report(done, total)
        return [future.result() for future in futures]
    finally:
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)


def _perform(work: Callable[..., Outcome], task: tuple[Any, ...]) -> Outcome:
    with single_threaded():
        return work(*task)


def run_by_unit(
    work: Callable[[Problem], Outcome],
    problem: Problem,
    executor: Executor | None,
    progress: Progress | None,
) -> list[Outcome]:
    """``work(chunk)`` for each chunk of the problem."""
    parts = [problem.take(rows) for rows in chunks(problem)]
    return run(work, [(part,) for part in parts], [len(part) for part in parts], executor, progress)
