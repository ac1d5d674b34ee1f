"""Finding the header and the data rows among titles, notes and totals."""

import pytest
from reading_files import HEADER, TABLE, UNITS, cells, prepared, read, text, xlsx

from ccdea_core import DataError, ReadingError

TOTAL = [57, 8766.5, 1217]
MEAN = [14.25, 2191.63, 304.3]


def padded(rows):
    width = max(map(len, rows))
    return [[*row, *[""] * (width - len(row))] for row in rows]


LAYOUTS = {
    "titles": ([["Annual review 2024"], ["Thousands of euros"], [], *TABLE], [1, 2]),
    "export details": ([["Rows", 4], ["Period", 2020, 2024], ["By", "me"], *TABLE], [1, 2, 3]),
    "group headings": ([["", "Resources", "", "Results"], *TABLE], [1]),
    "repeated group headings": ([["Unit", "Used", "Used", "Made"], *TABLE], [1]),
    "name in the upper row": ([["Branch", "Used", "", "Made"], ["", *HEADER[1:]], *UNITS], [1]),
    "half merged": ([["Branch", "Staff", "Money", ""], ["", "", *HEADER[2:]], *UNITS], [1]),
    "units": ([HEADER, ["", "heads", "pesos", "deals"], *UNITS], [2]),
    "labelled units": ([HEADER, ["(name)", "FTE", "1000 EUR", "(deals)"], *UNITS], [2]),
    "no units": ([HEADER, ["", "-", "", "-"], *UNITS], [2]),
    "column numbers": ([HEADER, [1, 2, 3, 4], *UNITS], [2]),
    "column marks": ([HEADER, ["", "(1)", "(2)", "(3)"], *UNITS], [2]),
    "sections": ([HEADER, ["Coast"], *UNITS[:2], [], ["Inland"], *UNITS[2:]], [2, 6]),
    "close sections": ([HEADER, ["Coast"], *UNITS[:2], ["Inland"], *UNITS[2:]], [2, 5]),
    "one section set apart": ([HEADER, *UNITS[:3], [], ["Abroad"], *UNITS[3:]], [6]),
    "one section with a colon": ([HEADER, *UNITS[:3], ["Abroad:"], *UNITS[3:]], [5]),
    "close remarks": ([*TABLE, ["All figures are for the year"], ["Audited"]], [6, 7]),
    "remark under a total": ([*TABLE, ["Total", *TOTAL], ["Audited"]], [6, 7]),
    "titled second table": ([*TABLE, [], ["Rates"], list("abcd"), ["a", 1, 5, 3]], [7, 8, 9]),
    "page break": ([HEADER, *UNITS[:2], [], HEADER, *UNITS[2:]], [5]),
    "footnotes": ([*TABLE, ["Source: office", 2024], [], ["Checked", "twice", "by hand"]], [6, 8]),
    "offset": ([[], [], *(["", "", *row] for row in TABLE)], []),
    "gap column": ([[*row[:2], "", *row[2:]] for row in TABLE], []),
    "side note": ([HEADER, [*UNITS[0], "", "new in May"], *UNITS[1:]], []),
    "second table": ([*TABLE, [], ["Year", "Rate", "Tax", "Fee"], ["a", 1, 5, 3]], [7, 8]),
    "total": ([*TABLE, ["Grand Total", *TOTAL]], [6]),
    "total first": ([HEADER, ["TOTAL", *TOTAL], *UNITS], [2]),
    "rounded total": ([*TABLE, ["合计", 57, 8767, 1217]], [6]),
    "total with a ratio": ([*TABLE, ["Summe", 14.1, 8766.5, 1217]], [6]),
    "partial total": ([*TABLE, ["Total", "", 8766.5, ""]], [6]),
    "unlabelled total": ([*TABLE, ["", *TOTAL]], [6]),
    "country total": ([HEADER, ["Spain", *TOTAL], *UNITS], [2]),
    "statistics": (
        [*TABLE, ["Mean", *MEAN], ["Std. dev.", 4.66, 840.3, 71.3], ["Min", 9, 1210, 240]],
        [6, 7, 8],
    ),
    "subtotals": (
        [
            *TABLE[:3],
            ["Total coast", 32.5, 4965.75, 712],
            *UNITS[2:],
            ["Total inland", 24.5, 3800.75, 505],
            ["Total", *TOTAL],
        ],
        [4, 7, 8],
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("write", [text, lambda rows: text(padded(rows), "\t")])
def test_layouts(layout, write):
    rows, left_out = LAYOUTS[layout]
    reading = read(write(rows))
    assert cells(reading) == TABLE
    assert list(reading.left_out.index) == left_out
    assert all(f"{row} (“" in " ".join(reading.notes) for row in left_out)


@pytest.mark.parametrize("layout", ["half merged", "footnotes", "side note", "subtotals"])
def test_layouts_in_a_workbook(layout):
    assert cells(read(xlsx(LAYOUTS[layout][0]))) == TABLE


@pytest.mark.parametrize("name", ["Total", "Mean", "All Saints", "Max", "#1", "*Star", "Unit"])
@pytest.mark.parametrize("place", [1, 3, 5])
def test_a_real_unit_stays_whatever_its_name(name, place):
    table = [*TABLE[:place], [name, 31, 4420, 690], *TABLE[place:]]
    assert cells(read(text(table))) == table


def test_a_unit_named_total_is_pointed_out_and_counted_in_the_real_total():
    reading = read(text([*TABLE, ["Total", 3, 100, 13], ["Sum", 60, 8866.5, 1230]]))
    assert list(reading.frame["Branch"])[-1] == "Total"
    assert any("“Total” sounds like a summary row" in note for note in reading.notes)


def test_rows_that_may_be_totals_are_kept_and_pointed_out():
    stale = read(text([*TABLE, ["Total for the region", 70, 9900, 1500]]))
    assert "“Total for the region” sounds like a summary row" in stale.notes[0]
    assert "is the sum of the other rows" in read("DMU,x,y\nA,1,1\nB,2,3\nC,3,2\nD,6,6").notes[0]


def test_a_total_is_found_past_a_bad_cell_a_year_and_a_running_number():
    rows = [[number, 2024, *unit[1:]] for number, unit in enumerate(UNITS, 1)]
    rows[1][2] = "?"
    reading = read(text([["No", "Year", *HEADER[1:]], *rows, ["Total", 2024, *TOTAL]]))
    assert list(reading.frame["No"]) == [1, 2, 3, 4]


def test_each_year_may_have_its_total():
    rows = [[name, year, x + year % 2, y] for name, x, _, y in UNITS for year in (2020, 2021)]
    totals = [["Total", 2020, 57, 1217], ["Total", 2021, 61, 1217]]
    assert cells(read(text([["Branch", "Year", "x", "y"], *rows, *totals])))[1:] == rows


@pytest.mark.parametrize(
    "content",
    [
        "DMU,x,y\nA,1,2\nB,2,3\nC,3,5\n",
        "DMU,x,y\nA,1,1\nB,2,3\nC,3,2\nD,6,6\n",
        "DMU,x,y\nK,3,5\nL,4,1\nM,2,2\nN,3,3\nO,5,5\n",
        "Ward,Beds,Cases\nA,12*,<5\nB,1,2\nC,4,4\nD,5,9\n",
        "DMU,x,y,z\nA,1,2,3\n*B,5,,\nC,4,4,1\n",
        "DMU,x,y\nSite 1,,\nSite 2,1,2\nSite 3,4,4\nSite 4,,\nSite 5,5,9\nSite 6,2,2\n",
        "DMU,x,y\nA,1,2\nB,2,3\n,3,5\nD,7,1\n",
        "DMU,x,y\nA,1,2\nB,3,4\nAverage Joe,2,3\nD,9,1\n",
        "DMU,Size,x,y\nA,small,1,2\nB,big,3,4\nC,big,2,3\nD,average,2,3\n",
        "DMU,x,y\nA,2000,2010\nB,1500,2400\nC,3000,1200\n",
        "DMU,x,y,z,Remark\n1,2,3,4,\n2,5,1,7,new\n3,4,4,4,old\n",
        "DMU,City,x,y\nA,P,1,2\nB,Q,,\nC,R,4,3\n",
        "DMU,x,y\nA,shut,sold\nB,3,4\nC,5,1\n",
        "DMU,x,y\nA,1,2\n\nB,3,4\n\nC,5,\n",
    ],
)
def test_units_that_resemble_totals_headers_or_notes_by_chance_stay(content):
    reading = read(content)
    assert (reading.header_row, len(reading.left_out)) == (1, 0)


@pytest.mark.parametrize(
    "gaps",
    [["n/a"] * 3, ["shut"] * 3, ["", "", 5], ["?", "x1", 5], [""] * 3, [], ["(shut)", "", ""]],
)
@pytest.mark.parametrize("place", [1, 3, 5])
def test_a_unit_with_gaps_is_named_not_dropped(gaps, place):
    table = [*TABLE[:place], ["Odd", *gaps], *TABLE[place:]]
    with pytest.raises(DataError) as caught:
        prepared(text(table), inputs=["Staff"], outputs=["Costs"])
    assert caught.value.units == ("Odd",)


@pytest.mark.parametrize(
    "header", [["Branch", 2021, 2022, 2023], ["", 101, 205, 307], ["Sede", "Staff", 2022, 2023]]
)
def test_a_header_of_numbers_is_not_a_unit(header):
    reading = read(text([header, *UNITS]))
    assert cells(reading)[1:] == UNITS
    assert "taken as the header" in reading.notes[0]


@pytest.mark.parametrize(
    "first", [["A", 1, 2, 3], ["A", "?", 2, 3], ["A", "?", "?", "?"], ["A", 1950, 2010, 2050]]
)
def test_without_a_header_the_first_row_is_a_unit(first):
    assert cells(read(text([first, *UNITS]))) == [["1", "2", "3", "4"], first, *UNITS]


def test_repeated_column_names_are_told_apart():
    grouped = [["", "Before", "", "After"], ["Branch", "Staff", "Costs", "Staff"], *UNITS]
    assert list(read(text(grouped)).frame) == ["Branch", "Before Staff", "Costs", "After Staff"]
    assert list(read(text(grouped[1:])).frame) == ["Branch", "Staff (1)", "Costs", "Staff (2)"]


def test_the_user_overrides_the_header_and_the_rows():
    content = text([["A", "B", "C", "D"], *TABLE, ["Total", *TOTAL], ["New"]])
    assert read(content).rows == (3, 4, 5, 6)
    assert list(read(content, header_row=1, skip_rows=[2]).frame) == ["A", "B", "C", "D"]
    assert list(read(content, header_row=0).frame) == ["1", "2", "3", "4"]
    assert read(content, keep_rows=[7, 8]).rows == (3, 4, 5, 6, 7, 8)
    skipping = read(content, skip_rows=[4, 7])
    assert skipping.rows == (3, 5, 6)
    assert skipping.left_out.loc[4, "reason"] == "skipped on request"
    with pytest.raises(ReadingError, match="Row 2 is the header"):
        read(content, keep_rows=[2])


def test_a_second_table_is_reached_by_its_header_row():
    content = text([["Year", "a", "b", "c"], *[["z", 1, 5, 3]] * 3, [], *TABLE])
    assert cells(read(content, header_row=6)) == TABLE
