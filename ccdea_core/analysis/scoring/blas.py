"""Keeping NumPy's linear algebra on one thread while chunks run.

BLAS threads use the processor while they wait. Together with our threads on a busy machine, they
can make a large solve more than ten times slower.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np
from threadpoolctl import ThreadpoolController

_lock = threading.Lock()
_holders = 0
_before: list[int] = []


@contextmanager
def single_threaded() -> Iterator[None]:
    """The limit is process-wide, so the first caller sets it and the last one lifts it."""
    global _holders, _before
    with _lock:
        if _holders == 0:
            _raise_mmap_threshold()
            _before = [library.num_threads for library in _blas_libraries()]
            _set_threads([1] * len(_before))
        _holders += 1
    try:
        yield
    finally:
        with _lock:
            _holders -= 1
            if _holders == 0:
                _set_threads(_before)


def _set_threads(counts: list[int]) -> None:
    for library, count in zip(_blas_libraries(), counts, strict=True):
        # From threadpoolctl 3.8, only the thread that first limited OpenBLAS is obeyed. Our
        # threads are short-lived, so this one takes control for one call and then releases it.
        release = getattr(library, "clear_controlling_thread", lambda force: None)
        release(force=True)
        library.set_num_threads(count)
        release(force=True)


@cache
def _blas_libraries() -> list[Any]:
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)


@cache
def _raise_mmap_threshold() -> None:
    """Make glibc's allocator reuse the memory of temporary arrays.

    Once it has freed a block this large, it keeps smaller ones. Otherwise each temporary array
    comes as fresh pages, and their page faults take a quarter of the time.
    """
    np.empty(30 * 2**20, dtype=np.uint8)
