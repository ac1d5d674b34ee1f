import threading

import pytest

from ccdea_app.ui import background
from ccdea_app.ui.background import Job
from ccdea_app.ui.cache import Cache
from ccdea_core import CcdeaError

PATIENCE = 60


def endless(started):
    def work(progress):
        started.set()
        while True:
            progress(1, 4)
            threading.Event().wait(0.001)

    return work


def test_the_cache_forgets_the_least_recently_used_first():
    cache = Cache(most_entries=2, most_weight=100)
    cache.put("a", "A", 1)
    cache.put("b", "B", 1)
    cache.get("a")
    cache.put("c", "C", 1)
    assert [cache.get(key) for key in "abc"] == ["A", None, "C"]


def test_the_cache_keeps_within_its_weight_but_always_holds_the_newest():
    cache = Cache(most_entries=10, most_weight=100)
    cache.put("a", "A", 60)
    cache.put("b", "B", 40)
    assert len(cache) == 2
    cache.put("huge", "H", 500)
    assert (len(cache), cache.get("huge")) == (1, "H")


def test_a_job_hands_back_its_error():
    def refuse(progress):
        raise CcdeaError("No.")

    job = Job(refuse, long=True)
    assert job.wait(PATIENCE)
    with pytest.raises(CcdeaError, match="No"):
        job.outcome()


def test_a_long_job_holds_up_other_long_ones_until_stopped_but_no_quick_one():
    started = threading.Event()
    first = Job(endless(started), long=True)
    assert started.wait(PATIENCE)
    second, quick = Job(lambda _: "long", long=True), Job(lambda _: "quick", long=False)
    assert quick.wait(PATIENCE)
    assert (quick.outcome(), second.queued) == ("quick", True)
    first.stop()
    assert second.wait(PATIENCE)
    assert (first.outcome(), second.outcome()) == (None, "long")


def test_a_job_that_nobody_asks_after_gives_up(monkeypatch):
    monkeypatch.setattr(background, "ABANDONED_AFTER", 0.01)
    job = Job(endless(threading.Event()), long=False)
    assert job.wait(PATIENCE)
    assert job.stopped
