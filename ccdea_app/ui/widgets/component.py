"""The scripts of `ccdea_app.live` as a Streamlit component."""

from collections.abc import Callable
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

import streamlit as st
from streamlit.components.v1 import declare_component

from ccdea_app import live
from ccdea_app.live.packing import pack

SCRIPTS = Path(live.__file__).parent / "browser"
_LOADER = """export default async (component) =>
  (await import(new URL(component.data.script, document.baseURI))).mount(component);
"""


def mount(
    kind: Literal["chart", "pictures", "counts", "slider", "frames"],
    name: str,
    view: Any = None,
    on_send: Callable[[Any], object] | None = None,
    width: Literal["stretch", "content"] = "stretch",
) -> None:
    """Show a part that `browser/dashboard.js` draws. `on_send` gets what the part sends back."""
    key = f"part {kind} {name}".replace("_", "-")  # Streamlit reserves two underscores in a row

    def receive() -> None:
        # Its state is gone if the page changed while the message was on its way.
        sent = st.session_state.get(key, {}).get("sent")
        if on_send and sent is not None:
            on_send(sent)

    # Registered on each use, since a process may hold one Streamlit runtime after another.
    component = st.components.v2.component(
        "ccdea", html='<div class="ccdea"></div>', js=_LOADER, isolate_styles=False
    )
    data = {
        "kind": kind,
        "name": name,
        "view": pack(view),
        "answers": on_send is not None,
        "script": f"{_served('scripts', SCRIPTS)}/dashboard.js",
        "plotly": f"{_served('plotly', _plotly_folder())}/plotly.min.js",
    }
    component(key=key, data=data, width=width, on_sent_change=receive)


def _served(name: str, folder: Path) -> str:
    # This is the one public way to have a folder served. A v2 component's own files must be
    # those of a built package, and Plotly's are not ours.
    return f"component/{declare_component(name, folder).name}"


@cache
def _plotly_folder() -> Path:
    spec = find_spec("plotly")
    return Path((spec and spec.origin) or "").parent / "package_data"
