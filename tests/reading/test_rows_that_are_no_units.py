"""Weights, subtotals and wider totals are left out; units that only resemble them stay."""

import numpy as np
import pytest
from reading_files import HEADER, TABLE, UNITS, cells, read, text

WEIGHTS = [0.02, 0.0003, 0.0125]
MORE = [["Hill", 31, 4410.5, 771], ["Vale", 7.5, 990, 143], ["Port", 44, 6021, 958]]


def total(name, units):
    return [name, *np.sum([unit[1:] for unit in units], axis=0).tolist()]


@pytest.mark.parametrize(
    "rows",
    [
        [*TABLE, [], ["Weights", 10, 2000, 300]],
        [*TABLE, [], ["Decision variables", 5, 200, 110], ["Chosen", 3, 1, ""]],
        [*TABLE, [], ["v, u", *WEIGHTS]],
        [*TABLE, [], ["", *WEIGHTS]],
        [*TABLE, ["Optimal weights", *WEIGHTS]],
        [HEADER, ["Pesos", *WEIGHTS], [], *UNITS],
        [*TABLE, total("Total", UNITS), [], ["Weights", *WEIGHTS]],
        [*TABLE, ["Total for the region", 70, 9900, 1500]],
        [HEADER, total("Country", UNITS), ["Branches", "", "", ""], *UNITS],
    ],
)
def test_a_row_that_is_no_unit_is_left_out_and_can_be_kept(rows):
    reading = read(text(rows, ";"))
    assert cells(reading) == TABLE
    assert "left out" in reading.notes[0]
    assert not any("kept" in note for note in reading.notes)
    row = int(reading.left_out.index[-1])
    assert row in read(text(rows, ";"), keep_rows=[row]).rows


def test_a_row_after_a_gap_that_looks_like_the_others_stays_with_a_note():
    reading = read(text([*TABLE, [], MORE[0]]))
    assert cells(reading) == [*TABLE, MORE[0]]
    assert "Row 7 (“Hill | 31 | 4410.5 | 771”) is separated" in reading.notes[0]


def test_a_group_of_small_units_after_a_gap_stays():
    large = [[f"Bank {n}", 900 + n * n, 7000 - 31 * n, 4000 + 97 * n] for n in range(9)]
    small = [[name, staff, 3, 2 * staff] for name, staff, _, _ in UNITS]
    assert cells(read(text([HEADER, *large, [], *small]))) == [HEADER, *large, *small]


@pytest.mark.parametrize(
    "rows",
    [
        [*TABLE, ["Tiny", *WEIGHTS]],
        [*TABLE, [], *MORE],
        [HEADER, *(row for unit in UNITS for row in (unit, []))],
        [*TABLE, total("West and East", UNITS[2:]), *MORE],
        [HEADER, *([f"DMU {n}", 1234 * n, 5678 * n, 912 * n] for n in (1, 2, 3, 6, 7, 9))],
    ],
)
def test_units_stay_without_a_word(rows):
    reading = read(text(rows))
    assert (cells(reading), reading.notes) == ([row for row in rows if row], ())


@pytest.mark.parametrize("first", [True, False])
def test_subtotals_under_any_name_are_left_out(first):
    rows = [HEADER]
    for name, units in (("Inland", UNITS), ("Coast", MORE)):
        rows += [total(name, units), *units] if first else [*units, total(name, units)]
    reading = read(text([*rows, total("Country", UNITS + MORE)]))
    assert cells(reading) == [*TABLE, *MORE]


def test_random_units_are_never_taken_for_subtotals():
    generator = np.random.default_rng(0)
    for count, spread in [(8, 1), (30, 2), (300, 1), (300, 3), (3000, 2)] * 3:
        sizes = generator.lognormal(4, spread, (count, 1))
        figures = np.ceil(sizes * generator.lognormal(0, 0.1, (count, 3))).tolist()
        rows = [[f"Firm {number}", *row] for number, row in enumerate(figures)]
        assert len(read(text([HEADER, *rows])).frame) == count
