"""Sending work to threads, or to the user's executor, in chunks."""

import math
import os
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing
from typing import TypeVar

import numpy as np

from ccdea_core.analysis.scoring.broadcast import Task, outcomes, perform
from ccdea_core.analysis.scoring.problem import Problem
from ccdea_core.arrays import Ints

Progress = Callable[[int, int], object]
Outcome = TypeVar("Outcome")

# The quick method gains from long batches. The other solvers do not, and would delay progress.
_QUICK_CHUNK, _SLOW_CHUNK = 1024, 128
# Each batch must find the frontier's units again, so in a table this large the batches are longer.
_LARGE_TABLE, _LONG_CHUNK = 5_000, 2560
# The most programs times units in a batch, which keeps it to about a second.
_MOST_PRICED = 64_000_000
# NumPy and Clarabel release the GIL only part of the time, so more threads would wait.
_MOST_THREADS = 4
# On each of our own threads, `ended` is the event that its run has finished or been cancelled.
_thread = threading.local()


def batch_size(problem: Problem) -> int:
    """How many programs to solve at a time."""
    if not problem.is_quick:
        return _SLOW_CHUNK
    units = problem.technology.copy_size
    return min(_QUICK_CHUNK if units < _LARGE_TABLE else _LONG_CHUNK, _MOST_PRICED // units)


def sorted_by_mix(problem: Problem) -> Problem:
    """A large problem with similar units together, so that a chunk needs less of the frontier."""
    if not problem.is_quick or len(problem) < _LARGE_TABLE:
        return problem
    logs = np.log(problem.technology.scale[problem.units])
    shares = logs - logs.mean(axis=1, keepdims=True)
    return problem.take(np.argsort(shares[:, shares.var(axis=0).argmax()], kind="stable"))


def chunks(problem: Problem, largest: int | None = None) -> list[Ints]:
    """Rows in chunks that depend on the problem alone, so any workers give the same digits."""
    count = math.ceil(len(problem) / (largest or batch_size(problem)))
    halved = not problem.is_quick and len(problem) > _SLOW_CHUNK / 2
    rows, count = np.arange(len(problem)), max(count, 2 if halved else 1)
    return np.array_split(rows, count) if count > 1 else [rows]


def run(
    work: Callable[..., Outcome],
    tasks: Sequence[Task],
    sizes: Sequence[int],
    executor: Executor | None,
    progress: Progress | None,
) -> list[Outcome]:
    """``work(*task)`` for each task, in order. An exception from `progress` cancels the rest.

    Where each task starts with a part of one problem, its technology goes to a worker only once.
    """
    report = progress or (lambda done, total: None)
    done, total = 0, sum(sizes)
    report(done, total)
    if executor is None and len(tasks) == 1:
        only: Outcome = perform(work, tasks[0])
        report(total, total)
        return [only]
    found: dict[int, Outcome] = {}
    with ExitStack() as stack:
        if executor is None:
            count, ended = min(os.cpu_count() or 1, _MOST_THREADS), threading.Event()
            executor = ThreadPoolExecutor(count, "ccdea", setattr, (_thread, "ended", ended))
            stack.callback(executor.shutdown, wait=False)
            stack.callback(ended.set)
        coming = outcomes(executor, work, tasks, lambda: report(done, total))
        for number, outcome in stack.enter_context(closing(coming)):
            found[number], done = outcome, done + sizes[number]
            report(done, total)
    return [found[number] for number in range(len(tasks))]


def is_cancelled() -> bool:
    """Whether nobody waits for this thread's task any more, so that a long one may give up."""
    return hasattr(_thread, "ended") and bool(_thread.ended.is_set())


def run_by_unit(
    work: Callable[[Problem], Outcome],
    problem: Problem,
    executor: Executor | None,
    progress: Progress | None,
) -> list[Outcome]:
    """``work(chunk)`` for each chunk of the problem."""
    pieces = chunks(problem)
    parts = [problem.take(rows) for rows in pieces] if len(pieces) > 1 else [problem]
    return run(work, [(part,) for part in parts], [len(part) for part in parts], executor, progress)
