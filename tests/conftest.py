"""What holds for every test."""

import gc
import os
import sys
from functools import cache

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


@pytest.fixture(scope="session", autouse=True)
def one_search_for_components():
    """Each AppTest would search every installed package, which takes longer than its page."""
    with pytest.MonkeyPatch.context() as patch:
        if "streamlit" in sys.modules:
            from streamlit.components.v2 import manifest_scanner as scanner

            patch.setattr(
                scanner, "scan_component_manifests", cache(scanner.scan_component_manifests)
            )
        yield


@pytest.fixture(scope="session", autouse=True)
def waiting_without_polling():
    """AppTest looks every millisecond whether its page has ended, which slows the page."""
    with pytest.MonkeyPatch.context() as patch:
        if runners := sys.modules.get("streamlit.testing.v1.local_script_runner"):
            poll = runners.require_widgets_deltas

            def wait(runner, timeout):
                runner._script_thread.join(timeout)
                poll(runner, 1)

            patch.setattr(runners, "require_widgets_deltas", wait)
        yield


def pytest_collection_modifyitems(items):
    # The browser's tests are the longest. At the front they all go to one worker, with one server.
    items.sort(key=lambda item: item.path.parent.name != "browser")


def pytest_collection_finish():
    # The libraries' objects live for the whole run, and need not be searched for garbage.
    gc.freeze()
    gc.set_threshold(50_000)
