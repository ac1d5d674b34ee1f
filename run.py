"""Install ccdea into a private environment, then start it. Needs only Python and pip.

python run.py [ARGUMENTS]        the ccdea command: with no arguments, the dashboard
python run.py test [ARGUMENTS]   the tests
python run.py lint               ruff, mypy, the import rules, and Biome for the scripts
"""

# An old Python must get as far as the message about its version, so new types are in quotes.
import hashlib
import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
OLDEST_PYTHON = (3, 11)
LINTERS = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]]
LINTERS += [["biome", "ci", "--error-on-warnings", "ccdea_app"]]
# An older wheel is better than a compiler error. Modules are compiled on first use, since
# compiling every one of every library would double the wait.
PIP = [str(PYTHON), "-m", "pip", "install", "--prefer-binary", "--no-compile"]
PIP_NEWS = r"(?:Collecting|Downloading|Installing) .*"
PROGRESS_SECONDS = 5.0


def install(*extras: str) -> None:
    """Install the project with these extras, unless that was done since its needs changed."""
    needs = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    digest = hashlib.sha256(needs + os.fsencode(ROOT)).hexdigest()[:16]
    stamps = [ENVIRONMENT / f"installed-{digest}-{part}" for part in ("project", *extras)]
    mend_path_file()
    usable = finds("pip")
    if usable and all(stamp.exists() for stamp in stamps):
        return
    say(f"Installing into {ENVIRONMENT}. The first time takes a few minutes.")
    if not usable:
        for stamp in ENVIRONMENT.glob("installed-*"):
            stamp.unlink()
        # Once its base Python is gone, the environment cannot be mended in place.
        clear = [] if finds("sys") else ["--clear"]
        step("Making the environment", [sys.executable, "-m", "venv", *clear, str(ENVIRONMENT)])
    step("Installing the libraries", [*PIP, "-e", f".[{','.join(extras)}]" if extras else "."])
    mend_path_file()
    # requirements.txt leaves CVXPY out where it had no wheel, but one may have come since.
    second_opinion = [*PIP, "--only-binary=:all:", "cvxpy>=1.6"]
    if not finds("cvxpy") and not step("Looking for CVXPY", second_opinion, needed=False):
        say("CVXPY has no build for this Python, so there is no second opinion. The rest works.")
    for stamp in stamps:
        stamp.touch()


def finds(module: str) -> bool:
    """Return whether the environment's Python starts and has this module."""
    probe = f"import importlib.util as u, sys; sys.exit(not u.find_spec({module!r}))"
    try:
        return subprocess.call([str(PYTHON), "-c", probe], stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def mend_path_file() -> None:
    """Point the editable install at this folder by a relative path, which is plain ASCII.

    The file is written in UTF-8, but Python 3.11 reads it in the locale's encoding.
    """
    for packages in ("Lib/site-packages", "lib/*/site-packages"):
        for file in ENVIRONMENT.glob(f"{packages}/*ccdea*.pth"):
            if not file.read_bytes().isascii():
                file.write_text(os.path.relpath(ROOT, file.parent) + "\n", "ascii")


def step(task: str, command: "list[str]", needed: bool = True) -> bool:
    """Run a command with a sign of life every few seconds. Show all it said if it fails."""
    say(f"{task}...")
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log")
        settings = {**os.environ, "PYTHONUNBUFFERED": "1", "PYTHONIOENCODING": "utf-8"}
        with log.open("wb") as file:
            process = subprocess.Popen(command, cwd=ROOT, env=settings, stdout=file, stderr=file)
        with process:
            while process.returncode is None:
                with suppress(subprocess.TimeoutExpired):
                    process.wait(PROGRESS_SECONDS)
                said = log.read_text("utf-8", "replace").strip()
                if process.returncode is None:
                    latest = "".join(re.findall(PIP_NEWS, said)[-1:])
                    say(f"{time.monotonic() - start:5.0f} s  {latest:.68}")
    if process.returncode and needed:
        say(said)
        sys.exit("The installation failed, for the reason above. Mend that and run this again.")
    return process.returncode == 0


def say(line: str) -> None:
    """Print a line where it cannot mix with a command's results."""
    print(line, file=sys.stderr, flush=True)


def main(arguments: "list[str]") -> int:
    """Run what the arguments ask for, and return its exit code."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"ccdea needs Python 3.11 or later, but this is {sys.version.split()[0]}.")
    # Without bytecode, every start would compile the libraries again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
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
