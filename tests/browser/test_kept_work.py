"""The user's work outlasts its session, stays in its own tab and browser, and can be forgotten."""

import contextlib
import json
import random
import re

from tests.browser.driver import ROOT, Dashboard, serve
from tests.browser.proxy import Proxy

BRANCHES = ROOT / "tests" / "data" / "awkward_files" / "role_prefixes.csv"
OFFER = "Your last work in this browser"
_IN_STORE = """([name, change]) => new Promise(resolve => {
  const opening = indexedDB.open('ccdea');
  opening.onsuccess = () => {
    const found = [], transaction = opening.result.transaction(name, 'readwrite');
    transaction.objectStore(name).openCursor().onsuccess = ({target: {result: cursor}}) => {
      if (!cursor) return;
      found.push(cursor.value);
      if (change) cursor.update(eval(change)(cursor.value));
      cursor.continue();
    };
    transaction.oncomplete = () => resolve(found, opening.result.close());
  };
})"""


def stored(tab, name="records", change=None):
    return tab.page.evaluate(_IN_STORE, [name, change])


def heard(tab):
    """Return a list that gathers every message from the server to the tab."""
    frames = []
    tab.page.on("websocket", lambda socket: socket.on("framereceived", lambda f: frames.append(f)))
    return frames


def mention(frames, words):
    return any(words.encode() in frame for frame in frames)


def level(tab):
    return tab.field("Noise level c").input_value()


def saved(tab):
    tab.click("Save and share")
    content = tab.download(re.compile("Saved analysis"))
    with tab.redraw():
        tab.page.keyboard.press("Escape")
    return json.loads(content)


@contextlib.contextmanager
def new_tab(profile, url):
    with profile.new_page() as page:
        yield Dashboard(page, url)


def test_a_reload_a_long_disconnection_and_a_restart_lose_nothing(profile, server, tmp_path):
    with (
        serve(tmp_path / "log.txt", "--server.disconnectedSessionTTL=1") as first,
        contextlib.closing(Proxy(first)) as proxy,
        new_tab(profile, proxy.url) as tab,
    ):
        frames = heard(tab)
        # Streamlit goes on sending the link that a page came with, long after the address changed.
        tab.open("/data?sample=schools&c=1").upload(BRANCHES)
        tab.main.get_by_text("How it was read").click()
        tab.choose("Decimal mark", "Point (1,234.5)")
        tab.choose("Deposits", "Ignore")
        tab.fill("Noise level c", 0.03)
        tab.go_to("Compare")
        tab.click("Pin this model")
        tab.go_to("Data")
        tab.fill("Risk α", 0.1)
        before = saved(tab)
        assert mention(frames, "49 units")
        frames.clear()

        tab.reload()
        assert saved(tab) == before
        tab.main.get_by_text("How it was read").click()
        assert tab.field("Decimal mark").input_value() == "Point (1,234.5)"
        tab.see("Previous data")

        # The second server has never heard of the tab, just as after a restart.
        for target, pause, c in ((first, 1500, 0.04), (server, 0, 0.05)):
            frames.clear()
            with tab.redraw():
                proxy.cut()
                tab.page.wait_for_timeout(pause)
                proxy.target = target
            assert mention(frames, "Fetching your work"), "the session should have ended"
            assert not mention(frames, "49 units")
            assert saved(tab) == before
            tab.fill("Noise level c", c)
            before["settings"]["c"] = c
        assert saved(tab.reload()) == before
        assert len(before["pinned"]) == 1
        assert not mention(frames, "49 units")
        assert tab.page.url == f"{proxy.url}/data"
        assert len(stored(tab)) == 1


def test_tabs_and_browsers_keep_apart_until_all_is_forgotten(dashboard, profile, chromium):
    dashboard.open("/data").upload(BRANCHES)
    dashboard.fill("Noise level c", 0.03)

    # A window that a page opens starts with a copy of its sessionStorage, as a duplicate does.
    with dashboard.page.expect_popup() as opened:
        dashboard.page.evaluate("void window.open(location.href)")
    twin = Dashboard(opened.value, dashboard.url).settled()
    assert level(twin) == "0.03"
    twin.fill("Noise level c", 0.04)
    assert level(dashboard.reload()) == "0.03"
    assert level(twin.reload()) == "0.04"

    twin.open("/data?sample=rice").see("43 units")
    twin.see(OFFER)
    twin.reload().see("43 units")
    twin.page.close()

    with chromium.new_context() as elsewhere, new_tab(elsewhere, dashboard.url) as stranger:
        frames = heard(stranger)
        stranger.open("/data").see("49 units")
        assert stored(stranger) == []
        assert not any(mention(frames, words) for words in (BRANCHES.stem, OFFER, "Fetching"))

    with new_tab(profile, dashboard.url) as later:
        later.open("/data").see(OFFER)
        later.see("49 units")
        later.click("Continue with it")
        assert level(later) == "0.04"

        later.click("Save and share")
        later.click("Forget my data")
        later.page.get_by_role("button", name="Forget it all").click()
        for tab in (later, dashboard):
            tab.see("Your data are forgotten")
            tab.settled().see("49 units")
    dashboard.go_to("Learn")
    assert stored(dashboard) == stored(dashboard, "parts") == []
    assert not any("ccdea" in cookie["name"] for cookie in profile.cookies())


def test_a_file_travels_once_and_damaged_storage_gets_a_message(dashboard, tmp_path):
    frames = heard(dashboard)
    dashboard.open("/data").upload(BRANCHES)
    dashboard.fill("Noise level c", 0.03)
    parts = stored(dashboard, "parts")
    assert len(parts) == 2  # with the schools, for Previous data
    frames.clear()
    dashboard.fill("Risk α", 0.95)
    dashboard.reload()
    assert dashboard.field("Risk α").input_value() == "0.95"
    assert not any(mention(frames, part) for part in parts)

    stored(dashboard, "parts", "text => text.slice(4)")
    dashboard.reload().see(re.compile("kept in this browser is damaged.*a sample, not your data"))
    dashboard.upload(BRANCHES)
    dashboard.reload().see(f"{BRANCHES.name} has")

    stored(dashboard, "records", "() => 7")
    dashboard.reload().see("kept in this browser is damaged")


def test_work_that_cannot_be_kept_says_so_at_the_time_and_afterwards(dashboard, tmp_path):
    asked = []
    dashboard.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    dashboard.open("/data").upload(BRANCHES)
    dashboard.fill("Noise level c", 0.03)
    stored(dashboard)  # waits its turn behind the write
    full = "() => {throw new DOMException('', 'QuotaExceededError')}"
    dashboard.page.evaluate(f"void (IDBObjectStore.prototype.put = {full})")
    dashboard.fill("Noise level c", 0.04)
    dashboard.see("cannot be kept in your browser: its storage is full or blocked")
    dashboard.reload().see("did not keep your last changes")
    assert level(dashboard) == "0.03"

    (tmp_path / "large.bin").write_bytes(random.Random(0).randbytes(16_000_000))
    dashboard.upload(tmp_path / "large.bin")
    dashboard.see("cannot be kept in your browser: it is too large")
    dashboard.reload().see(re.compile("was not kept by the browser.*a sample, not your data"))
    assert asked == ["beforeunload"] * 2
