"""Random tables in random dialects, and bytes that are no table at all."""

import contextlib
import csv
import io
import random

import pytest
from reading_files import AWKWARD, TABLE, XLS, cells, ods, read, unzipped, xlsx, zipped

from ccdea_core import AmbiguousFileError, CcdeaError, guess_roles, prepare, read_covariance
from ccdea_core.reading.cells.numerals import PLAIN, Parser, parse

NAMES = [
    *("Málaga", "Zürich", "São Tomé", "NA", "Total", "O'Neil, Ltd.", 'The "A" team', "a;b", "3M"),
    *("Site 1", "Site 22", "=1+1", "R&D_50%", "null", "Nord|Süd", "#5", "Besançon", "Unit 4, 2"),
]
HEADINGS = ["Staff", "Costs (€)", "Beds, total", "x1", "Área", "Loans 2024", "Sales; net", "Y"]


def write_number(value, places, decimal, group):
    return f"{value:,.{places}f}".translate({ord(","): group, ord("."): decimal})


def random_file(rng):
    """A file's bytes, the table in it, and its decimal mark."""
    separator, decimal = rng.choice(",;\t|"), rng.choice(".,")
    group = rng.choice(["", "", " ", "\xa0", "'", "," if decimal == "." else "."])
    names = rng.sample(NAMES, rng.randint(4, 14))
    columns, written = [["Name", *names]], [["Name", *names, "Sum"]]
    for heading in rng.sample(HEADINGS, rng.randint(2, 6)):
        places, top, dress = rng.randint(0, 4), 10 ** rng.randint(2, 8), rng.choice("   €$")
        values = [round(rng.uniform(1, top), places) for _ in names]
        texts = [write_number(value, places, decimal, group) for value in [*values, sum(values)]]
        columns.append([heading, *values])
        written.append([heading, *(f"{dress}{number}".strip() for number in texts)])
    order = rng.sample(range(len(columns)), len(columns))
    table, rows = (
        [list(row) for row in zip(*(side[at] for at in order), strict=True)]
        for side in (columns, written)
    )
    rows = rows if rng.random() < 0.3 else rows[:-1]
    if rng.random() < 0.3:
        rows.insert(rng.randint(1, len(rows)), [])
    above = rng.choice([[], [], [["Report for 2024"], []], [["Exported", "3 May"], ["Rows", "12"]]])
    below = rng.choice([[], [], [[], ["Source: our own; 2024, page 3"]], [[""] * len(order)] * 2])
    margin = [""] * rng.choice([0, 0, 2])
    file = io.StringIO()
    csv.writer(
        file,
        delimiter=separator,
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
    ).writerows([*margin, *row] for row in above + rows + below)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    return file.getvalue().encode(encoding), table, decimal


def test_random_dialects_read_back_exactly():
    asked = 0
    for seed in range(150):
        content, table, decimal = random_file(random.Random(seed))
        try:
            reading = read(content)
        except AmbiguousFileError:
            asked += 1
            reading = read(content, decimal=decimal)
        assert cells(reading) == table, seed
    assert asked < 8


def test_the_shortcut_for_many_cells_agrees_with_parsing_each():
    rng = random.Random(0)
    pieces = [*"0012579.,,. '-+eE()%$€٥２٫−", "000", "345", "308", "Rs.", "EUR", "\xa0"]
    texts = ["".join(rng.choices(pieces, k=rng.randint(1, 7))) for _ in range(10_000)]
    expected = [parse(cell) for cell in texts]
    assert sum(cell.kind >= PLAIN for cell in expected) > 1_000
    found = zip(*Parser()(texts), strict=True)
    assert [repr(tuple(cell)) for cell in expected] == list(map(repr, found))


def mutated(content, rng):
    content = bytearray(content)
    for _ in range(rng.choice([1, 2, 5, 20])):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice([rng.randbytes(1), bytes([rng.choice(b'\n\r\t ,;"0.-e%(\0')]), b""])
        content[at : at + rng.choice([0, 1, 1, 1, 30])] = piece
    return bytes(content)


def gives_a_table(content):
    """Take bytes as far as they go. Any exception but CcdeaError fails the test."""
    try:
        reading = read(content)
    except CcdeaError:
        return False
    assert len(reading.frame) == len(reading.rows) > 0
    assert set(reading.rows).isdisjoint(reading.left_out.index)
    assert reading.summary.encode()
    with contextlib.suppress(CcdeaError):
        prepare(reading.frame, guess_roles(reading.frame).roles)
    return True


def arbitrary_text(rng):
    pieces = [
        *'12370,,;\t  \n\n\n."-%é',
        "1.234",
        "2020",
        "Total",
        "Year",
        "id",
        "(I)x",
        "(O)",
        "NA",
    ]
    match rng.randrange(4):
        case 0:
            return rng.randbytes(rng.choice([1, 3, 10, 300]))
        case 1:
            return mutated(random_file(rng)[0], rng)
        case 2:
            return "".join(rng.choices(pieces, k=rng.randint(1, 80))).encode()
    words = ["", "", "1", "2", "3", "0", "2.5", "1e308", "2020", "a", "a", "?", "Total", "id", "5%"]
    width, separator = rng.randint(1, 5), rng.choice(",\t ")
    lines = (separator.join(rng.choices(words, k=width)) for _ in range(rng.randint(1, 8)))
    return "\n".join(lines).encode()


@pytest.mark.filterwarnings("error")
def test_arbitrary_bytes_give_a_table_or_a_message():
    files = [arbitrary_text(random.Random(seed)) for seed in range(250)]
    assert set(map(gives_a_table, files)) == {True, False}
    for content in files[:40]:
        with contextlib.suppress(CcdeaError):
            read_covariance(content)


def damaged_workbook(content, rng):
    """Damage the file, or, past the checksums, the XML inside it."""
    if not content.startswith(b"PK"):
        damaged = bytearray(content)
        for _ in range(rng.choice([1, 5, 30])):
            damaged[rng.randrange(8, len(content))] = rng.choice([0, 255, rng.randrange(256)])
        return bytes(damaged)
    if rng.random() < 0.3:
        return mutated(content, rng)
    parts = unzipped(content)
    name = rng.choice([name for name in parts if "sheet" in name or "content" in name])
    return zipped(parts | {name: mutated(parts[name], rng)})


@pytest.mark.filterwarnings("error")
def test_damaged_workbooks_give_a_table_or_a_message():
    report = (AWKWARD / "report_layout.xlsx").read_bytes()
    books = [report, xlsx(TABLE), ods(TABLE), XLS.read_bytes()]
    files = [damaged_workbook(books[seed % 4], random.Random(seed)) for seed in range(24)]
    assert set(map(gives_a_table, files)) == {True, False}
