"""Files past a limit are refused, in a process that could not afford to read them."""

import os
import struct
import subprocess
import sys
import zipfile

import pytest
from reading_files import ROOT, TABLE, XLS, ods, ods_row, read, xlsx

from ccdea_core import LIMITS, DataError, ReadingError, prepare

CAPPED = """
import resource, sys
from ccdea_core import ReadingError, read_table
with open("/proc/self/statm") as sizes:
    most = int(sizes.read().split()[0]) * resource.getpagesize() + 300 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (most, most))
resource.setrlimit(resource.RLIMIT_CPU, (60, 60))
for path in sys.argv[1:]:
    try:
        print(read_table(path).shape)
    except ReadingError as error:
        print(error)
"""


def stray_cell(row, column):
    return xlsx(TABLE, lambda book, sheet: sheet.write(row, column, "x"))


def repeated_cell(rows, columns):
    cell = (
        f'<table:table-cell table:number-columns-repeated="{columns}" '
        'office:value-type="float" office:value="1"/>'
    )
    return ods(TABLE, ods_row([cell], rows))


def far_xls():
    """The format allows 256 columns, but its records can name 65,536."""
    content, place = XLS.read_bytes(), struct.pack("<HH", 4660, 86)
    assert content.count(place) == 1
    return content.replace(place, struct.pack("<HH", 4660, 20_000))


def write_bomb(path):
    """The reader goes by the size that the archive states, so only that is made large."""
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(2**20))
        archive.infolist()[0].file_size = LIMITS.unpacked_bytes + 2**20


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_refusals_fit_under_a_cap_on_memory_and_time(tmp_path):
    cases = [
        (b"1,2\n" * (LIMITS.rows + 5_000), "rows; the limit is 1,000,000"),
        (b"1," * (LIMITS.cells + 1), "cells; the limit is 20,000,000"),
        (b"1 " * (LIMITS.cells + 1), "cells; the limit is 20,000,000"),
        (b"1," * 9_000_000, "columns; the limit is 16,384"),
        (b"1," * 16_000 + b"\n1,2" * 100_000, "the limit is 20,000,000 cells"),
        (stray_cell(1_048_575, 16_383), "reach too far"),
        (stray_cell(5_000, 16_000), "reach too far"),
        (stray_cell(1_048_575, 3), "reach to row 1,048,576"),
        (repeated_cell(1_000_000, 16_000), "reach too far"),
        (repeated_cell(90_000, 1_000), "reach too far"),
        (repeated_cell(1_040_000, 1), "reach to row 1,040,005"),
        (far_xls(), "reach too far"),
        (xlsx(TABLE), "(4, 4)"),
    ]
    expected = {"/dev/zero": "larger than the limit of 50 MB", tmp_path / "bomb": "unpacks to 401"}
    write_bomb(tmp_path / "bomb")
    for number, (content, message) in enumerate(cases):
        (tmp_path / str(number)).write_bytes(content)
        expected[tmp_path / str(number)] = message
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *expected],
        cwd=ROOT,
        env=os.environ | {"PYTHONUTF8": "1"},
        capture_output=True,
        encoding="utf-8",
        check=False,
    )
    assert done.returncode == 0, done.stderr
    for answer, message in zip(done.stdout.splitlines(), expected.values(), strict=True):
        assert message in answer


def test_another_sheet_is_offered_when_one_reaches_too_far():
    content = xlsx({"Good": TABLE, "Data": TABLE}, lambda _, sheet: sheet.write(5_000, 16_000, 1))
    with pytest.raises(ReadingError, match="reach") as caught:
        read(content)
    assert caught.value.choices == ("Good", "Data")
    assert len(read(content, sheet="Good").frame) == 4


def test_bare_separators_below_the_table_do_not_count_as_rows():
    assert len(read(b"a;x;y\nA;1;2\nB;3;5\n" + b";;\n" * 1_048_573).frame) == 2


def test_too_many_units_are_refused_before_their_cells_are_checked():
    frame = read("x,y\n" + "1,2\n" * LIMITS.units + "?,1\n").frame
    with pytest.raises(DataError, match="50,001 units; the limit is 50,000"):
        prepare(frame, {"x": "input", "y": "output"})


@pytest.mark.parametrize(
    ("content", "reach"),
    [
        (stray_cell(5_000, 16_000), "row 5,001 and column 16,001"),
        (repeated_cell(90_000, 1_000), "row 90,005 and column 1,000"),
    ],
    ids=["xlsx", "ods"],
)
def test_a_far_cell_is_measured_in_the_xml(content, reach):
    """Had calamine laid the sheet out, the cap on memory would have hidden where the cell is."""
    with pytest.raises(ReadingError, match=f"reach to {reach}"):
        read(content)


def test_a_far_cell_that_is_only_formatted_does_no_harm():
    def paint(book, sheet):
        sheet.write_blank(1_048_575, 16_383, None, book.add_format({"bold": True}))

    assert len(read(xlsx(TABLE, paint)).frame) == 4
