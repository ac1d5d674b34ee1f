"""Work that runs beside the page, reports its progress, and stops when nobody wants it."""

import threading
import time
from collections.abc import Callable
from typing import Generic, TypeVar

from ccdea_app.tasks import Progress

T = TypeVar("T")

# Long jobs take turns, so that they cannot crowd out a class's quick ones. There are two turns, so
# that one very long job holds up nobody.
_TURNS = threading.BoundedSemaphore(2)
# A closed tab or another page sends no word, so a job that is not asked after gives up.
ABANDONED_AFTER = 10.0


class _StoppedError(Exception):
    """Unwinds the library from inside its progress callback."""


class Job(Generic[T]):
    """One piece of work on its own thread. It starts at once, or in its turn if `long`."""

    def __init__(self, work: Callable[[Progress], T], *, long: bool) -> None:
        self.share = 0.0
        self.stopped = False
        self._outcome: T | None = None
        self._error: Exception | None = None
        self._started: float | None = None
        self._wanted = time.monotonic()
        self._finished = threading.Event()
        threading.Thread(target=self._run, args=(work, long), daemon=True).start()

    @property
    def queued(self) -> bool:
        """Whether it still waits for its turn."""
        return self._started is None

    def seconds_left(self) -> float | None:
        """Return the time that the rest will take at the pace so far, once there is a pace."""
        if self._started is None or self.share < 0.01:
            return None
        return (time.monotonic() - self._started) * (1 - self.share) / self.share

    def wait(self, seconds: float) -> bool:
        """Wait a while, and say whether it has ended. This also keeps it going."""
        self._wanted = time.monotonic()
        return self._finished.wait(seconds)

    def stop(self) -> None:
        """End it at its next report of progress."""
        self.stopped = True

    def outcome(self) -> T | None:
        """Return what the work returned, None if it was stopped, or raise what it raised."""
        if self._error is not None:
            raise self._error
        return self._outcome

    def _report(self, done: int, total: int) -> None:
        if time.monotonic() - self._wanted > ABANDONED_AFTER:
            self.stopped = True
        if self.stopped:
            raise _StoppedError
        self.share = min(1.0, done / max(total, 1))

    def _run(self, work: Callable[[Progress], T], long: bool) -> None:
        has_turn = False
        try:
            while long and not has_turn:
                has_turn = _TURNS.acquire(timeout=0.2)
                self._report(0, 1)
            self._started = time.monotonic()
            self._outcome = work(self._report)
        except _StoppedError:
            pass
        except Exception as error:
            self._error = error
        finally:
            if has_turn:
                _TURNS.release()
            self._finished.set()
