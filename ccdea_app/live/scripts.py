"""The browser's modules, joined into one script so that there is nothing to fetch or build."""

import re
from functools import cache
from pathlib import Path
from typing import Literal

_FOLDER = Path(__file__).parent / "browser"
STYLE_SHEET = _FOLDER / "parts.css"
# Each imports only those before it. Once joined they share one scope, so their names must differ.
_MODULES = ("frames", "move_points", "chart", "counts", "slider")


@cache
def joined_script(entry: Literal["dashboard", "report"]) -> str:
    """Return the shared modules and the entry module as one, without their imports."""
    modules = "".join((_FOLDER / f"{name}.js").read_text("utf-8") for name in (*_MODULES, entry))
    return re.sub(r"(?m)^import .*\n", "", modules)
