import os
import subprocess
import sys
import zipfile

import pytest
from app_cases import ROOT

from ccdea_core.options import usual_draws


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """The options that run a process on an unpacked wheel, outside the checkout."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return {"cwd": folder, "env": {**os.environ, "PYTHONPATH": str(folder / "site")}, "text": True}


@pytest.fixture(autouse=True)
def short_reports(request, monkeypatch):
    """Scorecards and the slider take most of a report's time, so only its own tests get them."""
    if request.path.name != "test_report.py":
        monkeypatch.setattr("ccdea_app.exports.league.MOST_CARDS", 12)
    if request.path.name not in ("test_report.py", "test_exports.py"):
        monkeypatch.setattr("ccdea_app.exports.report.can_follow", lambda *_: False)


@pytest.fixture(autouse=True)
def few_draws(request, monkeypatch):
    """Most tests meet the verdicts only in passing, and so get the draws of a large table."""
    if request.path.name not in ("test_certainty.py", "test_report.py"):
        for module in ("ccdea_app.analyses.certainty", "ccdea_core.analysis.certainty.assess"):
            monkeypatch.setattr(f"{module}.usual_draws", lambda _, alpha: usual_draws(1_000, alpha))
