"""What calamine does not report, taken from a workbook's XML: faulty cells, and merges in ods.

python-calamine gives an error cell as empty, and a formula as whatever result was stored: none,
or a false 0. Turned into text, such a cell is named to the user as it stands. This file runs in
the reading process, so it imports nothing of the package.
"""

import re
import zipfile
from io import BytesIO
from xml.parsers import expat

UNCALCULATED = "=formula without a result"

_FORMULA = rb"<f(?: [^<>]*?)?(?:/>|>[^<]*+</f>)"
_NO_RESULT = re.compile(rb"<c([^<>/]*+)>" + _FORMULA + rb"(?:<v ?/>|<v>(0?)</v>)?</c>")
_SOME_RESULT = re.compile(rb"(?:</f>|<f [^<>]*/>)<v>(?!0?</v>|#)")
_XLSX_ERROR = re.compile(rb'(<c [^<>]*?)t="e"')
_ODS_ERROR = re.compile(
    rb'office:value-type="\w+" office:(?:value="0"|string-value="")[^<>]*+>'
    rb"(?=<text:p>(?:#[A-Z]|Err:\d))"
)


def expose_faults(content: bytes) -> bytes:
    """The workbook with those cells as text, or the same bytes if it has none."""
    if not content.startswith(b"PK"):
        return content
    with zipfile.ZipFile(BytesIO(content)) as archive:
        names = archive.namelist()
        book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
        changed = {}
        for name in names:
            if name == "content.xml" or re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                xml = archive.read(name)
                exposed = _in_xlsx(xml, book) if book else _in_ods(xml)
                if exposed != xml:
                    changed[name] = exposed
        if not changed:
            return content
        copy = BytesIO()
        with zipfile.ZipFile(copy, "w") as target:
            for name in dict.fromkeys(names):
                target.writestr(name, changed.pop(name, b"") or archive.read(name))
    return copy.getvalue()


def _in_xlsx(xml: bytes, book: bytes) -> bytes:
    if b't="e"' in xml:
        xml = _XLSX_ERROR.sub(rb'\1t="str"', xml)
    if b"<f>" not in xml and b"<f " not in xml:
        return xml
    # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate on opening.
    zeros_are_false = b'fullCalcOnLoad="1"' in book and not _SOME_RESULT.search(xml)

    def as_text(cell: re.Match[bytes]) -> bytes:
        if b't="str"' in cell[1] or (cell[2] and not zeros_are_false):
            return cell[0]
        place = b"".join(re.findall(rb' r="\w+"', cell[1]))
        return b'<c%s t="str"><v>%s</v></c>' % (place, UNCALCULATED.encode())

    return _NO_RESULT.sub(as_text, xml)


def _in_ods(xml: bytes) -> bytes:
    return _ODS_ERROR.sub(b'office:value-type="string">', xml)


def merged_ranges(content: bytes, sheet: str) -> list[tuple[int, int, int, int]]:
    """Each range's top row, left column, bottom row and right column, from 0."""
    if not content.startswith(b"PK"):
        return []
    with zipfile.ZipFile(BytesIO(content)) as archive:
        xml = archive.read("content.xml") if "content.xml" in archive.namelist() else b""
    if b"-spanned=" not in xml:
        return []
    walk, parser = _Walk(sheet), expat.ParserCreate()
    parser.StartElementHandler = walk.enter
    parser.Parse(xml, True)
    return walk.ranges


class _Walk:
    """Counts rows and columns, which the file gives by repetition and not by address."""

    def __init__(self, sheet: str) -> None:
        self.sheet, self.inside = sheet, False
        self.row = self.next_row = self.column = 0
        self.ranges: list[tuple[int, int, int, int]] = []

    def enter(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self.inside = attributes.get("table:name") == self.sheet
        elif self.inside and tag == "table:table-row":
            self.row, self.column = self.next_row, 0
            self.next_row += _count(attributes, "rows-repeated")
        elif self.inside and tag in ("table:table-cell", "table:covered-table-cell"):
            bottom = self.row + _count(attributes, "rows-spanned") - 1
            right = self.column + _count(attributes, "columns-spanned") - 1
            if (bottom, right) != (self.row, self.column):
                self.ranges.append((self.row, self.column, bottom, right))
            self.column += _count(attributes, "columns-repeated")


def _count(attributes: dict[str, str], name: str) -> int:
    return int(attributes.get(f"table:number-{name}", 1))
