"""The cells of an xlsx sheet whose state python-calamine does not pass on."""

import re
import zipfile
import zlib
from io import BytesIO
from xml.etree import ElementTree

UNCALCULATED = "=formula without a result"

_CELL = rb'<c r="([A-Z]{1,3})(\d{1,7})"([^<>/]*+)>'
_FORMULA = rb"<f(?: [^<>]*?)?(?:/>|>[^<]*+</f>)"
_ERROR = re.compile(_CELL + rb"(?:" + _FORMULA + rb")?<v>(#[^<]{1,20})</v>")
_NO_RESULT = re.compile(_CELL + _FORMULA + rb"(?:<v ?/>|<v>(0?)</v>)?</c>")
_SOME_RESULT = re.compile(rb"(?:</f>|<f [^<>]*/>)<v>(?!0?</v>)")


def cells_without_value(content: bytes, sheet: str) -> dict[tuple[int, int], str]:
    """The text to show for each error and each formula never calculated, by row and column."""
    try:
        with zipfile.ZipFile(BytesIO(content)) as archive:
            book = _part(archive, "xl/workbook.xml")
            xml = _part(archive, _sheet_path(archive, book, sheet))
    except (LookupError, ValueError, SyntaxError, RuntimeError, EOFError, OSError):
        return {}
    except (zipfile.BadZipFile, zlib.error):
        return {}
    found = {}
    if b't="e"' in xml:
        found = {_place(cell): cell[4].decode(errors="replace") for cell in _ERROR.finditer(xml)}
    if b"<f>" in xml or b"<f " in xml:
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet to calculate on opening.
        zeros_are_false = b'fullCalcOnLoad="1"' in book and not _SOME_RESULT.search(xml)
        for cell in _NO_RESULT.finditer(xml):
            if b't="str"' not in cell[3] and (zeros_are_false or not cell[4]):
                found[_place(cell)] = UNCALCULATED
    return found


def _part(archive: zipfile.ZipFile, path: str) -> bytes:
    entry = archive.getinfo(path)
    # The declared size was checked against the limit; the stream behind it may be longer.
    with archive.open(entry) as part:
        return part.read(entry.file_size)


def _sheet_path(archive: zipfile.ZipFile, book: bytes, sheet: str) -> str:
    links = ElementTree.fromstring(_part(archive, "xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    target = {
        element.get("name"): targets[value]
        for element in ElementTree.fromstring(book).iterfind("{*}sheets/{*}sheet")
        for key, value in element.items()
        if key.endswith("}id")
    }[sheet]
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _place(cell: re.Match[bytes]) -> tuple[int, int]:
    column = 0
    for letter in cell[1]:
        column = column * 26 + letter - ord("A") + 1
    return int(cell[2]) - 1, column - 1
