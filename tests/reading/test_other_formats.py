"""Stata, SPSS, R and compressed files, and a reading process that fails for its own reasons."""

import bz2
import gzip
import lzma
import subprocess
import sys

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from reading_files import FIELD, HEADER, TABLE, UNITS, cells, read, text, xlsx, zipped

from ccdea_core import LIMITS, ReadingError
from ccdea_core.reading.cells import process

FRAME = pd.DataFrame(UNITS, columns=HEADER)


@pytest.mark.parametrize(
    "pack", [gzip.compress, bz2.compress, lzma.compress, lambda data: zipped({"a.csv": data})]
)
def test_a_compressed_file_is_unpacked_or_called_damaged(pack):
    content = pack(text(TABLE).encode())
    assert cells(read(content)) == TABLE
    with pytest.raises(ReadingError, match="damaged"):
        read(content[:-30])


def test_the_limit_applies_to_what_a_file_unpacks_to():
    megabyte = gzip.compress(b"1,2\n" * 2**18)
    with pytest.raises(ReadingError, match="unpacks to more than the limit of 50 MB"):
        read(megabyte * 10 * (LIMITS.file_bytes >> 20))


def test_an_old_stata_file_with_encoded_names_and_single_precision(tmp_path):
    frame = FRAME.assign(Branch=FRAME["Branch"].astype("category"), Share=np.float32(0.1))
    frame.to_stata(tmp_path / "old.dta", version=114, write_index=False)
    rows = cells(read((tmp_path / "old.dta").read_bytes()))
    assert rows == [[*HEADER, "Share"], *([*unit, 0.1] for unit in UNITS)]


def test_a_code_for_missing_in_spss_is_no_number(tmp_path):
    labels, missing = {"Loans": {240: "refused"}}, {"Loans": [240]}
    path = tmp_path / "a.zsav"
    pyreadstat.write_sav(
        FRAME, path, compress=True, variable_value_labels=labels, missing_ranges=missing
    )
    assert list(read(path.read_bytes()).frame["Loans"].fillna(-1)) == [310, 402, 265, -1]


def test_a_damaged_stata_file_is_called_so():
    with pytest.raises(ReadingError, match="Stata file cannot be read, and may be damaged"):
        read((FIELD / "depots.dta").read_bytes()[:1500])


def test_the_tables_of_an_r_file_are_chosen_like_sheets(tmp_path):
    import rdata

    named = FRAME.set_index("Branch").rename_axis(None)
    named.index, named.columns = named.index.astype(object), named.columns.astype(object)
    rdata.write_rda(tmp_path / "a.rda", {"n": 4, "old": named * 2, "study": {"new": named}})
    reading = read((tmp_path / "a.rda").read_bytes(), sheet="study$new")
    assert (reading.sheets, cells(reading)[1:]) == (("old", "study$new"), UNITS)


def test_the_readers_are_not_imported_for_other_files():
    code = "import sys, ccdea_core; ccdea_core.read_table(b'a,b\\n1,2'); print(*sys.modules)"
    root = FIELD.parents[2]
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=root, text=True).split()
    assert {"rdata", "pyreadstat", "xarray", "python_calamine"}.isdisjoint(loaded)


@pytest.mark.parametrize(
    ("library", "message"),
    [
        ("raise ImportError('DLL load failed')", "ended with code 1 .*DLL load failed"),
        ("import os; os._exit(3)", "ended with code 3"),
        ("raise ModuleNotFoundError(name='python_calamine')", "pip install python-calamine"),
    ],
)
def test_a_process_that_fails_does_not_blame_the_file(tmp_path, monkeypatch, library, message):
    content = xlsx(TABLE)
    (tmp_path / "python_calamine.py").write_text(library)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ReadingError, match=message) as caught:
        read(content)
    assert "damaged" not in str(caught.value)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no signals")
def test_a_process_that_the_system_stops_is_reported_so(tmp_path, monkeypatch):
    (tmp_path / "main.py").write_text("import os; os.kill(os.getpid(), 9)")
    monkeypatch.setattr(process, "_PROGRAM", tmp_path / "main.py")
    with pytest.raises(ReadingError, match=r"the system stopped it \(SIGKILL\)"):
        read(xlsx(TABLE))
