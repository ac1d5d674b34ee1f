"""How the file was read, and the means to change each choice."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import streamlit as st

from ccdea_app.common import text
from ccdea_app.study import DataFile, DataSource, ReadOptions
from ccdea_app.ui.pages.data.steps import show_offers, show_row_rules, show_steps, try_reading
from ccdea_app.ui.tab import state
from ccdea_app.ui.widgets import controls
from ccdea_app.ui.widgets.display import show_table
from ccdea_app.ui.widgets.sections import show_folded
from ccdea_core import AmbiguousFileError, CcdeaError, Reading, ReadingError

_SEPARATORS = {",": "Comma", ";": "Semicolon", "\t": "Tab", "|": "Bar", " ": "Spaces"}
_DECIMALS = {".": "Point (1,234.5)", ",": "Comma (1.234,5)"}
_ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (1252)",
    "cp1250": "Central European (1250)",
    "cp1251": "Cyrillic (1251)",
    "cp1253": "Greek (1253)",
    "cp1254": "Turkish (1254)",
    "cp1255": "Hebrew (1255)",
    "cp1256": "Arabic (1256)",
    "cp1257": "Baltic (1257)",
    "cp1258": "Vietnamese (1258)",
    "cp874": "Thai (874)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (949)",
    "mac_roman": "Mac Roman",
}
_CHOICE_LABELS: Mapping[str, Mapping[Any, str]] = {
    "separator": _SEPARATORS,
    "decimal": _DECIMALS,
    "encoding": _ENCODINGS,
    "header_row": {0: "No header", **{row: f"Row {row}" for row in range(1, 31)}},
}
_LABELS = {
    "sheet": "Sheet",
    "header_row": "Header row",
    "separator": "Separator",
    "decimal": "Decimal mark",
    "encoding": "Encoding",
}


def show_reading(source: DataSource) -> bool:
    """Show how the file was read or why it was not, and return whether there is a table."""
    file = source.file
    try:
        reading = file.reading
    except CcdeaError as error:
        _show_reading_error(file, error)
        return False
    if reading is None:
        _show_saved(source)
        return True
    asked = {*reading.offers.values(), *(question.note for question in reading.questions)}
    if notes := [note for note in reading.notes if note not in asked]:
        st.info("\n\n".join(map(text.markdown, notes)))
    show_offers(reading)
    label = f"**How it was read.** {text.markdown(reading.summary)}{_steps_taken(file)}"
    label = label if file.sample is None else "How it was read"
    show_folded(label, lambda: _show_choices(source, reading), "reading")
    if message := state.session().problems.pop("reading", None):
        st.error(text.markdown(f"That change was not made. {message}"))
    return True


def _show_choices(source: DataSource, reading: Reading) -> None:
    file = source.file
    _show_options(file.options, reading, reading.sheets)
    if file.sample is None:
        show_steps(file, reading, reading.sheets)
    _show_rows(file.options, reading)
    show_row_rules(source)
    st.caption(f"The top of the file{', transposed' if reading.transposed else ' as it stands'}")
    preview = reading.preview.rename(columns=str).rename_axis("Row")
    show_table(preview, "The first rows of the file", hide_index=False, height=220)


def _steps_taken(file: DataFile) -> str:
    return f" Steps: {text.markdown('; '.join(file.steps))}." if file.steps else ""


def _show_saved(source: DataSource) -> None:
    label = f"**How it was read.** From a saved analysis.{_steps_taken(source.file)}"
    with st.expander(label, key="saved reading"):
        st.caption(
            "The analysis holds the table as it was read. To read it again, upload the file."
        )
        show_row_rules(source)


def _show_reading_error(file: DataFile, error: CcdeaError) -> None:
    name = file.name
    if isinstance(error, AmbiguousFileError) and error.option:
        st.warning(text.markdown(error), title=f"A question about {text.markdown(name)}")
        with st.container(horizontal=True):
            for choice in error.choices:
                words = text.markdown(_CHOICE_LABELS.get(error.option, {}).get(choice, choice))
                st.button(words, type="primary", on_click=try_reading, args=(error.option, choice))
    else:
        st.error(text.markdown(error), title=f"{text.markdown(name)} could not be read")
    if isinstance(error, ReadingError):
        _show_options(file.options, None, error.sheets)
        show_steps(file, None, error.sheets)


def _show_options(options: ReadOptions, reading: Reading | None, sheets: tuple[str, ...]) -> None:
    shown = ["sheet", "header_row", "decimal"]
    if not sheets:
        shown = ["header_row", "separator", "decimal", "encoding"]
    if reading and reading.format not in ("text", "workbook"):
        shown = ["sheet"] if sheets else []
        if reading.encoding:
            shown.append("encoding")
    with st.grid(4, min_column_width=150):
        for option in shown:
            words = dict(_CHOICE_LABELS.get(option) or zip(sheets, sheets, strict=True))
            stated, used = getattr(options, option), getattr(reading, option, None)
            if stated is not None:
                words.setdefault(stated, str(stated))
            found = "" if stated is not None or used is None else f": {words.get(used, used)}"
            choices = {None: f"Automatic{found}", **words}
            controls.select(_LABELS[option], option, choices, stated, partial(try_reading, option))


def _show_rows(options: ReadOptions, reading: Reading) -> None:
    left_out = reading.left_out
    if len(left_out):
        st.caption("Rows left out")
        table = left_out.rename_axis("Row").rename(columns={"text": "Text", "reason": "Why"})
        show_table(table, "Rows left out, and why", hide_index=False)
    dropped = [row for row in left_out.index if row not in options.skip_rows]
    choices: dict[str, tuple[str, Sequence[int]]] = {
        "keep_rows": ("Keep these rows after all", dropped),
        "skip_rows": ("Also leave out these rows", [row for row in reading.rows if row]),
    }
    with st.container(horizontal=True):
        for option, (label, rows) in choices.items():
            stated = getattr(options, option)
            # Only the first and last rows of a long file are offered: titles and totals are there.
            offered = sorted({*map(int, rows[:500]), *map(int, rows[-500:]), *stated})
            change = partial(try_reading, option)
            controls.several(label, option, offered, stated, change, placeholder="Row numbers")
