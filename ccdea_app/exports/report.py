"""One HTML file that needs no network and prints well."""

from collections.abc import Mapping
from html import escape
from importlib.resources import files
from itertools import count

import pandas as pd

from ccdea_app import text
from ccdea_app.analyses.certainty import words as certainty
from ccdea_app.charts.style import Chart
from ccdea_app.exports.cells import Column, written_parts
from ccdea_app.exports.findings import CITATION, Findings, in_words, mixes_note, with_unit
from ccdea_app.exports.report_charts import ReportCharts
from ccdea_app.live.frames import Frame
from ccdea_app.live.packing import pack
from ccdea_app.live.scripts import STYLE_SHEET, joined_script
from ccdea_app.live.stops import Stops
from ccdea_app.live.views import printable_view
from ccdea_app.options.model import WHAT_ALPHA_PROMISES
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
<script type="application/json" id="parts">{parts}</script>
<script type="module">{script}</script>
</body>
</html>
"""


def html_report(findings: Findings) -> bytes:
    """Return the settings, charts, scores, targets and peers as one self-contained page."""
    description, charts = findings.description(), ReportCharts(findings)
    parts, reel, c = charts.own(), charts.reel(), findings.result.model.c
    tables = _settings(description, findings.notes()) + _scores(findings)
    tables += _verdicts(findings) + _aims(findings)
    body = [
        _summary(findings),
        _controls(reel[0].words(c)) if reel else "",
        *_places(parts),
        f'<div class="fixed">{tables}</div>',
    ]
    title = f"Efficiency under noise: {findings.study.source.file.name}"
    return _page(title, body, _packed(parts, description, reel, c))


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
    parts = {chart.title: chart for chart in charts}
    body = [_settings(description, notes), *_places(parts), numbers]
    return _page(title, body, _packed(parts, description))


def _page(title: str, body: list[str], parts: str) -> bytes:
    from plotly.offline import get_plotlyjs

    sheets = [STYLE_SHEET, files("ccdea_app.exports") / "report.css"]
    return _PAGE.format(
        title=escape(title),
        style="".join(sheet.read_text("utf-8") for sheet in sheets),
        library=get_plotlyjs(),
        body="\n".join(body),
        citation=escape(CITATION),
        parts=parts.replace("<", r"\u003c"),  # or a name could end the script
        script=joined_script("report"),
    ).encode()


def _packed(
    parts: Frame, settings: Mapping[str, str], reel: tuple[Stops, str] | None = None, c: float = 0
) -> str:
    """What `report.js` draws."""
    stated = {label: words for label, words in settings.items() if label != "Source"}
    views = {
        name: printable_view(part, name, stated) if isinstance(part, Chart) else part
        for name, part in parts.items()
    }
    live = {"slider": {**reel[0].slider(c), "basis": ""}, "frames": reel[1]} if reel else {}
    return pack({"views": views, **live})


def _places(parts: Frame) -> list[str]:
    def place(kind: str, name: str, more: str = "") -> str:
        return f'<div class="ccdea" data-part="{kind}" data-name="{escape(name)}"{more}></div>'

    places, charts = [], count(1)
    for name, part in parts.items():
        if not isinstance(part, Chart):
            places.append(place("counts", name))
            continue
        header = f"<header><h2>{escape(part.title)}</h2>{place('pictures', name)}</header>"
        chart = place("chart", name, f' id="chart-{next(charts)}"')
        places.append(f'<section class="chart">{header}{chart}</section>')
    return places


def _controls(own: str) -> str:
    return (
        "<p>Drag the noise level c, or press Play. The tables at the end stay at "
        f'{own}.</p>\n<div class="controls"><div id="slider" class="ccdea"></div>'
        f'<button id="back">Back to {own}</button></div>'
    )


def _heading(title: str, sentence: str) -> str:
    return f"<h2>{escape(title)}</h2>\n<p>{escape(sentence)}</p>\n"


def _summary(findings: Findings) -> str:
    statuses = findings.scores_as_read()["status"]
    counts = text.listing(
        f"{units:,} {status}" for status, units in statuses.value_counts().items()
    )
    return (
        f'<p class="lead fixed">{text.count(len(statuses), "unit")} evaluated: {counts}.</p>\n'
        "<p>β* is how far a unit could move along the direction. "
        f"{escape(WHAT_ALPHA_PROMISES)} At β* = 0 a unit's gap lies within the safety margin. "
        "More noise widens that margin and brings more units to 0, though none performs better.</p>"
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
    scores = findings.scores_as_read().drop(columns=["super_beta", "theta", "phi"], errors="ignore")
    sentence = "Rank 1 is best."
    if findings.critical is not None:
        sentence += " The critical noise is the level c at which a unit reaches β* = 0."
    return _heading("Scores", sentence) + _table(in_words(scores))


def _verdicts(findings: Findings) -> str:
    if (found := findings.assessment) is None:
        return ""
    sentence = (
        f"{certainty.summary(found)} A p-value is how often noise alone gives a unit on the "
        "frontier so large a gap, and not the chance that the unit is efficient."
    )
    table = in_words(with_unit(found.table.drop(columns="p_error")))
    return _heading("Could noise alone have done this?", sentence) + _table(table)


def _aims(findings: Findings) -> str:
    result = findings.result
    behind = result.beta[result.table["status"].isin([Status.INEFFICIENT, Status.WEAKLY_EFFICIENT])]
    if behind.empty:
        return ""
    shown = behind.index[behind.index.isin(behind.nlargest(MOST_DETAILED).index)]
    who = "each unit that is not efficient"
    if len(shown) < len(behind):
        who = f"the {len(shown):,} units furthest behind (the workbook has all)"
    aim = f"What {who} should aim for, in the data's own units."
    peers = result.peers[result.peers["unit"].isin(shown)].sort_values("weight", ascending=False)
    named = (
        peers["peer"] + " (" + peers["weight"].map(lambda w: text.number(w, 3)).astype(str) + ")"
    )
    mixes = named.groupby(peers["unit"]).agg(", ".join).reindex(shown)
    return (
        _heading("Targets", " ".join([aim, *mixes_note(result)]))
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
