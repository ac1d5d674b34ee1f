"""The merged cells of an ods sheet, which calamine does not report.

This file runs in the reading process, so it imports nothing of the package.
"""

import zipfile
from io import BytesIO
from xml.parsers import expat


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
