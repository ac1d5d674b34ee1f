"""Tasks on a user's executor, with the technology that they share sent to each worker once.

`concurrent.futures.Executor` offers only `submit`: a process pool's initializer is fixed before we
see the pool, and Dask's `scatter` belongs to a client that its executor keeps private. So tasks go
without the technology, a worker that lacks it says so, and one task is sent again with it. A worker
keeps the last two that it was sent.
"""

import os
import platform
import uuid
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import replace
from typing import Any, NamedTuple

from ccdea_core.analysis.scoring.blas import single_threaded
from ccdea_core.analysis.scoring.problem import Problem
from ccdea_core.engine.technology import Technology

Task = tuple[Any, ...]

# A technology of fewer numbers than this goes with every task: asking for it would cost more.
_SMALL = 2_000
_KEPT = 2
_IDLE_SECONDS = 0.2
# The technologies of the work that this process started, and those that it got as a worker.
_own: dict[str, Technology] = {}
_received: dict[str, Technology] = {}


class _DataMissing(NamedTuple):
    worker: tuple[str, int]


def perform(work: Callable[..., Any], task: Task) -> Any:
    """``work(*task)``, with the linear algebra on one thread."""
    with single_threaded():
        return work(*task)


def outcomes(
    executor: Executor, work: Callable[..., Any], tasks: Sequence[Task], idle: Callable[[], object]
) -> Generator[tuple[int, Any], None, None]:
    """Each task's number and outcome, as they come. Closing this cancels those that are left.

    `idle` is called several times a second while none comes.
    """
    broadcast = _Broadcast(executor, work, tasks)
    try:
        for number in range(len(tasks)):
            broadcast.submit(number)
        while broadcast.running:
            if not (done := wait(broadcast.running, _IDLE_SECONDS, FIRST_COMPLETED).done):
                idle()
            yield from broadcast.collect(done)
    finally:
        _own.pop(broadcast.key, None)
        for future in broadcast.running:
            future.cancel()


class _Broadcast:
    def __init__(self, executor: Executor, work: Callable[..., Any], tasks: Sequence[Task]) -> None:
        self.executor, self.work, self.tasks = executor, work, tasks
        self.technology, self.key = _shared(tasks), uuid.uuid4().hex
        self.running: dict[Future[Any], int] = {}
        # The tasks that carry the technology, each with the worker that asked for it; and the
        # tasks that wait until it has arrived.
        self.carrying: dict[int, tuple[str, int]] = {}
        self.waiting: list[int] = []
        if self.technology is not None:
            _own[self.key] = self.technology

    def submit(self, number: int) -> None:
        task = self.tasks[number]
        if self.technology is None:
            future = self.executor.submit(perform, self.work, task)
        else:
            bare = (replace(task[0], technology=None), *task[1:])
            sent = self.technology if number in self.carrying else None
            # Dask would answer an identical call from its cache, so each is made to differ.
            call = (self.key, sent, self.work, bare, uuid.uuid4().hex)
            future = self.executor.submit(_perform_with, *call)
        self.running[future] = number

    def collect(self, done: set[Future[Any]]) -> Generator[tuple[int, Any], None, None]:
        # Reports of missing data are read first, as the data may have arrived since they were made.
        for future in sorted(done, key=lambda future: self.running[future] in self.carrying):
            number, outcome = self.running.pop(future), future.result()
            if not isinstance(outcome, _DataMissing):
                if self.carrying.pop(number, None):
                    while self.waiting:
                        self.submit(self.waiting.pop())
                yield number, outcome
            elif outcome.worker in self.carrying.values():
                self.waiting.append(number)
            else:
                self.carrying[number] = outcome.worker
                self.submit(number)


def _shared(tasks: Sequence[Task]) -> Technology | None:
    """The technology, if it is large and every task starts with a problem that has it."""
    found = [task[0].technology if isinstance(task[0], Problem) else None for task in tasks]
    if not found or found[0] is None or any(other is not found[0] for other in found):
        return None
    numbers = found[0].signed.size + sum(shared.size for shared in found[0].shared.values())
    return found[0] if numbers >= _SMALL else None


def _perform_with(
    key: str, sent: Technology | None, work: Callable[..., Any], task: Task, _: str
) -> Any:
    if sent is not None:
        _received[key] = sent
        for old in list(_received)[:-_KEPT]:
            _received.pop(old, None)
    technology = sent or _own.get(key) or _received.get(key)
    if technology is None:
        return _DataMissing((platform.node(), os.getpid()))
    return perform(work, (replace(task[0], technology=technology), *task[1:]))
