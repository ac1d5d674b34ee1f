"""One HTML file that needs no network and prints well."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files

import pandas as pd

from ccdea_app import text
from ccdea_app.charts.style import Chart
from ccdea_app.exports.cells import Column, written_parts
from ccdea_app.exports.findings import CITATION, Findings, in_words, with_unit
from ccdea_app.exports.report_charts import chart_markup, charts_of, plotly_library
from ccdea_core.status import Status

# Past this many units the details are for the workbook; the scores are always complete.
MOST_DETAILED = 500
_LINE = 105  # characters of a table across the page
_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data: blob:; \
style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>{style}</style>
<script>{library}</script>
</head>
<body>
<h1>{title}</h1>
{body}
<footer>Made with ccdea. Method: {citation}.</footer>
</body>
</html>
"""


def html_report(findings: Findings) -> bytes:
    """Return the settings, charts, scores, targets and peers as one self-contained page."""
    settings = _settings(findings.description(), findings.notes())
    charts = _charts(charts_of(findings))
    body = [_summary(findings), settings, *charts, _scores(findings), _aims(findings)]
    return _page(f"Efficiency under noise: {findings.study.source.file.name}", body)


def summary_page(
    title: str,
    description: Mapping[str, str],
    notes: list[str],
    charts: list[Chart],
    heading: str,
    table: pd.DataFrame,
) -> bytes:
    """Return such a page for any other result: its settings, its charts and its table."""
    numbers = f"<h2>{escape(heading)}</h2>\n{_table(table)}"
    return _page(title, [_settings(description, notes), *_charts(charts), numbers])


def _page(title: str, body: list[str]) -> bytes:
    return _PAGE.format(
        title=escape(title),
        style=files("ccdea_app.exports").joinpath("report.css").read_text("utf-8"),
        library=plotly_library(),
        body="\n".join(body),
        citation=escape(CITATION),
    ).encode()


def _charts(charts: list[Chart]) -> list[str]:
    return [
        f'<section class="chart">{_heading(chart.title, chart.sentence)}'
        f"{chart_markup(chart, f'chart-{place}')}</section>"
        for place, chart in enumerate(charts, start=1)
    ]


def _heading(title: str, sentence: str) -> str:
    return f"<h2>{escape(title)}</h2>\n<p>{escape(sentence)}</p>\n"


def _summary(findings: Findings) -> str:
    statuses = findings.result.table["status"]
    counts = text.listing(
        f"{count:,} {status}" for status, count in statuses.value_counts().items()
    )
    return (
        f'<p class="lead">{text.count(len(statuses), "unit")} evaluated: {counts}.</p>\n'
        "<p>β* is how far a unit could move along the direction, with the stated risk α that the "
        "noise undoes the move. At 0 it cannot be shown to fall short. More noise brings more "
        "units to 0: that is lost evidence, not better performance.</p>"
    )


def _settings(description: Mapping[str, str], notes: list[str]) -> str:
    entries = "".join(
        f"<dt>{escape(label)}</dt><dd>{escape(value)}</dd>\n"
        for label, value in description.items()
    )
    items = "".join(f"<li>{escape(note)}</li>\n" for note in notes)
    return f"<h2>Data and model</h2>\n<dl>{entries}</dl>" + (
        f"<h2>Notes</h2>\n<ul>{items}</ul>" if notes else ""
    )


def _scores(findings: Findings) -> str:
    scores = findings.scores().drop(columns=["super_beta", "theta", "phi"], errors="ignore")
    sentence = "Rank 1 is best."
    if findings.critical is not None:
        sentence += " The critical noise is the level c at which a unit reaches β* = 0."
    return _heading("Scores", sentence) + _table(in_words(scores))


def _aims(findings: Findings) -> str:
    result = findings.result
    behind = result.beta[result.table["status"].isin([Status.INEFFICIENT, Status.WEAKLY_EFFICIENT])]
    if behind.empty:
        return ""
    shown = behind.index[behind.index.isin(behind.nlargest(MOST_DETAILED).index)]
    who = "each unit that is not efficient"
    if len(shown) < len(behind):
        who = f"the {len(shown):,} units furthest behind (the workbook has all)"
    peers = result.peers[result.peers["unit"].isin(shown)].sort_values("weight", ascending=False)
    named = (
        peers["peer"] + " (" + peers["weight"].map(lambda w: text.number(w, 3)).astype(str) + ")"
    )
    mixes = named.groupby(peers["unit"]).agg(", ".join).reindex(shown)
    return (
        _heading("Targets", f"What {who} should aim for, in the data's own units.")
        + _table(with_unit(result.targets.loc[shown], "Unit"))
        + _heading("Peers", "The mix of units that each is measured against, with its weights λ.")
        + _table(with_unit(mixes.to_frame("Peers"), "Unit"))
    )


def _table(table: pd.DataFrame) -> str:
    return "".join(map(_table_part, written_parts(table, _LINE)))


def _table_part(columns: list[Column]) -> str:
    head, cells = "", []
    for column in columns:
        kind = ' class="number"' if column.numeric else ""
        head += f'<th scope="col"{kind}>{escape(column.heading)}</th>'
        cells.append([f"<td{kind}>{escape(cell)}</td>" for cell in column.cells])
    rows = "".join(f"<tr>{''.join(row)}</tr>\n" for row in zip(*cells, strict=True))
    return (
        f'<div class="wide"><table><thead><tr>{head}</tr></thead>\n'
        f"<tbody>{rows}</tbody></table></div>\n"
    )
