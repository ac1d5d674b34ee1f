"""The scripts of `ccdea_app.live` as a Streamlit component."""

from collections.abc import Callable
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, Literal

import streamlit as st
from streamlit.components.v1 import declare_component

from ccdea_app.live.packing import pack
from ccdea_app.live.scripts import STYLE_SHEET, joined_script

_LOADER = """export default async (component) => {
  if (!window.ccdeaMount) await new Promise((done) => addEventListener("ccdea-loaded", done));
  return window.ccdeaMount(component);
};
"""


def send_scripts() -> None:
    """Send the scripts that `mount` needs. Call it once a run, where nothing is displayed."""
    st.html(STYLE_SHEET)
    st.components.v2.component("ccdea_scripts", js=joined_script("dashboard"))()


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
        "plotly": _plotly_url(),
    }
    component(key=key, data=data, width=width, on_sent_change=receive)


def _plotly_url() -> str:
    # Only a v1 component can serve a folder of another package.
    folder, release = _installed_plotly()
    return f"component/{declare_component('plotly', folder).name}/plotly.min.js?v={release}"


@cache
def _installed_plotly() -> tuple[Path, str]:
    spec = find_spec("plotly")
    return Path((spec and spec.origin) or "").parent / "package_data", version("plotly")
