"""Nothing that a user reads may pass the model's scores off as a test."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CLAIMS = re.compile(
    r"\b(sure(ly|ness)?|evidence|pro(of|ve[sdn]?|ving)|be shown|shown to|for certain|certainly"
    r"|confiden(t|ce)|(statistically )significant|significance)\b",
    re.IGNORECASE,
)
# These are about the check of a solver's answer, or mend a user's own mistake.
HARMLESS = re.compile(
    r"prove[sd]? (optimal|infeasible|the program infeasible|\S+ digits)|infeasibility is proved"
    r"|each score proves|is a confidence level",
)
MANUAL = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("docs/*.ipynb")]
CODE = [path for top in ("ccdea_app", "ccdea_core", "pages") for path in (ROOT / top).rglob("*.py")]


def claims(words):
    return [found[0] for found in CLAIMS.finditer(HARMLESS.sub("", " ".join(words.split())))]


def strings(path):
    """A module's strings. Docstrings count only where they have an example, as public ones do."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
    for node in nodes:
        is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
        if is_text and (id(node) not in docstrings or ">>>" in node.value):
            yield node.value


@pytest.mark.parametrize(
    "sentence",
    ["Site 36 is inefficient, 95% sure.", "That is lost evidence.", "It can be\nshown to lag."],
)
def test_a_claim_is_noticed(sentence):
    assert claims(sentence)


def test_the_manual_and_the_product_make_no_such_claim():
    texts = {path: path.read_text("utf-8") for path in MANUAL}
    texts |= {path: "\0".join(strings(path)) for path in CODE}
    found = {str(path.relative_to(ROOT)): claims(words) for path, words in texts.items()}
    assert {path: words for path, words in found.items() if words} == {}
