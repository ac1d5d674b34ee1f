"""The manual's examples run, its links lead somewhere, and it names all that is public."""

import re
import shlex
import shutil
from contextlib import suppress
from pathlib import Path

import pytest

import ccdea_app
import ccdea_core
from ccdea_app.analyses import ANALYSES
from ccdea_app.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|console)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMANDS = [analysis.command.name for analysis in ANALYSES.values() if analysis.command]
COMMAND = re.compile(rf"^(?:ccdea|python run\.py) ((?:{'|'.join(COMMANDS)}) .*)", re.MULTILINE)
FLAG = re.compile(r"--[a-z][a-z-]*")
WITH_EXAMPLES = [page for page in PAGES if "```python" in page.read_text("utf-8")]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", WITH_EXAMPLES, ids=lambda page: page.name)
def test_python_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    examples = [code for kind, code in BLOCK.findall(page.read_text("utf-8")) if kind == "python"]
    assert examples
    for code in examples:
        exec(compile(code, page.name, "exec"), names)


def test_commands_run(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    commands = [line for page in PAGES for line in COMMAND.findall(page.read_text("utf-8"))]
    assert {line.split()[0] for line in commands} == set(COMMANDS)
    assert {line: main(shlex.split(line)) for line in commands} == dict.fromkeys(commands, 0)


def test_links_lead_somewhere():
    broken = []
    for page in [*PAGES, *ROOT.glob("tests/*.md"), *ROOT.glob("benchmarks/*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []


def test_the_stable_interface_is_listed_in_full():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    section = page.split("## What stays stable")[1].split("\n## ")[0]
    addresses = [f"/{script.stem}" for script in (ROOT / "pages").glob("*.py")]
    public = {*ccdea_core.__all__, *ccdea_app.__all__, *COMMANDS, *addresses}
    assert public - set(re.findall(r"`([^`]+)`", section)) == set()


def test_the_manual_names_every_flag(capsys):
    for words in ([], *([command] for command in COMMANDS)):
        with suppress(SystemExit):
            main([*words, "--help"])
    # In the help, a flag's entry starts a line. Wrapped sentences can break a flag at a hyphen.
    offered = set(re.findall(rf"^  ({FLAG.pattern})", capsys.readouterr().out, re.MULTILINE))
    assert {"--port", "--inputs", "--breakdown"} <= offered
    named = {flag for page in PAGES for flag in FLAG.findall(page.read_text("utf-8"))}
    assert offered - named == set()
