"""One server and one Chromium for the whole run, and a fresh tab for each test."""

import os

import pytest

from tests.browser.driver import Dashboard, clear_storage, find_chromium, launch_chromium, serve

# With no graphics card, painting spinners and fades takes as long as all the rest.
_STILL = """{
  const sheet = new CSSStyleSheet();
  const still = 'animation: none !important; transition: none !important';
  sheet.replaceSync(`*, ::before, ::after {${still}}`);
  document.adoptedStyleSheets.push(sheet);
}"""
# The sliders' frames keep the server busy after every change, so a tab asks for them only in a test
# that is marked `frames`.
_NO_FRAMES = """{
  let mount;
  const silent = part => part.data.kind === 'frames' ? {...part, setTriggerValue() {}} : part;
  Object.defineProperty(window, 'ccdeaMount', {
    get: () => mount,
    set: real => { mount = part => real(window.wantsFrames ? part : silent(part)); },
  });
}"""


@pytest.fixture(scope="session")
def chromium():
    path = find_chromium()
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        path = None
    if path is None:
        message = "Browser tests need Playwright and Chromium on the PATH (apt install chromium)."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)
    with sync_playwright() as playwright:
        browser = launch_chromium(playwright, path, "--process-per-site")
        yield browser
        browser.close()


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    with serve(tmp_path_factory.mktemp("server") / "log.txt") as url:
        yield url


@pytest.fixture(scope="session")
def profile(chromium, server):
    # One profile, so that the browser fetches the page's scripts once.
    context = chromium.new_context(viewport={"width": 1280, "height": 720})
    context.add_init_script(_STILL + _NO_FRAMES)
    # The tabs share this one's process, which so lives on and keeps the scripts compiled.
    context.new_page().goto(f"{server}/_stcore/health")
    yield context
    context.close()


@pytest.fixture
def dashboard(profile, server, request):
    yield from _watched_tab(profile, server, request.node.get_closest_marker("frames"))


@pytest.fixture
def endless_dashboard(profile, tmp_path):
    """A tab on a server whose long jobs end only when they are stopped."""
    with serve(tmp_path / "log.txt", module="tests.browser.endless_jobs") as url:
        yield from _watched_tab(profile, url)


def _watched_tab(profile, server, frames=None):
    """A tab that fails the test if it showed a traceback or asked for anything off loopback."""
    tab = Dashboard(profile.new_page(), server)
    if frames:
        tab.page.add_init_script("window.wantsFrames = true")
    clear_storage(tab.page, server)
    yield tab
    tracebacks = tab.page.get_by_test_id("stException").all_inner_texts()
    tab.page.close()
    assert tracebacks == []
    assert tab.outside_requests == []
