"""Time the library against its first release, in turn: python -m benchmarks.speed [WORK ...]

The release is taken from git. Each side runs in a process of its own. Exits with 1 if a floor is
missed, a score is missing, or the two sides differ.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from benchmarks.timed_works import WORKS

RELEASE = "903bc79"
ROOT = Path(__file__).parents[1]
AGREEMENT = 1e-6
MOST_MEGABYTES = 500


@contextmanager
def side(folder: Path | str) -> Iterator["subprocess.Popen[str]"]:
    """A process that times the ccdea_core in this folder."""
    with subprocess.Popen(
        [sys.executable, "-m", "benchmarks.timed_works"],
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        yield process


def ask(process: "subprocess.Popen[str]", request: str) -> Any:
    """One side's answer to one request."""
    assert process.stdin
    assert process.stdout
    print(request, file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


def difference(ours: list[float], theirs: list[float]) -> float:
    """The largest, relative to max(1, |β|), among the scores that both sides computed."""
    mine, other = np.array(ours[: len(theirs)]), np.array(theirs)
    with np.errstate(invalid="ignore"):
        gaps = np.where(mine == other, 0, np.abs(mine - other) / np.maximum(1, np.abs(other)))
    return float(gaps[~np.isnan(other)].max())


def measure(key: str, release: str) -> bool:
    """Print a row, and say whether it is as it should be."""
    work = WORKS[key]
    with side(ROOT) as today, side(release) as then:
        # This also spares both sides the cost of their imports.
        fallback = ask(today, f"fallback {key}")
        ask(then, "time schools")
        runs = [[ask(one, f"time {key}") for one in (today, then)] for _ in range(work.repeats)]
    ours, theirs = (median(run[i]["each"] for run in runs) for i in (0, 1))
    last, old = runs[-1]
    gap = difference(last["scores"], old["scores"])
    # Turn by turn, since the machine's own speed drifts.
    speed_up = median(before["each"] / now["each"] for now, before in runs)
    good = gap <= AGREEMENT and not np.isnan(last["scores"]).any() and speed_up >= work.floor
    good = good and last["megabytes"] <= MOST_MEGABYTES
    targets = f"{work.floor:g} × | {work.aim:g} ×" if work.floor else " | "
    print(
        f"| {work.name} | {ours * work.scores:.3g} s | {ours * 1e6:,.0f} µs | "
        f"{theirs * 1e6:,.0f} µs | {speed_up:.1f} × | {targets} | {fallback:.1%} | {gap:.0e} | "
        f"{last['megabytes']:.0f} MB |{'' if good else ' MISSED'}",
        flush=True,
    )
    return bool(good)


def main() -> int:
    """Run the works that are named, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("works", nargs="*", metavar="WORK", help=", ".join(WORKS))
    chosen = parser.parse_args().works or list(WORKS)
    if unknown := set(chosen) - set(WORKS):
        parser.error(f"There is no work {', '.join(unknown)}. Choose from {', '.join(WORKS)}.")
    archive = subprocess.run(
        ["git", "archive", RELEASE, "ccdea_core"], cwd=ROOT, stdout=subprocess.PIPE, check=False
    )
    if archive.returncode:
        parser.error(f"This needs a git clone whose history has the commit {RELEASE}.")
    print("| Work | Time | A score | In the release | Speed-up | Floor | Aim ", end="")
    print("| Fell back | Difference | Peak memory |\n" + "|---" * 10 + "|")
    with tempfile.TemporaryDirectory() as release:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(release, filter="data")
        met = [measure(key, release) for key in chosen]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
