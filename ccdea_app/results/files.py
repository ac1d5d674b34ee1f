"""Any kind of result as a file, chosen by suffix."""

from contextlib import suppress

import pandas as pd

from ccdea_app.analyses.outcome import Presentation
from ccdea_app.exports import FORMATS, csv_bytes
from ccdea_app.exports.findings import in_words, with_unit
from ccdea_app.exports.latex import latex_document
from ccdea_app.exports.report import summary_page
from ccdea_app.exports.script import python_script
from ccdea_app.exports.sheets import settings_sheet, tables_workbook
from ccdea_app.study import save_study
from ccdea_app.study.rows import Rows
from ccdea_core import CcdeaError

ONE_TABLE = (".csv", ".xlsx", ".tex")


def file_content(shown: Presentation, suffix: str, table: str | None = None) -> bytes:
    """Return the file with this suffix: of the whole result, or of another table than its first."""
    if suffix not in FORMATS:
        raise CcdeaError(f"The file's name must end in one of {' '.join(FORMATS)}.")
    first = next(iter(shown.kind.tables))
    if table not in (None, first) and suffix not in ONE_TABLE:
        raise CcdeaError(f"The table “{table}” can go to a .csv, .xlsx or .tex file only.")
    name = table or first
    if name == first and suffix in shown.kind.files:
        return shown.kind.files[suffix](shown)
    if suffix == ".csv":
        return csv_bytes(shown.table(name))
    if suffix == ".json":
        return save_study(shown.whole_study)
    if suffix == ".py":
        work = shown.kind.work(shown)
        return python_script(shown.whole_study, work._replace(solver=shown.basis.solver))
    if suffix == ".tex":
        return latex_document(_for_people(shown, name), _title(name), shown.description())
    return _workbook(shown, name, name == first) if suffix == ".xlsx" else _report(shown, name)


def _title(name: str) -> str:
    return name.replace("-", " ").capitalize()


def _for_people(shown: Presentation, name: str) -> pd.DataFrame:
    table = shown.table(name)
    if name in shown.kind.by_variable:
        return table.set_axis(["Unit", *table.columns[1:]], axis="columns")
    answers = table.select_dtypes(bool).map(lambda holds: "Yes" if holds else "No")
    return in_words(table.assign(**dict(answers)))


def _notes(shown: Presentation) -> list[str]:
    result = shown.result
    own = result.attrs["notes"] if isinstance(result, pd.Series) else getattr(result, "notes", ())
    source = shown.restated.study.source
    read = source.notes_by_period if shown.kind.by_period else source.notes
    return list(dict.fromkeys([*read, *own]))


def _workbook(shown: Presentation, name: str, whole: bool) -> bytes:
    settings = [*shown.description().items(), *(("Note", note) for note in _notes(shown))]
    sheets = {_title(name): _for_people(shown, name), "Settings": settings_sheet(settings)}
    if whole:
        others = [other for other in shown.kind.tables if other != name]
        sheets |= {_title(other): _for_people(shown, other) for other in others}
        data = shown.basis.data
        sheets["Data"] = Rows(data).frame if shown.kind.by_period else with_unit(data.frame, "Unit")
    return tables_workbook(sheets)


def _report(shown: Presentation, name: str) -> bytes:
    charts = []
    for chart in shown.kind.charts:
        with suppress(CcdeaError):  # one that this result cannot fill
            charts.append(shown.chart(chart))
    title = f"{shown.kind.title}: {shown.restated.study.source.file.name}"
    table = _for_people(shown, name)
    return summary_page(title, shown.description(), _notes(shown), charts, _title(name), table)
