"""Encodings, separators and quotes."""

import io

import pandas as pd
import pytest
from reading_files import HEADER, TABLE, UNITS, cells, read, text

from ccdea_core import AmbiguousFileError, ReadingError, read_table

FRAME = pd.DataFrame(UNITS, columns=HEADER)
CITIES = {
    "cp1252": "Málaga Zürich Besançon Århus",
    "cp1250": "Łódź Kraków Gdańsk Wrocław",
    "windows-1250": "Plzeň Třebíč Děčín Zlín",
    "cp1254": "Eskişehir Diyarbakır Muğla Çorum",
    "mac_roman": "Málaga Zürich Besançon Köln",
    "cp1251": "Москва Казань Самара Омск",
    "cp1253": "Αθήνα Πάτρα Ηράκλειο Λάρισα",
    "cp1255": "ירושלים חיפה אשדוד נתניה",
    "cp1256": "الرياض جدة القاهرة بغداد",
    "cp874": "กรุงเทพ เชียงใหม่ ภูเก็ต ขอนแก่น",
    "gbk": "北京 上海 天津 重庆",
    "cp950": "台北 新竹 高雄 花蓮",
    "cp932": "東京 大阪 さいたま 横浜",
    "cp949": "서울 부산 대구 인천",
    **dict.fromkeys(
        ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"], "Köln 北京 Омск 🏦"
    ),
}


def named(names):
    return [HEADER, *([name, *unit[1:]] for name, unit in zip(names, UNITS, strict=True))]


def test_greek_capitals_are_not_taken_for_cyrillic():
    capitals = "ΑΘΗΝΑ ΠΑΤΡΑ ΒΟΛΟΣ ΛΑΡΙΣΑ ΧΑΝΙΑ ΡΟΔΟΣ ΚΕΡΚΥΡΑ ΔΡΑΜΑ ΣΠΑΡΤΗ ΛΑΜΙΑ ΚΟΖΑΝΗ ΚΑΒΑΛΑ"
    names = capitals.split()
    content = text([[name, 3 + at * at, 90 - at] for at, name in enumerate(names)])
    assert list(read(content.encode("cp1253")).frame["1"]) == names


@pytest.mark.parametrize("encoding", CITIES)
def test_encodings_are_detected_and_a_guess_is_declared(encoding):
    table = named(CITIES[encoding].split())
    reading = read(text(table).encode(encoding))
    assert cells(reading) == table
    assert any("encoding" in note for note in reading.notes) != encoding.startswith("utf")


def test_a_stated_encoding_is_used_or_refused():
    table = named(["Rīga", "Cēsis", "a", "b"])
    content = text(table).encode("cp1257")
    assert cells(read(content, encoding="cp1257")) == table
    for wrong in ("utf-8", "klingon", "hex"):
        with pytest.raises(ReadingError) as caught:
            read(content, encoding=wrong)
        assert caught.value.option == "encoding"


def test_one_stray_byte_does_not_garble_a_utf8_file():
    table = named(["Málaga", "Zürich", "Köln", "Århus"])
    assert cells(read(text(table).encode().replace("ö".encode(), b"\xf6"))) == table


def test_names_lose_only_what_cannot_be_seen():
    table = named(["Ko\u0308ln\0", '" a\n b "', "\u200bNA\xa0", "=1+1 <b>"])
    assert list(read(text(table)).frame["Branch"]) == ["Köln", "a b", "NA", "=1+1 <b>"]


@pytest.mark.parametrize(
    "content",
    [
        *(text(TABLE, separator) for separator in (";", "\t", "|", " ", ", ", " ; ", "    ")),
        *(text(TABLE).replace("\n", end) for end in ("\r", "\r\n", "\r\r\n", ",\n", "\n\n")),
        *(text(TABLE, separator).replace(".", ",") for separator in ";\t "),
        "sep=;\n" + text(TABLE, ";"),
        text(TABLE) + "\x1a",
        text([[f'"{cell}"' for cell in row] for row in TABLE]),
        text([HEADER]) + text(UNITS).replace("\n", ",\n"),
        text(TABLE, "\t").replace("North\t", "North\t\t").replace("20\t", "20  "),
        "```\n" + text([["", *row, ""] for row in [HEADER, ["---"] * 4, *UNITS]], " | ") + "```",
    ],
)
def test_dialects(content):
    assert cells(read(content)) == TABLE


@pytest.mark.parametrize("separator", [",", ";", "\t", "|"])
def test_names_may_hold_digits_spaces_and_other_separators(separator):
    table = named(["Site 1", "A 2 3", "b:c" if separator == "," else "b, 4,5", "5 Oaks"])
    assert cells(read(text(table, separator))) == table


@pytest.mark.parametrize(
    ("names", "separator"),
    [
        (["New York", "Paris", "Rio de Janeiro", "Oslo"], " "),
        (["Site 1", "Site 2", "Site 3", "Site 4"], " "),
        (["Site 1", "Paris", "5 Oaks", "Oslo 2 East"], "   "),
        (["Bank A", "Bank B", "Bank C", "Bank D"], " "),
    ],
)
def test_names_with_spaces_in_a_file_split_at_spaces(names, separator):
    assert cells(read(text(named(names), separator))) == named(names)


@pytest.mark.parametrize(
    "content",
    [
        FRAME.to_csv(),
        text([['""', *HEADER], *([f'"{n}"', *unit] for n, unit in enumerate(UNITS, 1))]),
        text([[f'"{h}"' for h in HEADER], *([f'"{n}"', *u] for n, u in enumerate(UNITS, 1))], " "),
        text([HEADER, *([n, *unit] for n, unit in enumerate(UNITS, 1))], "\t"),
        FRAME.to_string(),
    ],
)
def test_row_numbers_of_r_and_pandas_do_not_shift_the_header(content):
    assert [row[1:] for row in cells(read(content))] == TABLE


@pytest.mark.parametrize("separator", [" ", "\t", ",", ";"])
def test_row_names_under_a_header_that_is_one_short(separator):
    reading = read(text([HEADER[1:], *UNITS], separator))
    assert cells(reading) == [["Column 1", *HEADER[1:]], *UNITS]
    assert "row names" in reading.notes[0]


@pytest.mark.parametrize(
    "names", [['"Big', "b", "c", "d"], ["a", '"', '"', "d"], ['The "A" bank', '5" pipe', "c", "d"]]
)
def test_stray_quotes_swallow_no_rows(names):
    assert cells(read(text(named(names)))) == named(names)


@pytest.mark.parametrize(
    ("content", "row"),
    [
        (text(TABLE).replace("3125.5", "3,125.5"), 3),
        (text(TABLE).replace("East", "East, old"), 4),
        (text(TABLE).replace("\n", ",\n").replace("12.5", "12,5"), 2),
        (text(TABLE, " ").replace(" 1210", ""), 4),
        (text(TABLE, " ").replace("3125.5", "3 125.5"), 3),
    ],
)
def test_a_shifted_row_is_refused_and_can_be_skipped(content, row):
    with pytest.raises(ReadingError, match=f"Row {row} ") as caught:
        read(content)
    assert (caught.value.option, caught.value.choices) == ("skip_rows", (row,))
    assert cells(read(content, skip_rows=[row])) == TABLE[: row - 1] + TABLE[row:]


def test_a_number_split_in_every_row_is_not_taken_for_row_names():
    rows = [[name, staff, f"{costs:,}", loans] for name, staff, costs, loans in UNITS]
    with pytest.raises(ReadingError, match="5 cells"):
        read(text([HEADER, *rows]))
    with pytest.raises(AmbiguousFileError, match="halves of one number"):
        read(text([["Sede", *HEADER[1:]], *rows]))


def test_a_split_number_is_noticed_when_text_comes_last():
    content = text([[*row[1:], row[0]] for row in TABLE]).replace("3125.5", "3,125.5")
    with pytest.raises(ReadingError, match="Row 3 "):
        read(content)


@pytest.mark.parametrize(
    ("content", "last"),
    [
        ("N,x,y\nA 1 2,860,160\nA 3 4,540,200\n", ["A 3 4", 540, 200]),
        ("A,23 888,99 642\nB,4 323,5 923\n", ["B", 4323, 5923]),
        ("x,y\n23 888,99 642\n4 323,5 923\n", [4323, 5923]),
        ("1,5 130,2\n2,5 140,1\n", [2.5, 140.1]),
        ("N\tx\ty\tz\nA\t\t3\t4\nB\t5\t7\nC\t4\t\t5\n", ["C", 4, "empty", 5]),
        ("N a {I} b {O}\nA 1 2\nB 3 5\n", ["B", 3, 5]),
        ('N,x,"y\n1000, 2024"\nA,1,2\nB,3,5\n', ["B", 3, 5]),
    ],
)
def test_separators_that_are_easily_confused(content, last):
    assert ["empty" if pd.isna(cell) else cell for cell in cells(read(content))[-1]] == last


def test_a_title_split_at_spaces_is_not_matched_to_columns():
    content = "Data for my thesis\n2 5 1\n2 4 2\n"
    with pytest.raises(ReadingError, match="header has 4 words"):
        read(content)
    assert read(content, header_row=0).rows == (2, 3)


def test_a_short_row_is_pointed_out():
    assert "than usual in row 4" in read(text(TABLE).replace(",1210", "")).notes[0]


def test_a_stated_separator_is_used():
    assert cells(read(text(TABLE, ":"), separator=":")) == TABLE
    assert read(text(TABLE, "\t"), separator="tab").separator == "\t"


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "table.xlsx"
    path.write_text(text(TABLE))
    used = io.BytesIO(path.read_bytes())
    used.read()
    for source in (path, str(path), used, io.StringIO(text(TABLE)), bytearray(path.read_bytes())):
        assert read_table(source).to_numpy().tolist() == UNITS


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("no such file.csv", "no such file.csv cannot be opened"),
        ("a,b\n1,2", "pasted text"),
        (None, "expected a path"),
        (b"", "empty"),
        (b"Some words\nand no table\n", "no cell of the file is a number"),
        (b"%PDF-1.7 1 2 3", "PDF"),
        (b"<html><table><tr><td>1 2 3", "web page"),
        (b'[{"a": 1, "b": 2, "c": 3}]', "JSON"),
        (bytes(range(256)), "neither text nor a workbook"),
        (b"PK\x03\x04 broken", "damaged"),
    ],
)
def test_what_is_no_table_is_named(source, message):
    with pytest.raises(ReadingError, match=message):
        read_table(source)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("separator", "ab"),
        ("decimal", ";"),
        *(("header_row", row) for row in (-1, 99, 1.5, "x", 5)),
        ("keep_rows", [0]),
        ("skip_rows", [float("nan")]),
    ],
)
def test_nonsense_options_are_named(option, value):
    with pytest.raises(ReadingError) as caught:
        read(text(TABLE), **{option: value})
    assert caught.value.option == option
