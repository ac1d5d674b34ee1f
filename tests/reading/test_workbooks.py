"""Sheets, and what we assume of python-calamine about each type of cell."""

import datetime
import io

import openpyxl
import pytest
from reading_files import AWKWARD, HEADER, TABLE, UNITS, XLS, cells, ods, prepared, read, xlsx

from ccdea_core import AmbiguousFileError, DataError, ReadingError

NOTES = [["About this workbook"], ["Version", 2]]
OTHER = [HEADER, *([name, 1, 2, loans] for name, _, _, loans in UNITS)]


def test_xls_and_ods_read_like_text():
    assert cells(read(XLS.read_bytes())) == cells(read(AWKWARD / "clean.csv"))
    assert prepared(XLS.read_bytes()).data.outputs == ("Loans", "Deposits")
    empty = '<table:table-cell table:number-columns-repeated="16384"/>'
    filler = f'<table:table-row table:number-rows-repeated="1048570">{empty}</table:table-row>'
    assert cells(read(ods(TABLE, filler))) == TABLE


def test_the_first_visible_table_is_read_and_any_sheet_can_be_chosen():
    def hide(book, sheet):
        book.get_worksheet_by_name("Old").hide()

    content = xlsx({"Notes": NOTES, "Empty": [], "Old": OTHER, "2": TABLE, "Last": OTHER}, hide)
    reading = read(content)
    assert (reading.sheet, cells(reading)) == ("2", TABLE)
    assert "“Last”" in reading.notes[0]
    assert [read(content, sheet=sheet).sheet for sheet in ("2", 5, "5", " last")] == ["2"] + 3 * [
        "Last"
    ]
    assert "hidden" in read(content, sheet="Old").notes[0]
    for sheet, message in (("Nine", "no sheet “Nine”"), ("Empty", "empty")):
        with pytest.raises(ReadingError, match=message) as caught:
            read(content, sheet=sheet)
        assert (caught.value.option, caught.value.sheets) == ("sheet", reading.sheets)


def test_a_sheet_named_data_comes_first():
    assert read(xlsx({"Scores": OTHER, "Data": TABLE})).sheet == "Data"


def test_cells_of_each_type_in_xlsx():
    def add(book, sheet):
        formats = {0.05: "0%", 1234.5678: '#,##0 "€"', 45352: "yyyy-mm-dd", 0.5: "hh:mm"}
        for row, (value, code) in enumerate(formats.items(), start=1):
            sheet.write(row, 4, value, book.add_format({"num_format": code}))
        sheet.write_formula(1, 5, "=1+1", None, 2)
        sheet.write_formula(2, 5, "=1-1", None, 0)
        sheet.write_formula(3, 5, "=1/0", None, "#DIV/0!")
        sheet.write(4, 5, True)
        sheet.set_row(2, options={"hidden": True})

    frame = read(xlsx([[*HEADER, "Shown", "Computed"], *UNITS], add)).frame
    assert list(frame["Shown"]) == [0.05, 1234.5678, "2024-03-01", "12:00:00"]
    assert list(frame["Computed"]) == [2, 0, "#DIV/0!", "TRUE"]


def test_faulty_cells_in_xls_are_never_numbers():
    frame = read(XLS.read_bytes(), sheet="Faults").frame
    assert list(frame["b"].fillna("empty"))[:5] == ["empty", "empty", "2024-03-01", "TRUE", 6]


def test_cells_of_each_type_in_ods():
    kinds = [
        '"percentage" office:value="0.05"><text:p>5%',
        '"date" office:date-value="2024-03-01"><text:p>1 March',
        '"float" office:value="0"><text:p>#DIV/0!',
        '"string" office:string-value=""><text:p>Err:502',
    ]
    rows = [
        [*unit, f"<table:table-cell office:value-type={kind}</text:p></table:table-cell>"]
        for unit, kind in zip(UNITS, kinds, strict=True)
    ]
    frame = read(ods([[*HEADER, "Odd"], *rows])).frame
    assert list(frame["Odd"]) == [0.05, "2024-03-01", "#DIV/0!", "Err:502"]


def saved_by_openpyxl(rows):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    return file.getvalue()


@pytest.mark.parametrize("save", [xlsx, saved_by_openpyxl])
def test_a_formula_that_was_never_calculated_is_not_zero(save):
    content = save([*TABLE, ["New", 4, 900, "=B6*20"]])
    assert "without their results" in read(content).notes[0]
    with pytest.raises(DataError, match=r"New, Loans \(“=formula without a result"):
        prepared(content)


def test_numbers_stored_as_text_may_be_ambiguous():
    with pytest.raises(AmbiguousFileError) as caught:
        read(xlsx([*TABLE, ["New", 4.5, "1.234", 9]]))
    assert caught.value.sheets == ("Sheet",)


def test_dates_can_be_periods():
    days = [datetime.datetime(2024, month, 1) for month in (1, 2)]
    rows = [[name, day, x, y + day.month] for name, x, _, y in UNITS for day in days]
    content = saved_by_openpyxl([["Branch", "When", "x", "y"], *rows])
    assert prepared(content).periods == ("2024-01-01", "2024-02-01")


def test_merged_names_are_repeated_but_merged_figures_are_not():
    def merge(book, sheet):
        sheet.merge_range("A2:A3", "North")
        sheet.merge_range("A4:A5", "South")
        sheet.merge_range("C2:C3", 50)

    rows = [["", 2020 + row % 2, 7 + row, 3 * row] for row in range(4)]
    rows[1][2] = ""
    frame = read(xlsx([["Branch", "Year", "x", "y"], *rows], merge)).frame
    assert list(frame["Branch"]) == ["North", "North", "South", "South"]
    assert list(frame["x"].isna()) == [False, True, False, False]


def test_a_merged_heading_gives_its_role_to_its_own_columns_only():
    def merge(book, sheet):
        sheet.merge_range("B1:C1", "Inputs")
        sheet.write("D1", "Output")

    data = prepared(xlsx([[], [*HEADER, "Rank"], *([*unit, 3] for unit in UNITS)], merge)).data
    assert (data.inputs, data.outputs) == (("Staff", "Costs"), ("Loans",))


def test_a_password_is_named():
    with pytest.raises(ReadingError, match="password"):
        read(XLS.read_bytes()[:512] + "EncryptedPackage".encode("utf-16-le"))


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_report_saved_by_libreoffice(suffix):
    frame = read(XLS.with_name(f"libreoffice.{suffix}").read_bytes()).frame
    assert frame.attrs["roles"] == {"Staff": "input", "Costs": "input", "Loans": "output"}
    assert list(frame["Branch"]) == ["NA", "NA", "007", "007"]
    assert list(frame["Costs"]) == [1840.25, 3125.5, 1210, 2590.75]
    assert list(frame["Loans"]) == [310, 402, 265, 0]
    assert list(frame["Ratio"])[:2] == pytest.approx([12.5 / 310, 20 / 402])
    assert list(frame["Ratio"])[3] != 0


def test_an_option_for_another_kind_of_file_is_pointed_out():
    assert "sheet has no effect" in read("DMU,x,y\nA,1,2\nB,3,4", sheet="Data").notes[0]
    assert "encoding has no effect" in " ".join(read(XLS.read_bytes(), encoding="utf-8").notes)


def test_rows_that_were_never_split_into_cells_are_explained():
    with pytest.raises(ReadingError, match="in a single cell"):
        read(xlsx([[";".join(map(str, row))] for row in TABLE]))
