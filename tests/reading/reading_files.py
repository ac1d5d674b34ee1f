"""Small files for the reading tests."""

import io
import zipfile
from pathlib import Path
from xml.sax.saxutils import escape

import xlsxwriter

from ccdea_core import guess_roles, inspect_table, prepare

ROOT = Path(__file__).parents[2]
AWKWARD = ROOT / "tests/data/awkward_files"
FIELD = ROOT / "tests/data/field_files"
XLS = ROOT / "tests/data/workbooks/branches.xls"

HEADER = ["Branch", "Staff", "Costs", "Loans"]
UNITS = [
    ["North", 12.5, 1840.25, 310],
    ["South", 20, 3125.5, 402],
    ["East", 9, 1210, 265],
    ["West", 15.5, 2590.75, 240],
]
TABLE = [HEADER, *UNITS]


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def read(content, **options):
    return inspect_table(content.encode() if isinstance(content, str) else content, **options)


def cells(reading):
    return [list(reading.frame.columns), *reading.frame.to_numpy().tolist()]


def prepared(content, period=None, leave_out=(), **stated):
    frame = read(content).frame
    return prepare(frame, guess_roles(frame, **stated).roles, period=period, leave_out=leave_out)


def xlsx(sheets, finish=lambda book, sheet: None):
    """A workbook from rows, or from a mapping of sheet name to rows."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet": sheets}).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        finish(book, sheet)
    return file.getvalue()


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def unzipped(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def ods_row(row, repeated=1):
    """Cells are numbers, texts, or a cell's own XML."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<table:"):
            return value
        body = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{body}</table:table-cell>'

    start = f'<table:table-row table:number-rows-repeated="{repeated}">'
    return f"{start}{''.join(map(cell, row))}</table:table-row>"


def ods(rows, more=""):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text", "manifest")
    )
    table = f'<table:table table:name="Sheet">{"".join(map(ods_row, rows))}{more}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": f"<manifest:manifest {spaces}/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )
