"""Reading a text file into a grid: finding the separator, and splitting the lines by it."""

import csv
import re
from collections import Counter
from collections.abc import Iterable
from typing import Any

from ccdea_core.limits import LIMITS
from ccdea_core.reading.cells.encoding import decode
from ccdea_core.reading.cells.grid import Grid
from ccdea_core.reading.cells.numerals import is_number
from ccdea_core.reading.cells.source import SAVE_AS, TEXT_FILE
from ccdea_core.reading.errors import ReadingError, check_size

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}

_SAMPLE_LINES, _SAMPLE_CELLS = 120, 40
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_MARKUP = re.compile(
    r"\s*(?:<(?:\?xml|!doctype|html|table|meta|head)\b|[{\[]\s*[{\[]?\s*\"[^\"]*\"\s*:)", re.I
)
_RULED_LINE = re.compile(r"[|+:\s]*[-=_]{3}[-=_|+:\s]*|```\w*")
_TOKEN = re.compile(r'"((?:[^"\\]|\\.|"")*+)"(?![^ \t])|([^ \t]+)')
_WIDE_GAP = re.compile(r"[ \t]{2,}|\t")

Rows = list[list[Any]]


def read_text(content: bytes, separator: str | None, encoding: str | None) -> Grid:
    """Split a text file into cells."""
    text, encoding, notes = decode(content, encoding)
    if _MARKUP.match(text[:500].lstrip()):
        raise ReadingError(f"The file holds a web page, XML or JSON, and not a table. {SAVE_AS}")
    lines = _lines(text)
    if declared := _DECLARED.fullmatch(lines[0]):
        lines[0], separator = "", separator or declared[1]
    sample = _sample(lines)
    separator = _parse_separator(separator) if separator else _detect_separator(sample)
    _check_cells(text, lines, separator)
    try:
        rows = _split(lines, separator, sample)
    except csv.Error:
        raise ReadingError(
            "A cell is over 100,000 characters long. The file may have another separator.",
            "separator",
        ) from None
    return Grid(rows, TEXT_FILE, tuple(notes), separator, encoding, quoted='"' in text[:2000])


def _lines(text: str) -> list[str]:
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # A spreadsheet may export its empty rows as lines of separators, so drop those at the end.
    end = text.find("\n", len(text.rstrip(" \t\n,;\0\x1a")))
    text = text if end < 0 else text[:end]
    check_size(text.count("\n") + 1)
    lines = text.split("\n")
    if any(rule in text for rule in ("---", "===", "___", "```")):
        return ["" if _RULED_LINE.fullmatch(line[:2000]) else line for line in lines]
    return lines


def _parse_separator(separator: str) -> str:
    separator = SEPARATORS.get(str(separator).lower(), str(separator).replace("\\t", "\t"))
    if len(separator) != 1 or separator.isalnum() or separator in '"\n\r':
        raise ReadingError(
            f"The separator must be one character or a word such as tab, not “{separator}”.",
            "separator",
            SEPARATORS,
        )
    return separator


def _check_cells(text: str, lines: list[str], separator: str) -> None:
    """Check the number of cells before splitting the lines, which takes much memory."""
    if separator == " ":
        count = sum(len(text[at : at + 2**20].split()) for at in range(0, len(text), 2**20))
    else:
        count = sum(line.count(separator) + 1 for line in lines)
    if count > LIMITS.cells:
        raise ReadingError(f"The file has {count:,} cells; the limit is {LIMITS.cells:,}.")


def _sample(lines: list[str]) -> list[str]:
    """The first lines and others from all over the file, in case a long text comes first."""
    spread = lines[_SAMPLE_LINES :: max(1, len(lines) // _SAMPLE_LINES)]
    return [line[:1000] for line in [*lines[:_SAMPLE_LINES], *spread] if line.strip()]


def _detect_separator(sample: list[str]) -> str:
    """Choose the separator under which the most digits end up in cells that are numbers."""
    present = [mark for mark in "\t;|," if any(mark in line for line in sample)]
    splits = {mark: [_split_line(line, mark) for line in sample] for mark in present}
    splits[" "] = [_tokens(line) for line in sample]
    for least in (2, 1):
        digits = {mark: _digits_in_numbers(rows, least, mark) for mark, rows in splits.items()}
        if best := max(digits.values()):
            break
    else:
        return (present or [","])[0]
    if "\t" in splits and _mixes_tabs_and_spaces(splits["\t"], splits[" "]):
        return " "
    # Unlike spaces and commas, the other separators are rarely part of a name or a number.
    for mark in present:
        if digits[mark] * 2 >= best and (mark != "," or least == 1 or _has_header(splits[mark])):
            return mark
    return max(digits, key=digits.__getitem__)


def _digits_in_numbers(rows: Rows, least: int, separator: str) -> int:
    total, may_be_decimal = 0, separator == "," and not _has_header(rows)
    for row in rows:
        numbers = [cell for cell in row if is_number(cell)]
        if len(numbers) < least:
            continue
        if may_be_decimal and len(numbers) == len(row):
            # Split at its commas, "1,5 130,2" would seem to hold the number 5 130.
            numbers = [cell for cell in numbers if not _is_digits_with_spaces(cell)]
        total += sum(map(str.isdigit, "".join(numbers)))
    return total


def _is_digits_with_spaces(cell: str) -> bool:
    return " " in cell.strip() and cell.replace(" ", "").isdigit()


def _numeric_rows(rows: Rows) -> Rows:
    return [row for row in rows if sum(map(is_number, row[-_SAMPLE_CELLS:])) >= 2]


def _is_rectangle(rows: Iterable[list[str]]) -> bool:
    return len({len(row) for row in rows}) == 1


def _has_header(rows: Rows) -> bool:
    """Whether the first row of numbers has a row with the same number of cells above it."""
    first = next((at for at, row in enumerate(rows) if _numeric_rows([row])), 0)
    return first > 0 and len(rows[first - 1]) == len(rows[first])


def _mixes_tabs_and_spaces(by_tab: Rows, by_space: Rows) -> bool:
    """Whether both tabs and spaces separate the cells, as in files typed for DEAP."""
    pairs = [
        (tabs, row) for tabs, row in zip(by_tab, by_space, strict=True) if _numeric_rows([row])
    ]
    if not _is_rectangle(row for _, row in pairs):
        return False
    if not all(is_number(cell) for _, row in pairs for cell in row[1:]):
        return False
    if not _numeric_rows(by_space[:1]) and not _has_header(by_space):
        return False
    trimmed = ("\t".join(tabs).rstrip().split("\t") for tabs, _ in pairs)
    return not (_is_rectangle(tabs for tabs, _ in pairs) or _is_rectangle(trimmed))


def _split(lines: list[str], separator: str, sample: list[str]) -> Rows:
    if separator == " ":
        return _split_at_spaces(lines, sample)
    try:
        ended = (f"{line}\n" for line in lines)
        rows = list(csv.reader(ended, delimiter=separator, skipinitialspace=True, strict=True))
        if len(rows) == len(lines) or not _quotes_join_rows(rows, separator):
            return rows
    except csv.Error:
        pass
    return [_split_line(line, separator) for line in lines]


def _quotes_join_rows(rows: Rows, separator: str) -> bool:
    """Whether two stray quotes, such as ditto marks, have made one cell of several rows."""
    usual = Counter(len(row) for row in rows if row).most_common(1)[0][0]
    broken = (c for row in rows for c in row if "\n" in c and c.count(separator) >= usual - 1)
    return any(
        sum(map(is_number, cell.replace("\n", separator).split(separator))) > 1 for cell in broken
    )


def _split_line(line: str, separator: str) -> list[str]:
    """Split a single line. A quote that is never closed counts as an ordinary character."""
    if '"' not in line:
        return line.split(separator)
    cells = next(csv.reader([f"{line}\n"], delimiter=separator, skipinitialspace=True))
    return line.split(separator) if cells[-1].endswith("\n") else cells


def _tokens(line: str) -> list[str]:
    if '"' not in line:
        return [cell for cell in line.replace("\t", " ").split(" ") if cell]
    return [
        bare or quoted.replace('\\"', '"').replace('""', '"')
        for quoted, bare in _TOKEN.findall(line)
    ]


def _split_at_spaces(lines: list[str], sample: list[str]) -> Rows:
    if _has_wide_gaps(sample):
        return [_WIDE_GAP.split(line.strip()) for line in lines]
    # EMS writes a role after its name: Staff {I}.
    rows = [_tokens(line.replace(" {", "{")) for line in lines]
    data = _numeric_rows([_tokens(line) for line in sample])
    if not data:
        return rows
    tail = Counter(len(row) - _leading_words(row) for row in data).most_common(1)[0][0]
    lead = min(len(row) - tail for row in data if len(row) - _leading_words(row) == tail)
    return [_join_name(row, lead, tail) if 0 < lead < len(row) - tail else row for row in rows]


def _has_wide_gaps(sample: list[str]) -> bool:
    """Whether columns are two or more spaces apart, so that single spaces are inside cells."""
    split = [_WIDE_GAP.split(line.strip()) for line in sample]
    places = [at for at, line in enumerate(sample) if _numeric_rows([_tokens(line)])]
    data = [split[at] for at in places]
    if not _is_rectangle(data) or len(_numeric_rows(data)) < len(data) or '"' in "".join(sample):
        return False
    with_spaces = (cell for row in data for cell in row if " " in cell and not is_number(cell))
    if any(all(map(is_number, cell.split())) for cell in with_spaces):
        return False
    above = places[0] - 1
    return (
        above < 0
        or len(split[above]) >= len(data[0]) - 1
        or len(_tokens(sample[above])) != len(data[0])
    )


def _leading_words(row: list[str]) -> int:
    return next((at for at, cell in enumerate(row) if is_number(cell)), len(row))


def _join_name(row: list[str], lead: int, tail: int) -> list[str]:
    """Join the words of a name into one cell, if the usual number of cells follows them."""
    if _leading_words(row) != len(row) - tail:
        return row
    words = len(row) - tail - lead + 1
    return [" ".join(row[:words]), *row[words:]]
