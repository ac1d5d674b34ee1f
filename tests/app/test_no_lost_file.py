"""--output never replaces a file that the command reads, however either is named."""

import re
import sys

import pytest
from app_cases import ROOT, ccdea

FILES = {
    "in.csv": "Unit,Staff,Loads\nA,2,5\nB,3,4\nC,4,9\n",
    "more.csv": "Unit,Trips\nA,1\nB,2\nC,4\n",
    "steps.csv": "Unit,Staff,Loads\nA,0,1\nB,0,1\nC,0,1\n",
    "matrix.csv": "Unit,A,B,C\nA,1,0,0\nB,0,1,0\nC,0,0,1\n",
}
SOLVE = ["solve", "in.csv", "--inputs=Staff", "--outputs=Loads"]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    for name, content in FILES.items():
        (tmp_path / name).write_text(content)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def other_name(path, how):
    if how == "relative":
        return f"../{path.parent.name}/{path.name}"
    link = path.with_name("link.csv")
    (link.hardlink_to if how == "hard link" else link.symlink_to)(path)
    return link


@pytest.mark.parametrize("how", ["relative", "hard link", "symbolic link"])
@pytest.mark.parametrize(
    ("flags", "read"),
    [
        ([], "in.csv"),
        (["--join=more.csv"], "more.csv"),
        (["--d-table=steps.csv"], "steps.csv"),
        (["--g-table=steps.csv"], "steps.csv"),
        (["--covariance=Loads=matrix.csv"], "matrix.csv"),
    ],
)
def test_a_file_that_is_read_is_kept(folder, flags, read, how):
    assert ccdea(*SOLVE, *flags, "--output=scores.csv").code == 0
    ran = ccdea(*SOLVE, *flags, "--output", other_name(folder / read, how))
    assert ran.code == 2
    assert "would overwrite" in ran.err
    assert (folder / read).read_text() == FILES[read]


def test_a_file_on_standard_input_is_kept(folder, monkeypatch):
    with (folder / "in.csv").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        ran = ccdea("solve", "-", *SOLVE[2:], "--output=in.csv")
    assert "would overwrite" in ran.err
    assert (folder / "in.csv").read_text() == FILES["in.csv"]


def test_the_command_line_opens_files_in_one_place():
    opening = re.compile(r"\.open\(\"r|[^.\w]open\(|\.read_bytes\(|\.read_text\(|sys\.stdin")
    modules = (ROOT / "ccdea_app" / "cli").rglob("*.py")
    found = [path.name for path in modules if opening.search(path.read_text("utf-8"))]
    assert found == ["input_files.py"]
