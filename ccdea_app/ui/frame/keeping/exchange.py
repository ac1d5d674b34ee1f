"""The server's side of the exchange with `keeper.js`.

Every run tells the script the work as it stands and any open question, so a message that is lost
with a connection is made up for by the next. The script speaks only when it has to, because each
of its messages costs a run of the page.
"""

import secrets
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import streamlit as st

from ccdea_app.study import Study
from ccdea_app.ui.frame.address import given_link, link_query
from ccdea_app.ui.frame.keeping.packing import MOST_CHARACTERS, KeptWork, Packed, Packer
from ccdea_app.ui.tab import state
from ccdea_core import CcdeaError, __version__

_KEY = "keeper script"
_script = st.components.v2.component(
    "ccdea_keeper", js=Path(__file__).with_name("keeper.js").read_text("utf-8")
)
_SAMPLE_INSTEAD = "What you see is a sample, not your data."
_NEWS = {
    "lost": f"The work that this tab had was not kept by the browser. {_SAMPLE_INSTEAD}",
    "behind": "The browser did not keep your last changes. This is your work from before them.",
    "gone": "That work is no longer in this browser.",
    "forgotten": "Your data are forgotten: this browser keeps none of your work.",
    "unforgotten": "The browser's storage could not be cleared. Clear this site's data in the "
    "browser's settings.",
}


@dataclass
class Keeping:
    """Where the exchange stands in one session.

    Attributes
    ----------
    question
        What the script has yet to answer: for the tab's own work, or for the work on `offer`.
    waiting
        Whether the page is held back until it answers.
    untouched
        The study that the tab opened with, which needs no keeping; None once there is more.
    sent
        The names of the parts that the script should have.
    obstacle
        Why the work cannot be packed.
    refused
        Whether the browser refuses to store it.
    news
        A message for the user, until it is dismissed or other data are opened.
    """

    question: dict[str, Any] | None
    waiting: bool
    untouched: Study | None = None
    work: KeptWork | None = None
    packer: Packer = field(default_factory=Packer)
    packed: Packed = field(default_factory=lambda: Packed("", {}))
    sent: frozenset[str] = frozenset()
    obstacle: str = ""
    refused: bool = False
    offer: dict[str, str] | None = None
    news: str = ""
    studies_opened: int = 0
    confirming: bool = False
    forgetting: bool = False


def keeping() -> Keeping:
    """Return this session's state, which starts by asking for the tab's work."""
    if "keeping" not in st.session_state:
        question = _question(link=given_link())
        st.session_state["keeping"] = Keeping(
            question, waiting=st.context.cookies.get(_cookie()) == "1"
        )
    current: Keeping = st.session_state["keeping"]
    return current


def _cookie() -> str:
    """Name the cookie that says that work is stored; a browser without it need not be waited for.

    Storage belongs to a port, whereas cookies are shared by all of a host's ports.
    """
    return f"ccdea-keeps-work-{urlsplit(st.context.url or '').port or ''}"


def _question(**details: str) -> dict[str, Any]:
    return {"id": secrets.token_hex(8), "most": MOST_CHARACTERS, **details}


def take_offer() -> None:
    """Ask the browser for the work that it offered."""
    kept = keeping()
    if kept.offer:
        kept.question, kept.waiting, kept.offer = _question(offer=kept.offer["id"]), True, None


def exchange() -> None:
    """Hand the script the work and the open question."""
    kept = keeping()
    first = _KEY not in st.session_state
    work = None if kept.waiting else _work_to_store(kept)
    fresh = {name: text for name, text in kept.packed.parts.items() if name not in kept.sent}
    data = {
        "run": secrets.token_hex(4),  # the script runs only when its data change
        "cookie": _cookie(),
        "question": kept.question and {**kept.question, "waiting": kept.waiting},
        "work": work,
        "parts": fresh,
        "forget": kept.forgetting,
    }
    kept.sent = frozenset(kept.packed.parts)
    with st.container(key="keeper"):
        said = _script(
            key=_KEY,
            data=data,
            on_answer_change=_receive,
            on_missing_change=lambda: setattr(kept, "sent", frozenset()),
            on_refused_change=lambda: None,
        )
        _run_on_reconnecting()
    kept.refused = said.get("refused") is True
    # A page that outlived its session holds its work in memory, though it could set no cookie.
    if first and kept.refused and kept.question:
        kept.waiting = True


@st.fragment(run_every=7 * 24 * 3600)
def _run_on_reconnecting() -> None:
    """Do nothing, on a timer: Streamlit reruns a page that has one as soon as it reconnects.

    Otherwise the user's next edit would be what finds the session gone, and be lost with it.
    """


def _work_to_store(kept: Keeping) -> dict[str, Any] | None:
    session = state.session()
    if session.study is kept.untouched:
        return None
    work = kept.work
    if work is None or work.study is not session.study or work.replaced is not session.replaced:
        work = KeptWork(session.study, session.replaced)
        try:
            kept.packed, kept.obstacle = kept.packer.pack(work), ""
        except CcdeaError as error:
            kept.packed, kept.obstacle = Packed("", {}), str(error).strip(".")
        kept.work, kept.untouched = work, None
    return {
        "document": kept.packed.document,
        "parts": list(kept.packed.parts),
        "link": link_query(work.study),
        "title": work.own.source.file.name if work.own else "",
    }


def _receive() -> None:
    """Take in an answer. Anything at all may be in it."""
    kept, answer = keeping(), st.session_state.get(_KEY, {}).get("answer")
    question = kept.question
    if not (question and isinstance(answer, dict) and answer.get("id") == question["id"]):
        return
    kept.news = _NEWS.get(str(answer.get("news")), "")
    if offer := _texts(answer.get("offer")):
        kept.offer = {name: offer.get(name, "")[:200] for name in ("id", "title", "when")}
    if "document" in answer:
        try:
            work = kept.packer.unpack(str(answer["document"]), _texts(answer.get("parts")))
        except CcdeaError as error:
            cause = str(error).strip(".")[:300]
            kept.news = f"The work kept in this browser is damaged: {cause}. {_SAMPLE_INSTEAD}"
        else:
            _open(kept, work, offered="offer" in question)
            kept.sent = frozenset(_texts(answer.get("parts")))
    kept.question, kept.waiting = None, False
    kept.studies_opened = state.session().studies_opened


def _open(kept: Keeping, work: KeptWork, offered: bool) -> None:
    session = state.session()
    if offered or kept.work:
        state.start(work.own or work.study)
    else:
        session.study, session.replaced = work.study, work.replaced
    session.link_read, kept.untouched = True, None
    # Corrections go by position, and another release may find other rows in the same file.
    if work.release != __version__ and session.study.source.file.sample is None:
        kept.news += (
            f" Your work was kept by ccdea {work.release[:20]}, and its file was read again by "
            f"{__version__}. Check the table and any corrections on the Data page."
        )


def _texts(value: Any) -> dict[str, str]:
    entries = value.items() if isinstance(value, dict) else ()
    return {name: text for name, text in entries if isinstance(text, str)}
