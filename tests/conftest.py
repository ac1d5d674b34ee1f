"""What holds for every test."""

import os
import sys

import pytest

_MAIN = sys.modules["__main__"]


@pytest.fixture(autouse=True)
def own_main_module(monkeypatch):
    """Streamlit leaves app.py as __main__, and a later test's spawned workers would run it."""
    monkeypatch.setitem(sys.modules, "__main__", _MAIN)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """In CI nothing may be skipped: a missing tool there is a fault."""
    report = yield
    if report.skipped and os.environ.get("CI"):
        report.outcome, report.longrepr = "failed", f"Skipped in CI: {report.longrepr}"
    return report
