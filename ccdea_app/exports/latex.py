"""Tables for LaTeX documents."""

from collections.abc import Mapping

import pandas as pd

from ccdea_app import text
from ccdea_app.exports.cells import Column, written_parts
from ccdea_app.exports.findings import Findings, in_words

_PREAMBLE = r"% Needs \usepackage[T1]{fontenc} and \usepackage{longtable}."
# pdfLaTeX has no text glyphs for these.
_SYMBOLS = {
    "β{*}": r"$\beta^*$",
    "c{*}": r"$c^*$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "θ": r"$\theta$",
    "λ": r"$\lambda$",
    "τ": r"$\tau$",
    "φ": r"$\varphi$",
    "Σ": r"$\Sigma$",
    "≤": r"$\le$",
    "−": "$-$",
    "∞": r"$\infty$",
}
_SHOWN = ["unit", "beta", "status", "rank", "beta_without_noise", "critical_noise"]
_LINE = 90  # characters of small type across an article's page


def latex_table(findings: Findings) -> bytes:
    """Return the scores as a LaTeX table, with the data and the model in a note below it."""
    scores = findings.scores()
    shown = scores[[column for column in _SHOWN if column in scores]]
    return latex_document(in_words(shown), "Scores", findings.description())


def latex_document(table: pd.DataFrame, title: str, description: Mapping[str, str]) -> bytes:
    """Return a table to ``\\input``. A wide one is split, with its first column in each part."""
    parts = [
        _longtable(columns, f"{title}, continued" if place else title)
        for place, columns in enumerate(written_parts(table, _LINE))
    ]
    note = " ".join(f"{label}: {value}." for label, value in description.items())
    parts.append(rf"\noindent {_escaped(note)}\par")
    lines = [_PREAMBLE, r"\begingroup\small\setlength{\tabcolsep}{4pt}", *parts, r"\endgroup"]
    if any(ord(char) > 0x17F and char not in "–“”’" for part in parts for char in part):
        lines.insert(1, "% Some names are outside the Latin alphabet: use XeLaTeX or LuaLaTeX.")
    return ("\n".join(lines) + "\n").encode()


def _longtable(columns: list[Column], caption: str) -> str:
    alignment = "".join("r" if column.numeric else "l" for column in columns)
    header = [r"\hline", _row([column.heading for column in columns]), r"\hline"]
    rows = zip(*(column.cells for column in columns), strict=True)
    return "\n".join(
        [
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"\caption{{{_escaped(caption)}}} \\",
            *header,
            r"\endfirsthead",
            *header,
            r"\endhead",
            r"\hline",
            r"\endfoot",
            *(_row(list(row)) for row in rows),
            r"\end{longtable}",
        ]
    )


def _row(cells: list[str]) -> str:
    return " & ".join(map(_escaped, cells)) + r" \\"


def _escaped(cell: str) -> str:
    escaped = text.latex(cell)
    for symbol, command in _SYMBOLS.items():
        escaped = escaped.replace(symbol, command)
    return escaped
