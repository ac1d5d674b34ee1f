"""The user's work outlasts its session, stays in its own tab and browser, and can be forgotten."""

import contextlib
import random
import re
from dataclasses import replace
from functools import partial
from urllib.parse import urlsplit

from ccdea_app.sharing.class_link import packed_study
from ccdea_app.sharing.saved import save_study
from ccdea_app.study import CellEdit, Pin, Settings, upload_study
from tests.browser.driver import PATIENCE, ROOT, Dashboard, serve
from tests.browser.proxy import Proxy

BRANCHES = ROOT / "tests" / "data" / "awkward_files" / "role_prefixes.csv"
SCHOOLS = "49 units"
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


def wait_until_kept(tab, title):
    """The browser stores the work after the page is drawn, which a script can outrun."""
    for _ in range(PATIENCE * 10):
        if any(record["title"] == title for record in stored(tab)):
            return
        tab.page.wait_for_timeout(100)
    raise AssertionError(f"{title} was not stored.")


def heard(tab):
    """Return a list that gathers every message from the server to the tab."""
    frames = []
    tab.page.on("websocket", lambda socket: socket.on("framereceived", lambda f: frames.append(f)))
    return frames


def mention(frames, words):
    return any(words.encode() in frame for frame in frames)


def level(tab):
    return tab.field("Noise level c").input_value()


@contextlib.contextmanager
def new_tab(profile, url):
    with profile.new_page() as page:
        yield Dashboard(page, url)


def test_a_reload_a_long_disconnection_and_a_restart_lose_nothing(profile, server, tmp_path):
    study = upload_study(BRANCHES.name, BRANCHES.read_bytes())
    roles = study.source.roles_in_force
    roles[list(roles)[-1]] = "ignore"
    source = replace(study.source, roles=roles, edits=(CellEdit(0, list(roles)[1], 13.5),))
    study = replace(study, source=source, pinned={"Mine": Pin(Settings(rts="vrs"), source.choices)})
    (tmp_path / "work.json").write_bytes(save_study(study))
    with (
        contextlib.ExitStack() as running,
        contextlib.closing(Proxy(None)) as proxy,
        new_tab(profile, proxy.url) as tab,
    ):
        short_expiry = serve(tmp_path / "log.txt", "--server.disconnectedSessionTTL=0")
        first = proxy.target = running.enter_context(short_expiry)
        frames = heard(tab)
        tab.open("/data").upload(tmp_path / "work.json")
        wait_until_kept(tab, BRANCHES.name)
        assert mention(frames, SCHOOLS)
        frames.clear()
        tab.reload().see("You have corrected 1 cell")
        assert not mention(frames, SCHOOLS)

        # First the session expires. Then the server is killed, and another takes its address.
        sleep = partial(tab.page.wait_for_timeout, 1500)
        for meanwhile, target, c in ((sleep, first, "0.04"), (running.close, server, "0.05")):
            tab.fill("Noise level c", c)
            frames.clear()
            with tab.redraw():
                proxy.cut()
                meanwhile()
                proxy.target = target
            assert mention(frames, "Fetching your work"), "the session should have ended"
            assert not mention(frames, SCHOOLS)
            assert level(tab) == c

        tab.click("Save and share")
        study = replace(study, settings=replace(study.settings, c=0.05, suggested=None))
        assert tab.download(re.compile("Saved analysis")) == save_study(study)
        assert tab.page.url == f"{proxy.url}/data"
        assert len(stored(tab)) == 1


def test_tabs_and_browsers_keep_apart_until_all_is_forgotten(dashboard, profile, chromium):
    frames = heard(dashboard)
    dashboard.open("/data").upload(BRANCHES)
    dashboard.go_to("Unit")
    parts = stored(dashboard, "parts")
    assert [mention(frames, part) for part in parts] == [True]
    frames.clear()
    dashboard.fill("Risk α", 0.95)

    # A window that a page opens starts with a copy of its sessionStorage, as a duplicate does.
    with dashboard.page.expect_popup() as opened:
        dashboard.page.evaluate("void window.open(location.href)")
    with opened.value as page:
        twin = Dashboard(page, dashboard.url).settled()
        assert twin.field("Risk α").input_value() == "0.95"
        twin.fill("Noise level c", 0.04)
        assert level(dashboard.reload()) == "0.02"
        assert not any(mention(frames, part) for part in parts), "a file should travel once"
        twin.fill("Noise level c", 0.05)
        assert len(stored(twin)) == 2

    with chromium.new_context() as elsewhere, new_tab(elsewhere, dashboard.url) as stranger:
        frames = heard(stranger)
        stranger.open("/data").see(SCHOOLS)
        assert not any(mention(frames, words) for words in ("prefixes", OFFER, "Fetching"))

    with new_tab(profile, dashboard.url) as later:
        later.open("/data?sample=rice").see(OFFER)
        later.see("43 units")
        later.click("Continue with it")
        assert level(later) == "0.05"
        later.see("How it was read")

        later.click("Save and share")
        later.click("Forget my data")
        later.page.get_by_role("button", name="Forget it all").click()
        for tab in (later, dashboard):
            tab.see("Your data are forgotten")
            tab.see(SCHOOLS)
    assert stored(dashboard) == stored(dashboard, "parts") == []
    assert not any(str(urlsplit(dashboard.url).port) in each["name"] for each in profile.cookies())


def test_work_that_is_refused_damaged_or_too_large_says_so(dashboard, tmp_path):
    asked = []
    dashboard.page.on("dialog", lambda dialog: (asked.append(dialog.type), dialog.accept()))
    dashboard.open("/data").upload(BRANCHES)
    wait_until_kept(dashboard, BRANCHES.name)
    full = "() => {throw new DOMException('', 'QuotaExceededError')}"
    dashboard.page.evaluate(f"void (IDBObjectStore.prototype.put = {full})")
    dashboard.fill("Noise level c", 0.04)
    dashboard.see("cannot be kept in your browser: its storage is full or blocked")
    dashboard.reload().see("did not keep your last changes")
    assert level(dashboard) == "0.02"

    stored(dashboard, "parts", "text => text.slice(4)")
    dashboard.reload().see(re.compile("kept in this browser is damaged.*a sample, not your data"))

    (tmp_path / "large.bin").write_bytes(random.Random(0).randbytes(16_000_000))
    dashboard.upload(tmp_path / "large.bin")
    dashboard.see("cannot be kept in your browser: it is too large")
    dashboard.reload().see(re.compile("was not kept by the browser.*a sample, not your data"))
    assert asked == ["beforeunload"] * 2


def test_work_is_deleted_after_thirty_unused_days(dashboard):
    dashboard.open("/data").upload(BRANCHES)
    wait_until_kept(dashboard, BRANCHES.name)
    aged = "record => ({{...record, time: Date.now() - {} * 24 * 3600 * 1000}})".format
    stored(dashboard, change=aged(29.9))
    dashboard.reload().see(BRANCHES.name)
    stored(dashboard, change=aged(30.1))
    dashboard.reload().see("was not kept by the browser")
    assert stored(dashboard) == stored(dashboard, "parts") == []


def test_a_link_with_a_table_survives_a_reload_and_sets_own_work_aside(dashboard, tmp_path):
    (tmp_path / "mine.csv").write_text("Unit,(I)x,(O)y\nA,1,2\nB,2,3\nC,4,4\n")
    dashboard.open("/data").upload(tmp_path / "mine.csv")
    wait_until_kept(dashboard, "mine.csv")
    dashboard.reload().see("has 3 units")
    handed = upload_study("class.csv", b"Unit,(I)x,(O)y\nP,1,2\nQ,2,3\n")
    dashboard.open(f"/data?table={packed_study(handed)}").see("This table came with the link")
    assert "table=" not in dashboard.page.url
    wait_until_kept(dashboard, "class.csv")
    dashboard.reload().see("has 2 units")
    dashboard.click("Back to mine.csv")
    dashboard.see("has 3 units")
