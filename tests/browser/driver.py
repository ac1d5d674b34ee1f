"""Start the dashboard on loopback and work it as a user does."""

import contextlib
import re
import shutil
import socket
import subprocess
import sys
import time
import urllib.request
from pathlib import Path
from urllib.parse import urlsplit

ROOT = Path(__file__).resolve().parents[2]
PATIENCE = 90  # seconds; only a failing test waits this long
_POLL = 50  # milliseconds; by default every check asks for a frame, which is drawn without a GPU

_QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# The script that updates the address differs with each run. Streamlit's own "running" state will
# not do: on a busy machine a quick run ends before the browser has shown that it began.
_RUN = "document.querySelector('.st-key-address')?.textContent || ''"
SETTLED = f"""before => ![before, ''].includes({_RUN})
  && document.querySelector('[data-test-script-state=notRunning]')
  && document.querySelector('h1')
  && !document.querySelector('[data-stale=true], [data-testid=stSkeleton]')
  && !document.querySelector('.ccdea:not([data-drawn])')"""

# A transaction waits its turn behind those of the page. A database that is missing must stay so.
_AFTER_WRITES = """async () => {
  if (!(await indexedDB.databases()).some(({name}) => name === 'ccdea')) return;
  await new Promise(done => indexedDB.open('ccdea').onsuccess = ({target: {result}}) =>
    result.transaction('records', 'readwrite').oncomplete = () => done(result.close()));
}"""


def find_chromium():
    names = ("chromium-headless-shell", "chromium", "chromium-browser")  # the lightest first
    return next(filter(None, map(shutil.which, names)), None)


def launch_chromium(playwright, path, *flags):
    return playwright.chromium.launch(executable_path=path, args=[*_QUIET_FLAGS, *flags])


def clear_storage(page, url):
    """Leave the profile as if it had kept no work, but with its scripts still cached."""
    wanted = {"origin": url, "storageTypes": "cookies,indexeddb,local_storage"}
    page.context.new_cdp_session(page).send("Storage.clearDataForOrigin", wanted)


@contextlib.contextmanager
def serve(log_path, *flags, module="streamlit", root=ROOT):
    """Run `streamlit run app.py` of this checkout on a free port, and yield its address."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", module, "run", str(root / "app.py")]
    command += ["--server.address=127.0.0.1", f"--server.port={port}", "--server.headless=true"]
    command += ["--server.fileWatcherType=none", *flags]
    url = f"http://127.0.0.1:{port}"
    with log_path.open("w") as log:
        process = subprocess.Popen(command, cwd=root, stdout=log, stderr=subprocess.STDOUT)
        try:
            _wait_until_healthy(url, process, log_path)
            yield url
        finally:
            process.kill()
            process.wait()


def _wait_until_healthy(url, process, log_path):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        with contextlib.suppress(OSError), direct.open(f"{url}/_stcore/health", timeout=5):
            return
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(0.1)
    raise RuntimeError(f"The server did not start:\n{log_path.read_text()}")


class Dashboard:
    """A browser tab. Each action returns once the page has finished redrawing."""

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.main = page.get_by_test_id("stMain")
        self.sidebar = page.get_by_test_id("stSidebar")
        self.charts = self.main.locator(".js-plotly-plot")
        self.outside_requests = []
        page.set_default_timeout(PATIENCE * 1000)
        page.on("request", self._note_request)
        page.on("websocket", self._note_request)

    def _note_request(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.hostname != "127.0.0.1":
            self.outside_requests.append(request.url)

    @contextlib.contextmanager
    def redraw(self):
        """Wait for the run of the script that the enclosed action starts."""
        before = self.page.evaluate(_RUN)
        yield
        self.page.wait_for_function(SETTLED, arg=before, polling=_POLL)

    def open(self, path="/"):
        self.page.goto(self.url + path)
        return self.settled()

    def reload(self):
        self.page.evaluate(_AFTER_WRITES)
        self.page.reload()
        return self.settled()

    def settled(self):
        self.page.wait_for_function(SETTLED, arg="", polling=_POLL)
        return self

    def go_to(self, title):
        with self.redraw():
            self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()

    def click(self, name, role="button"):
        with self.redraw():
            self.page.get_by_role(role, name=name).first.click()

    def fill(self, label, value):
        """Type into the number or text field with this label, and press Enter."""
        field = self.field(label)
        with self.redraw():
            field.fill(str(value))
            field.press("Enter")

    def field(self, label):
        return self.page.locator("input").and_(self.page.get_by_label(label, exact=True)).first

    def choose(self, label, option):
        """Pick an option of the select box with this label."""
        if self.field(label).input_value() == option:
            return
        self.field(label).click()
        self.field(label).fill(option)
        with self.redraw():
            self.page.get_by_role("option", name=option, exact=True).first.click()

    def upload(self, path, within=None):
        with self.redraw():
            (within or self.main).locator("input[type=file]").first.set_input_files(path)

    def download(self, name):
        """Click a download button, and return the file's bytes."""
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name).first.click()
        return Path(started.value.path()).read_bytes()

    def see(self, words):
        """Wait until the words, or a pattern, are on show."""
        self.page.get_by_text(words).filter(visible=True).first.wait_for()

    def slider(self, name):
        """The slider with these words in its name, once the page has the frames to follow it."""
        slider = self.page.get_by_role("slider", name=name)
        self.page.locator(".ccdea-ready").filter(has=slider).wait_for()
        return slider

    def traces(self, chart=0):
        """The traces of a chart on the page, with their arrays as Plotly decoded them."""
        return self.charts.nth(chart).evaluate(
            """chart => chart._fullData.map(trace => ({name: trace.name, ...Object.fromEntries(
                 ['x', 'y', 'text'].map(key => [key, Array.from(trace[key] || [])]))}))"""
        )

    def see_cell(self, unit, heading, number):
        """Wait until a unit's row has this number, in the first table with the heading."""
        headed = self.page.locator("th", has_text=heading)
        table = self.main.locator("table[role=grid]", has=headed).first
        name = self.page.locator("td", has_text=re.compile(f"^{re.escape(unit)}$"))
        cells = table.locator("tr", has=name).locator("td")
        cells.first.wait_for(state="attached")
        place = table.locator("th").all_text_contents().index(heading)
        shown = re.compile(f"^{re.escape(str(number))}0*$")
        cells.nth(place).filter(has_text=shown).wait_for(state="attached")
