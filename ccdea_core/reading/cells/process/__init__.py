"""Reading a binary file in a process of its own, and saying why that failed.

The libraries that read such files are written in Rust and C. A damaged file can make them abort,
or ask for gigabytes. In a child process with a memory limit, neither harms the caller. The other
files of this folder run in that process. To start quickly, they import nothing from ccdea.
"""

import marshal
import signal
import subprocess
import sys
from pathlib import Path
from typing import Any

from ccdea_core.limits import LIMITS
from ccdea_core.reading.cells.grid import excerpt
from ccdea_core.reading.errors import MOST_LINES

_PROGRAM = Path(__file__).with_name("main.py")


def run_in_child(program: str, request: dict[str, Any], seconds: float) -> dict[str, Any]:
    """Run `program`, a file of this folder. Its answer has either ``rows`` or a ``fault``.

    The fault ``process`` means that the process failed and the file may be fine; see ``cause``.
    """
    limits = {"rows": MOST_LINES, "cells": LIMITS.cells}
    request = {**request, **limits, "program": program, "path": list(map(str, sys.path))}
    try:
        done = subprocess.run(
            [sys.executable, "-I", "-S", str(_PROGRAM)],
            input=marshal.dumps(request),
            capture_output=True,
            timeout=seconds,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return {"fault": "time"}
    except OSError as error:
        return {"fault": "process", "cause": f"it did not start ({error})"}
    answer = _records(done.stdout)
    if "rows" in answer or "fault" in answer:
        return answer
    return answer | _failure(done.returncode, done.stderr, "ready" in answer)


def _records(output: bytes) -> dict[str, Any]:
    """Merge the records, each stored after its length. A crash may cut the last one short."""
    view, answer = memoryview(output), {}
    while len(view) > 8 and (end := 8 + int.from_bytes(view[:8])) <= len(view):
        answer.update(marshal.loads(view[8:end]))
        view = view[end:]
    return answer


def _failure(code: int, stderr: bytes, ready: bool) -> dict[str, str]:
    """Explain why there is no answer. Only once the process is `ready` can the file be at fault."""
    if ready and any(sign in stderr for sign in (b"memory allocation", b"MemoryError")):
        return {"fault": "memory"}
    stop = next((known.name for known in signal.Signals if known == -code), None)
    # Windows reports a crash as an exit code from 0xC0000000 up.
    if ready and (stop in ("SIGABRT", "SIGSEGV", "SIGBUS") or code >= 0xC0000000):
        return {"fault": "crash"}
    if stop:
        hint = ", as happens when memory runs out" if stop == "SIGKILL" else ""
        return {"fault": "process", "cause": f"the system stopped it ({stop}){hint}"}
    lines = stderr.decode(errors="replace").strip().splitlines()
    said = f" ({excerpt(lines[-1], 200)})" if lines else ""
    return {"fault": "process", "cause": f"it ended with code {code}{said}"}
