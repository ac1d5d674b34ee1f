"""Inspecting and patching a workbook's XML before calamine reads it.

python-calamine gives an error cell as empty, and a formula as whatever result was stored: none,
or a dummy 0. Such cells are turned into text here, so that a message can quote them. calamine also
reports neither the merged cells of ods, nor a sheet's extent until it has loaded the whole sheet.
"""

import re
import zipfile
from collections.abc import Callable
from io import BytesIO
from typing import NamedTuple
from xml.parsers import expat

UNCALCULATED = "=formula without a result"

_FORMULA = rb"\s*+<f(?: [^<>]*?)?(?:/>|>[^<]*+</f>)\s*+"
_NO_RESULT = re.compile(rb"<c([^<>/]*+)>" + _FORMULA + rb"(?:<v ?/>|<v>(0?)</v>)?\s*+</c>")
_REAL_RESULT = re.compile(rb"(?:</f>|<f [^<>]*/>)\s*+<v>(?!0?</v>|#)")
_XLSX_ERROR = re.compile(rb'(<c [^<>]*?)t="e"')
_PREFIX = re.compile(rb"<([\w.-]+):sheetData\b")
_FILLED = re.compile(rb"""<c\s(?:[^<>]*?\s)?r=["']([A-Z]+)(\d+)["'][^<>/]*+>\s*+<[vif]""")
# Up to column Z and row 699,999 a sheet is within the limits, and need not be measured.
_DISTANT_CELL = re.compile(rb"""r=["'][A-Z](?:[A-Z]|\d{7}|[7-9]\d{5})""")
_ODS_ERROR = re.compile(
    rb'office:value-type="\w+" office:(?:value="0"|string-value="")[^<>]*+>'
    rb"(?=<text:p>(?:#[A-Z]|Err:\d))"
)


class Survey(NamedTuple):
    """The workbook with its faulty cells as text, and what was found in each sheet.

    `extent` is the last filled row and column. A merged range is its top row, left column, bottom
    row and right column, from 0. `loads_all_sheets` is true if opening it loads every sheet.
    """

    content: bytes
    extent: dict[str, tuple[int, int]]
    merged: dict[str, list[tuple[int, int, int, int]]]
    loads_all_sheets: bool = False


def survey(content: bytes) -> Survey:
    """Look through an xlsx or ods workbook. Other formats are returned unchanged."""
    if not content.startswith(b"PK"):
        return Survey(content, {}, {})
    with zipfile.ZipFile(BytesIO(content)) as archive:
        parts = dict.fromkeys(archive.namelist())
        if "content.xml" in parts:
            xml, walk = archive.read("content.xml"), _OdsWalk()
            _each_tag(xml, walk.enter)
            patched = _ODS_ERROR.sub(b'office:value-type="string">', xml)
            changed = {} if patched == xml else {"content.xml": patched}
            return Survey(_rewritten(archive, changed) or content, walk.extent, walk.merged, True)
        extent, changed = {}, {}
        if "xl/workbook.xml" in parts:
            book = archive.read("xl/workbook.xml")
            for part, name in _sheet_parts(archive, book).items():
                xml = _without_prefix(archive.read(part))
                extent[name] = _extent(xml)
                if (patched := _errors_as_text(xml, book)) != xml:
                    changed[part] = patched
        return Survey(_rewritten(archive, changed) or content, extent, {})


def _each_tag(xml: bytes, enter: Callable[[str, dict[str, str]], None]) -> None:
    parser = expat.ParserCreate()
    parser.StartElementHandler = enter
    parser.Parse(xml.lstrip(), True)


def _rewritten(archive: zipfile.ZipFile, changed: dict[str, bytes]) -> bytes | None:
    if not changed:
        return None
    copy = BytesIO()
    with zipfile.ZipFile(copy, "w") as target:
        for name in dict.fromkeys(archive.namelist()):
            target.writestr(name, changed.pop(name, b"") or archive.read(name))
    return copy.getvalue()


def _sheet_parts(archive: zipfile.ZipFile, book: bytes) -> dict[str, str]:
    """Map each sheet's path in the archive to its name."""
    tags: list[dict[str, str]] = []
    for xml in (book, archive.read("xl/_rels/workbook.xml.rels")):
        _each_tag(xml, lambda _, given: tags.append({k.split(":")[-1]: given[k] for k in given}))
    names = {tag["id"]: tag["name"] for tag in tags if "id" in tag and "name" in tag}
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}
    paths = {
        "xl/" + tag["Target"].lower().lstrip("/").removeprefix("xl/"): names[tag["Id"]]
        for tag in tags
        if tag.get("Id") in names
    }
    return {parts[path]: name for path, name in paths.items() if path in parts}


def _without_prefix(xml: bytes) -> bytes:
    """Some programs write <x:c> for <c>. The patterns here expect <c>, so drop the prefix."""
    if prefix := _PREFIX.search(xml, 0, 2**20):
        return xml.replace(b"<%s:" % prefix[1], b"<").replace(b"</%s:" % prefix[1], b"</")
    return xml


def _extent(xml: bytes) -> tuple[int, int]:
    if not _DISTANT_CELL.search(xml):
        return 0, 0
    height, columns, width = 0, {b""}, 0
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2][:12]))
    for letter in max(columns, key=lambda letters: (len(letters), letters))[:8]:
        width = 26 * width + letter - ord("A") + 1
    return height, width


def _errors_as_text(xml: bytes, book: bytes) -> bytes:
    if b't="e"' in xml:
        xml = _XLSX_ERROR.sub(rb'\1t="str"', xml)
    if b"<f>" not in xml and b"<f " not in xml:
        return xml
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate on opening.
    recalculates = re.search(rb'fullCalcOnLoad="(?:1|true)"', book)
    zeros_are_placeholders = recalculates and not _REAL_RESULT.search(xml)

    def as_text(cell: re.Match[bytes]) -> bytes:
        if b't="str"' in cell[1] or (cell[2] and not zeros_are_placeholders):
            return cell[0]
        place = b"".join(re.findall(rb' r="\w+"', cell[1]))
        return b'<c%s t="str"><v>%s</v></c>' % (place, UNCALCULATED.encode())

    return _NO_RESULT.sub(as_text, xml)


class _OdsWalk:
    """Counts rows and columns, which the file gives by repetition and not by address."""

    def __init__(self) -> None:
        self.sheet = ""
        self.row = self.next_row = self.column = 0
        self.extent: dict[str, tuple[int, int]] = {}
        self.merged: dict[str, list[tuple[int, int, int, int]]] = {}

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet, self.next_row = attributes.get("table:name", ""), 0
        elif tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += _count(attributes, "rows-repeated")
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            bottom = self.row + _count(attributes, "rows-spanned") - 1
            right = self.column + _count(attributes, "columns-spanned") - 1
            if (bottom, right) != (self.row, self.column):
                merged = self.merged.setdefault(self.sheet, [])
                merged.append((self.row, self.column, bottom, right))
            self.column += _count(attributes, "columns-repeated")
            if "office:value-type" in attributes or "office:value" in attributes:
                width = self.extent.get(self.sheet, (0, 0))[1]
                self.extent[self.sheet] = self.next_row, max(width, self.column)


def _count(attributes: dict[str, str], name: str) -> int:
    return int(attributes.get(f"table:number-{name}", 1))
