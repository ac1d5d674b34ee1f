"""How the time to read a file grows with its size: ``python -m benchmarks.reading``."""

import io
import os
from collections.abc import Callable

import numpy as np
import xlsxwriter

from ccdea_core import read_table

HEADER = ["DMU", *(f"v{k}" for k in range(8))]
Rows = list[list[float]]


def delimited(rows: Rows, separator: str, write: Callable[[float], str]) -> bytes:
    """A text file with a name and the numbers on each line."""
    lines = [HEADER, *([f"Unit {j}", *map(write, row)] for j, row in enumerate(rows))]
    return "\n".join(map(separator.join, lines)).encode()


def plain(rows: Rows) -> bytes:
    """Commas and decimal points."""
    return delimited(rows, ",", "{:.2f}".format)


def money(rows: Rows) -> bytes:
    """Semicolons, with cells such as 1.234,50 €."""
    swap = str.maketrans(",.", ".,")
    return delimited(rows, ";", lambda value: f"{value:,.2f} €".translate(swap))


def workbook(rows: Rows) -> bytes:
    """An xlsx workbook."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        for j, row in enumerate(rows):
            sheet.write_row(j + 1, 0, [f"Unit {j}", *row])
    return file.getvalue()


def processor_seconds() -> float:
    """The time used by this process and by the workbook reader that it starts."""
    return sum(os.times()[:4])


def main() -> None:
    """Print a row of the table for each kind of file and size."""
    for write in (plain, money, workbook):
        for count in (5_000, 50_000, 400_000):
            rows = np.random.default_rng(0).uniform(1, 9999, (count, 8)).round(2).tolist()
            content = write(rows)
            start = processor_seconds()
            frame = read_table(content)
            seconds = processor_seconds() - start
            if not np.array_equal(frame[HEADER[1:]], rows):
                raise SystemExit(f"{write.__name__} was misread")
            print(
                f"{write.__name__:9}{count:9,} rows{len(content) / 2**20:6.1f} MB{seconds:7.2f} s"
            )


if __name__ == "__main__":
    main()
