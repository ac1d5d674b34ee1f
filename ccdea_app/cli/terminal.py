"""Notes and progress, on standard error."""

import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from ccdea_app.text import one_line

QUIET_SECONDS = 0.3


def tell(notes: Iterable[str]) -> None:
    """Print each note once."""
    for note in dict.fromkeys(notes):
        print(f"Note: {one_line(note)}", file=sys.stderr)


@contextmanager
def progress(task: str) -> Iterator[Callable[[int, int], None] | None]:
    """Give a callback that keeps one line up to date on a terminal, and clear the line after."""
    if not sys.stderr.isatty():
        yield None
        return
    start = drawn = time.monotonic()
    width = 0

    def show(done: int, total: int) -> None:
        nonlocal drawn, width
        now = time.monotonic()
        if done and now - drawn >= QUIET_SECONDS:
            left = (now - start) * (total - done) / done
            wait = f"{left / 60:.0f} min" if left > 100 else f"{left:.0f} s"
            line = f"{task}: {done / total:.0%}, about {wait} left"
            print(f"\r{line:{width}}", end="", file=sys.stderr, flush=True)
            drawn, width = now, max(width, len(line))

    try:
        yield show
    finally:
        if width:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)
