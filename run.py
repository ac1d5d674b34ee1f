"""Install ccdea into a private environment, then start it. Needs only Python and pip.

python run.py [ARGUMENTS]        the ccdea command: with no arguments, the dashboard
python run.py test [ARGUMENTS]   the tests
python run.py lint               ruff, mypy and the import rules
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)
LINTERS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]


def install(*extras: str) -> None:
    """Install the project with these extras, unless that was done since its needs changed."""
    needs = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    digest = hashlib.sha256(needs + os.fsencode(ROOT)).hexdigest()[:16]
    stamps = [ENVIRONMENT / f"installed-{digest}-{part}" for part in ("project", *extras)]
    if PYTHON.exists() and all(stamp.exists() for stamp in stamps):
        return
    print(f"Installing into {ENVIRONMENT}. The first time takes a few minutes.", file=sys.stderr)
    project = f".[{','.join(extras)}]" if extras else "."
    # Compiling every module of every library would double the wait.
    steps = [[str(PYTHON), "-m", "pip", "install", "--quiet", "--no-compile", "-e", project]]
    if not PYTHON.exists() or not any(ENVIRONMENT.glob("installed-*")):
        steps.insert(0, [sys.executable, "-m", "venv", str(ENVIRONMENT)])
    for step in steps:
        if subprocess.call(step, cwd=ROOT, stdout=sys.stderr) != 0:
            sys.exit("The installation failed, for the reason above. Mend that and run this again.")
    for stamp in stamps:
        stamp.touch()


def main(arguments: list[str]) -> int:
    """Run what the arguments ask for, and return its exit code."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"ccdea needs Python 3.11 or later, but this is {sys.version.split()[0]}.")
    if arguments[:1] == ["test"]:
        install("test", "dask")
        options = arguments[1:] or ["--numprocesses=2", "--dist=worksteal"]
        return subprocess.call([PYTHON, "-m", "pytest", *options], cwd=ROOT)
    if arguments == ["lint"]:
        install("test", "dask", "lint")
        return max(subprocess.call([SCRIPTS / tool, *rest], cwd=ROOT) for tool, *rest in LINTERS)
    install()
    return subprocess.call([SCRIPTS / "ccdea", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
