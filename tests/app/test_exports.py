import csv
import io
import os
import runpy
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import openpyxl
import pandas as pd
import pytest
from app_cases import ODD_NAMES, odd_settings, odd_study, read_csv, solved

from ccdea_app import exports
from ccdea_app.exports import FORMATS, Findings, sheets
from ccdea_app.exports.cells import written_parts
from ccdea_app.exports.script import Work
from ccdea_app.study import Settings, upload_study
from ccdea_core import CcdeaError, critical_noise, solve, sweep


@pytest.fixture(scope="module")
def findings():
    study = odd_study("relative")
    result = solved(study)
    data, model = result.data, result.model
    return Findings(
        study,
        result,
        sweep(data, model, [0, 1, 2], separate_ties=True),
        critical_noise(data, model),
        solve(data, replace(model, c=0)),
    )


def test_csv_holds_no_formula(findings):
    content = exports.scores_csv(findings).decode("utf-8-sig")
    table = read_csv(content)
    assert list(table["unit"]) == ["'" * name.startswith(("=", "@")) + name for name in ODD_NAMES]
    assert list(table["beta"]) == pytest.approx(
        [float(f"{round(x, 7):.7g}") for x in findings.result.beta], abs=1e-11
    )
    frame = pd.DataFrame(
        {"=a": ["x\r=1", None], "b": [-0.0, -1.5]}, pd.Index(["+u", "v"], name="i")
    )
    rows = list(csv.reader(io.StringIO(exports.csv_text(frame, index=True), newline="")))
    assert rows == [["i", "'=a", "b"], ["'+u", "x =1", "0"], ["v", "", "-1.5"]]


def test_workbook_holds_the_numbers_and_no_formula(findings):
    book = openpyxl.load_workbook(io.BytesIO(exports.workbook(findings)))
    assert {"Scores", "Targets", "Slacks", "Peers", "Sweep", "Data", "Settings"} <= {
        *book.sheetnames
    }
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert not any(cell.hyperlink for cell in cells)
    header, *rows = book["Targets"].values
    assert header == ("Unit", *findings.result.data.variables)
    assert [row[0] for row in rows] == ODD_NAMES
    assert np.array([row[1:] for row in rows]) == pytest.approx(findings.result.targets.to_numpy())
    assert [cell.value for cell in book["Scores"]["B"][1:]] == pytest.approx(
        [*findings.result.beta]
    )
    assert dict(book["Settings"].values)["Risk α"] == "0.05"


def test_a_table_too_long_for_a_sheet_goes_on_in_the_next(monkeypatch):
    monkeypatch.setattr(sheets, "SHEET_ROWS", 2)
    content = sheets.tables_workbook({"Sweep": pd.DataFrame({"x": [1, np.inf, 3]})})
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert {sheet.title: [*sheet.values] for sheet in book} == {
        "Sweep": [("x",), (1,), ("∞",)],
        "Sweep 2": [("x",), (3,)],
    }


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.attributes, self.texts = [], set(), []
        self.feed(content.decode())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.texts.append(data)


def test_report_is_self_contained_and_shows_names_as_typed(findings):
    page = Page(exports.html_report(findings))
    assert not {"b", "i", "u", "r", "a", "link"} & set(page.tags)
    assert not {"src", "href"} & page.attributes
    assert {*ODD_NAMES, "<i>Waste</i>", f"{findings.result.beta.max():.3f}"} <= set(page.texts)
    assert page.tags.count("section") == 4


def test_wide_tables_are_split_and_small_values_keep_their_digits():
    table = pd.DataFrame({"Unit": ["A", "B"], "Assets": [5e10, 0.3214], "β*": [0.07132, np.nan]})
    assert [[column.cells for column in part] for part in written_parts(table, 25)] == [
        [["A", "B"], ["50,000,000,000", "0.321"]],
        [["A", "B"], ["0.071", "–"]],
    ]


def test_latex_escapes_names(findings):
    content = exports.latex_table(findings).decode()
    assert rf"R\&D\_50\% & {findings.result.beta['R&D_50%']:.3f} & " in content
    assert "\n{[}a{]}(b) & " in content
    assert content.replace("Å", "").replace("²", "").isascii()


@pytest.mark.parametrize("name", odd_settings())
def test_the_script_reproduces_the_result(name, tmp_path, capsysbinary):
    study = odd_study(name)
    script = tmp_path / "analysis.py"
    script.write_bytes(exports.python_script(study))
    names = runpy.run_path(script, run_name="__main__")
    expected = solved(study)
    assert expected.beta.max() > 0
    pd.testing.assert_frame_equal(names["result"].table, expected.table, check_exact=True)
    assert capsysbinary.readouterr().out.startswith(b"unit,beta,status,rank")


def test_the_script_of_a_sweep_reproduces_it(findings, tmp_path):
    work = Work("sweep", {"c": [0.0, 1.0, 2.0], "separate_ties": True})
    script = tmp_path / "analysis.py"
    script.write_bytes(exports.python_script(findings.study, work))
    pd.testing.assert_frame_equal(runpy.run_path(script)["result"].table, findings.sweep.table)


def test_exports_cope_with_no_scores_and_with_variables_named_like_columns():
    study = upload_study("few.csv", b"Name,(I)Unit,(O)reason\nA,1,1\nB,2,5\nC,3,4\n")
    book = openpyxl.load_workbook(io.BytesIO(exports.workbook(Findings(study, solved(study)))))
    assert next(book["Targets"].values) == ("Unit", "Unit", "reason")
    study = replace(study, settings=Settings(rts="vrs", units=("A",), reference=("B", "C")))
    findings = Findings(study, solved(study))
    for suffix in (".csv", ".html", ".tex"):
        assert b"infeasible" in FORMATS[suffix].build(findings)


def test_the_template_is_understood_as_it_stands():
    study = upload_study("template.xlsx", exports.data_template())
    result = solved(study)
    assert (result.data.inputs, result.data.outputs) == (("Staff", "Costs"), ("Loans", "Deposits"))
    assert result.model.noise.deviations(result.data).loc["Branch A", "Loans"] == 9


@pytest.mark.parametrize("fault", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_an_interrupted_write_leaves_the_good_file(fault, tmp_path, monkeypatch):
    file = tmp_path / "scores.csv"
    exports.write_atomically(file, b"good")

    def fail(_):
        raise fault

    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises((KeyboardInterrupt, CcdeaError)):
        exports.write_atomically(file, b"new")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {file: b"good"}
