"""A whole analysis as one JSON file.

The file holds the table as it was read, not the uploaded bytes: it reopens the same whatever a
later reader would guess, and a workbook's other sheets do not travel with it.
"""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ccdea_app.samples import SAMPLES
from ccdea_app.study.checks import check_settings, check_view
from ccdea_app.study.codec import ShapeError, decode, encode
from ccdea_app.study.settings import Settings, View
from ccdea_app.study.source import CellEdit, DataFile, DataSource
from ccdea_app.study.study import Study, sample_study
from ccdea_app.study.table import FrozenTable
from ccdea_core import LIMITS, ROLES, CcdeaError

FORMAT = "ccdea analysis"
VERSION = 1

_MOST = f"{LIMITS.file_bytes >> 20} MB"
# Except on Windows, Streamlit's uploader counts a million bytes to the megabyte.
_MOST_WRITTEN = (LIMITS.file_bytes >> 20) * 10**6
_JSON_OBJECT = re.compile(rb'(\xef\xbb\xbf)?\s*\{\s*"[^"\n]*"\s*:')


@dataclass(frozen=True)
class _Data:
    file_name: str
    sample: str | None
    roles: Mapping[str, str]
    edits: tuple[CellEdit, ...]
    left_out: tuple[str, ...]
    period: str | None
    table: FrozenTable


@dataclass(frozen=True)
class _Analysis:
    format: str
    version: int
    settings: Settings
    view: View
    pinned: Mapping[str, Settings]
    data: _Data


def is_saved_study(content: bytes) -> bool:
    """Tell JSON, which is taken for a saved analysis, from a table."""
    return _JSON_OBJECT.match(content) is not None


def save_study(study: Study) -> bytes:
    """Return the analysis as UTF-8 JSON, or raise a `CcdeaError` if it would not reopen."""
    source, file = study.source, study.source.file
    data = _Data(
        file.name,
        file.sample,
        source.roles_in_force,
        source.edits,
        source.left_out,
        source.period,
        FrozenTable(file.frame),
    )
    analysis = _Analysis(FORMAT, VERSION, study.settings, study.view, study.pinned, data)
    _check(analysis)
    entries = [
        f'"{key}": {json.dumps(value, ensure_ascii=False, separators=(",", ":"), allow_nan=False)}'
        for key, value in encode(analysis).items()
    ]
    content = ("{\n" + ",\n".join(entries) + "\n}\n").encode()
    if len(content) > _MOST_WRITTEN:
        raise CcdeaError(
            f"The analysis was not saved: it takes {len(content) / 10**6:,.1f} MB, and a file past "
            f"the limit of {_MOST} could not be reopened. Remove unused columns from the data, "
            "or pinned models that hold a covariance matrix."
        )
    return content


def open_study(content: bytes) -> Study:
    """Return the analysis in a saved file, or raise a `CcdeaError` that says what is wrong."""
    if len(content) > LIMITS.file_bytes:
        raise CcdeaError(f"The saved analysis is larger than the limit of {_MOST}.")
    document = _document(content)
    try:
        analysis = decode(_Analysis, document, "")
        _check(analysis)
    except (ShapeError, CcdeaError) as error:
        raise _damaged(str(error).strip(".")) from None
    data = analysis.data
    source = DataSource(_file(data), data.roles, data.edits, data.left_out, data.period)
    return Study(source, analysis.settings, analysis.view, analysis.pinned)


def _damaged(cause: str) -> CcdeaError:
    return CcdeaError(f"This saved analysis is damaged: {cause}.")


def _document(content: bytes) -> dict[str, Any]:
    foreign = CcdeaError("This file is not an analysis saved by ccdea.")
    try:
        document = json.loads(content, object_pairs_hook=_without_repeats)
    except CcdeaError:
        raise
    except (ValueError, RecursionError):
        if FORMAT.encode() in content[:200]:
            raise _damaged("it is cut short, or is no longer valid JSON") from None
        raise foreign from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise foreign
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise _damaged("it has no valid format version")
    if version > VERSION:
        raise CcdeaError(
            f"This analysis was saved by a newer ccdea, in format version {version}; this one "
            f"reads up to version {VERSION}. Update ccdea to open it."
        )
    return document


def _without_repeats(entries: list[tuple[str, Any]]) -> dict[str, Any]:
    named = dict(entries)
    if len(named) < len(entries):
        raise _damaged("an entry is given twice")
    return named


def _check(analysis: _Analysis) -> None:
    for settings in (analysis.settings, *analysis.pinned.values()):
        check_settings(settings)
    check_view(analysis.view)
    data, columns = analysis.data, analysis.data.table.columns
    known = {
        *ROLES,
        *(f"{kind} of {name}" for kind in ("deviation", "variance") for name in columns),
    }
    for column, role in data.roles.items():
        if column not in columns or role not in known:
            raise CcdeaError(f"The table has no column {column} that can be “{role}”.")
    for edit in data.edits:
        if edit.column not in columns or not 0 <= edit.row < len(data.table):
            raise CcdeaError(f"A correction in {edit.column} lies outside the table.")


def _file(data: _Data) -> DataFile:
    if data.sample is not None and data.sample in SAMPLES:
        sample = sample_study(data.sample).source.file
        if encode(FrozenTable(sample.frame)) == encode(data.table):
            return sample
    return DataFile(data.file_name, data.table)
