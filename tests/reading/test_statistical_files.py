"""Unusual columns, dates and encodings in R, Stata and SPSS files, and zip files with extras."""

import datetime
import importlib
import io
import struct

import pandas as pd
import pyreadstat
import pytest
from reading_files import FIELD, HEADER, ROOT, TABLE, UNITS, cells, read, text, xlsx, zipped

from ccdea_core import Model, ReadingError, change, guess_roles, prepare, read_table, solve
from ccdea_core.reading.cells import binary
from ccdea_core.reading.cells.process import main

MORE = ROOT / "tests/data/more_field_files"
UNUSUAL = (ROOT / "tests/data/r_files/unusual_objects.RData").read_bytes()
SIDES = {"inputs": ["Staff", "Cost"], "outputs": ["Loads"]}
DEPOTS = read_table(FIELD / "depots.csv").iloc[:, 0].tolist()
SCORES = pytest.approx([0] * 5 + [0.444444, 0.395833, 0.527778, 0.196970], abs=1e-6)
FRAME = pd.DataFrame(UNITS, columns=HEADER)

pytestmark = pytest.mark.filterwarnings("ignore:Unknown file type")


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    """Starting a process for each file would take a second. test_other_formats.py does that."""

    def run_here(program, request, seconds):
        module = importlib.import_module(f"{main.__package__}.{program.removesuffix('.py')}")
        records = module.read(request | {"rows": 1000, "cells": 10_000}, main._candidates)
        return {key: value for record in records for key, value in record.items()}

    monkeypatch.setattr(binary, "run_in_child", run_here)


def dataset(file):
    frame = read_table(MORE / file)
    return prepare(frame, guess_roles(frame, **SIDES).roles).data


def columns(reading):
    return reading.frame.astype(object).where(reading.frame.notna(), None).to_dict("list")


@pytest.mark.parametrize(
    ("file", "names"),
    [
        ("with_function.RData", DEPOTS),
        ("scaled_column.rds", DEPOTS),
        ("with_readme.zip", DEPOTS),
        ("time_stamps.rds", DEPOTS),
        ("coded_rows.rds", [str(code) for code in range(1001, 1058, 7)]),
    ],
)
def test_the_depots(file, names):
    beta = solve(dataset(file), Model(rts="vrs")).beta
    assert (list(beta.index), list(beta)) == (names, SCORES)


def test_row_codes_do_not_move_the_columns():
    assert list(read_table(MORE / "coded_rows.rds"))[:3] == ["Staff", "Cost", "Loads"]


def test_both_columns_of_one_name_are_kept():
    found = columns(read((MORE / "repeated_column.rds").read_bytes()))
    assert (found["Staff (1)"][:2], found["Staff (2)"][:2]) == ([4, 6], [17, 5])


def test_time_stamps_are_dates_and_no_variable():
    frame = read_table(MORE / "time_stamps.rds")
    assert list(frame["Reported"][:2]) == ["2024-03-01", "2024-03-02"]
    assert guess_roles(frame).roles["Reported"] == "ignore"


def test_statas_quarters_are_periods():
    data = dataset("quarters.dta")
    assert data.panel.periods == ("2020q4", "2021q1", "2021q2")
    assert list(change(data, Model()).table["index"]) == pytest.approx([1.1] * 18)


def test_every_kind_of_column_in_a_file_written_by_r():
    reading = read(UNUSUAL)
    assert reading.sheets == ("kinds", "subset", "shuffled", "named")
    assert columns(reading) == {
        "Branch": ["North", "South", "East", "West"],
        "Staff": [12.5, 20, 9, 15.5],
        "Loans": [310, 402, 265, None],
        "Big": [8e9, -3, None, 0],
        "Region": ["b", None, "a", "b"],
        "Open": ["TRUE", "FALSE", None, "TRUE"],
        "Day": ["1969-12-31", "2024-02-29", None, "2021-01-01"],
        "Moment": ["2024-07-01", "2024-07-01 01:30:00", None, "2024-07-02"],
        "low": [1, 2, 3, 4],
        "high": [5, 6, 7, 8],
        "Plain1": [1.5, 2, 3, 4],
        "Plain2": [5, 6, 7, 8],
        "Inner": [4, 3, 2, 1],
        **dict.fromkeys(["List", "Bytes", "Parsed"], ["(R object)"] * 4),
    }


def test_row_names_in_r():
    assert list(read(UNUSUAL, sheet="shuffled").frame) == ["Branch", "Staff", "Loans"]
    assert guess_roles(read(UNUSUAL, sheet="subset").frame).roles["Branch"] == "name"
    assert cells(read(UNUSUAL, sheet="named"))[1:] == [["a", 1, 4], ["b", 2, 5], ["c", 3, 6]]


def rds(names, declared):
    """A data frame in R's format 3, with names that carry no encoding of their own."""

    def ints(*numbers):
        return struct.pack(f">{len(numbers)}i", *numbers)

    def string(content):
        return ints(9, len(content)) + content

    def strings(*contents):
        return ints(16, len(contents)) + b"".join(map(string, contents))

    numbers = ints(13, len(names), *range(7, 7 + 2 * len(names), 2))
    attributes = {b"names": strings(b"Name", b"x", b"y"), b"class": strings(b"data.frame")}
    return b"".join(
        [
            b"X\n" + ints(3, 0x40300, 0x30500, len(declared)) + declared,
            ints(19 | 0x300, 3) + strings(*names) + numbers + numbers,
            *(ints(0x402, 1) + string(name) + value for name, value in attributes.items()),
            ints(254),
        ]
    )


def old_stata(names, version):
    file = io.BytesIO()
    frame = FRAME.assign(Branch=[name.decode("latin-1") for name in names])
    frame.to_stata(file, version=version, write_index=False)
    return file.getvalue()


POLISH, CHINESE = ["Łódź", "Kraków", "Gdańsk", "Płock"], ["北京", "上海", "广州", "天津"]


@pytest.mark.parametrize(
    ("names", "encoding", "declared", "stated"),
    [
        (POLISH, "cp1250", b"CP1250", None),
        (CHINESE, "gbk", b"CP936", None),
        (POLISH, "cp1250", b"CP1252", "cp1250"),
        (POLISH, "utf-8", b"ANSI_X3.4-1968", None),
        (POLISH, "utf-8", b"unknown", None),
    ],
)
def test_the_encoding_of_an_r_file(names, encoding, declared, stated):
    reading = read(rds([name.encode(encoding) for name in names], declared), encoding=stated)
    assert (list(reading.frame["Name"]), reading.notes) == (names, ())


@pytest.mark.parametrize("version", [114, 117])
@pytest.mark.parametrize(
    ("names", "encoding"), [(POLISH, "utf-8"), (CHINESE, "gbk"), (POLISH, "cp1250")]
)
def test_an_old_stata_file_is_decoded_as_a_csv_file_is(names, encoding, version):
    content = old_stata([name.encode(encoding) for name in names], version)
    guessed, stated = read(content), read(content, encoding=encoding)
    assert list(guessed.frame["Branch"]) == list(stated.frame["Branch"]) == names
    assert (bool(guessed.notes), stated.notes) == (encoding != "utf-8", ())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "no such"])
def test_a_wrong_encoding_is_refused(encoding):
    with pytest.raises(ReadingError, match=encoding) as caught:
        read(old_stata([name.encode("cp1250") for name in POLISH], 114), encoding=encoding)
    assert caught.value.option == "encoding"


OCTOBER_2020 = (datetime.date(2020, 10, 1) - datetime.date(1582, 10, 14)).days * 86_400


@pytest.mark.parametrize(
    ("display", "number", "label"),
    [
        ("%tm", 730, "2020m11"),
        ("%tmCCYY-NN", -1, "1959m12"),
        ("%th", 121, "2020h2"),
        ("%-tw", 3124, "2020w5"),
        ("%tdDD/NN/CCYY", 22_189, "2020-10-01"),
        ("%tcCCYY.NN.DD", 22_189 * 86_400_000 + 3_600_000, "2020-10-01 01:00:00"),
        ("%ty", 2020, 2020),
        ("QYR8", OCTOBER_2020, "2020-10-01"),
        ("MOYR8", OCTOBER_2020, "2020-10-01"),
        ("DATE9", OCTOBER_2020, "2020-10-01"),
    ],
)
def test_a_date_in_stata_or_spss_is_written_out(display, number, label, tmp_path):
    write = pyreadstat.write_dta if display.startswith("%") else pyreadstat.write_sav
    frame = FRAME.assign(When=[number, number, number, None])
    write(frame, tmp_path / "file", variable_format={"When": display})
    assert columns(read((tmp_path / "file").read_bytes()))["When"] == [label] * 3 + [None]


@pytest.mark.parametrize(
    "extra", ["README", "a/Read me.txt", ".DS_Store", "a/._t.csv", "codebook.pdf", "meta.xml"]
)
def test_a_zip_file_may_hold_more_than_its_table(extra):
    assert cells(read(zipped({extra: "1,2\n3,4\n", "a/t.csv": text(TABLE)}))) == TABLE


@pytest.mark.parametrize(
    ("files", "message"),
    [(["a.csv", "b.txt"], r"several files \(a.csv and b.txt\)"), (["README.md"], "no table")],
)
def test_a_zip_file_without_one_table_says_so(files, message):
    with pytest.raises(ReadingError, match=message):
        read(zipped(dict.fromkeys(files, text(TABLE))))


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        (["Raw", "Data", "DEA data"], "DEA data"),
        (["Raw", "DEAdata"], "DEAdata"),
        (["Bruto", "Datos_DEA"], "Datos_DEA"),
        (["Raw", "DEA", "DEA results", "Deaths data", "Idea data"], "Raw"),
        (["DEA", "Data"], "Data"),
    ],
)
def test_a_sheet_named_for_the_dea_data_is_preferred(names, chosen):
    assert read(xlsx(dict.fromkeys(names, TABLE))).sheet == chosen
