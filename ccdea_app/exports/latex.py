"""Tables for LaTeX documents."""

from collections.abc import Mapping

import pandas as pd

from ccdea_app import text
from ccdea_app.exports.cells import is_numeric, written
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
_MOST_COLUMNS = 7


def latex_table(findings: Findings) -> bytes:
    """Return the scores as a LaTeX table, with the model in its caption."""
    scores = findings.scores()
    shown = scores[[column for column in _SHOWN if column in scores]]
    return latex_document(in_words(shown), "Scores", findings.description())


def latex_document(table: pd.DataFrame, title: str, description: Mapping[str, str]) -> bytes:
    """Return a table to ``\\input``. A wide one is split, with its first column in each part."""
    caption = " ".join(
        [f"{title}.", *(f"{label}: {value}." for label, value in description.items())]
    )
    step = _MOST_COLUMNS - 1
    parts = [
        _longtable(
            table.iloc[:, [0, *range(start, min(start + step, table.shape[1]))]],
            caption if start == 1 else f"{title}, continued.",
        )
        for start in range(1, table.shape[1], step)
    ]
    lines = [_PREAMBLE, *parts]
    if any(ord(char) > 0x17F and char not in "–“”’" for part in parts for char in part):
        lines.insert(1, "% Some names are outside the Latin alphabet: use XeLaTeX or LuaLaTeX.")
    return ("\n".join(lines) + "\n").encode()


def _longtable(table: pd.DataFrame, caption: str) -> str:
    columns = [column for _, column in table.items()]
    alignment = "".join("r" if is_numeric(column) else "l" for column in columns)
    header = [r"\hline", _row(list(map(str, table.columns))), r"\hline"]
    rows = zip(*map(written, columns), strict=True)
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
