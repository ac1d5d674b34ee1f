"""One unit's way from today's values to its peers' mix, a bar a variable."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app import text
from ccdea_app.charts import style
from ccdea_app.charts.names import short_names
from ccdea_app.charts.style import Chart
from ccdea_app.verdict import matched_exactly
from ccdea_core import Dataset, Result

_PARTS = {
    "step": ("Directional step", style.BLUE),
    "slack": ("Slack", style.ORANGE),
    "margin": ("Safety margin", style.FAINT),
}
_AMOUNTS = ["value", "step", "slack", "target", "margin", "mix"]


def variable_label(name: str, data: Dataset) -> str:
    """Return a variable's name, with its role if that is an unusual one."""
    if name in data.non_controllable:
        return f"{name} (non-controllable)"
    if name in data.non_discretionary:
        return f"{name} (fixed)"
    return f"{name} (undesirable)" if name in data.undesirable else name


def written(parts: pd.DataFrame) -> pd.DataFrame:
    """Return the amounts of `Result.explain` as text, each row to the same decimals."""
    rows = []
    for amounts in parts[_AMOUNTS].to_dict("records"):
        size = max(abs(amounts["value"]), abs(amounts["mix"])) or 1.0
        decimals = max(0, 3 - math.floor(math.log10(size)))
        row = {column: text.fixed(amount, decimals) for column, amount in amounts.items()}
        if not any(amounts[part] for part in _PARTS):
            row = dict.fromkeys(row, text.number(amounts["value"]))
        for part in _PARTS:
            sign = "+" if amounts[part] > 0 else ""
            row[part] = sign + row[part] if amounts[part] else "0"
        rows.append(row)
    return pd.DataFrame(rows, index=parts.index)


def target_chart(result: Result, unit: str) -> Chart:
    """Draw the step, the slack and the safety margin of a unit that has a score."""
    data, parts = result.data, result.explain(unit)
    words, places = written(parts), list(range(len(parts)))
    own = bool((parts["value"] > 0).all())
    largest = data.frame.abs().max()
    scale = parts["value"] if own else largest.where(largest > 0, 1.0)
    shares = parts[list(_PARTS)].div(scale, axis=0)
    ahead = bool(result.beta[unit] < 0)
    reach = shares.cumsum(axis=1).to_numpy()
    low, high = reach.min(initial=0.0), reach.max(initial=0.0)
    pad = 0.03 * (high - low or 1.0)
    names = [variable_label(name, data) for name in parts.index]
    labels = [short_names(names, 30)[name] for name in names]
    notes = _amount_notes(words, parts, result)
    figure = style.figure(
        [_bars(part, shares, words) for part in _PARTS if shares[part].any()],
        "Change, as a share of " + ("today's value" if own else "the variable's largest size"),
        height=100 + (32 if len(parts) < 7 else 24) * max(len(parts), 3),
        # A step backwards is partly undone by the rest, so the parts then need a lane each.
        barmode="group" if ahead else "overlay",
        bargap=0.35,
        showlegend=True,
        xaxis={"tickformat": ",.3~%", "range": [low - pad, high + pad]},
        yaxis={"tickvals": places, "ticktext": labels, "range": [len(parts) - 0.5, -0.5]},
        shapes=_rules(len(data.inputs)),
        annotations=notes,
        margin={"r": 24 + 7 * max(len(note["text"]) for note in notes)},
    )
    figure.update_yaxes(showgrid=False, fixedrange=True, tickfont={"size": 13})
    title, aim = "From today's values to the target", _aim(parts, words, shares, data)
    if ahead:
        title = "From today's values back to the reference units"
        aim = "This measures its lead, and is not a goal."
    return Chart(title, f"{aim} {_binding(parts)}".strip(), figure, parts.reset_index())


def _bars(part: str, shares: pd.DataFrame, words: pd.DataFrame) -> dict[str, Any]:
    name, colour = _PARTS[part]
    hover = [text.plotly(f"{variable}: {amount}") for variable, amount in words[part].items()]
    return {
        "type": "bar",
        "orientation": "h",
        "name": name,
        "y": list(range(len(shares))),
        "x": shares[part].tolist(),
        "base": (shares.cumsum(axis=1) - shares)[part].tolist(),
        "marker": {"color": colour, "line": {"width": 0}},
        "hovertext": hover,
        "hovertemplate": f"<b>{name}</b><br>%{{hovertext}}<extra></extra>",
    }


def _rules(inputs: int) -> list[dict[str, Any]]:
    today = {"x0": 0, "x1": 0, "y0": 0, "y1": 1, "yref": "paper"}
    between = {"x0": 0, "x1": 1, "xref": "paper", "y0": inputs - 0.5, "y1": inputs - 0.5}
    return [
        {"type": "line", **today, "line": {"color": style.GREY, "width": 1.5}},
        {"type": "line", **between, "line": {"color": style.FAINT, "width": 1}},
    ]


def _amount_notes(words: pd.DataFrame, parts: pd.DataFrame, result: Result) -> list[dict[str, Any]]:
    notes, data, exact = [], result.data, matched_exactly(result)
    for place, name in enumerate(parts.index):
        today, target = words["value"][name], words["target"][name]
        stays = name in data.non_discretionary or today == target
        note = today if stays else f"{today} → {target}"
        state = " · matched" if name in exact else " · binds" if parts["binding"][name] else ""
        notes.append({"y": place, "text": note + state})
    shared = {"x": 1, "xref": "paper", "xanchor": "left", "xshift": 8, "showarrow": False}
    return [{**shared, **note, "font": {"size": 13}} for note in notes]


def _aim(parts: pd.DataFrame, words: pd.DataFrame, shares: pd.DataFrame, data: Dataset) -> str:
    change = (shares["step"] + shares["slack"]).drop(list(data.non_discretionary)).abs()
    if not change.any():
        return "The target is today's values."
    name = str(change.index[int(np.argmax(change))])
    today, target = words["value"][name], words["target"][name]
    return f"The largest relative change is in {name}, from {today} to {target}."


def _binding(parts: pd.DataFrame) -> str:
    names = list(parts.index[parts["binding"]])
    if not names:
        return ""
    loose = list(parts.index[~parts["binding"]])
    if len(loose) < len(names) and len(names) > 3:
        return f"All but {text.listing(loose, 6)} bind, with no slack." if loose else "All bind."
    verb = "binds: it has" if len(names) == 1 else "bind: they have"
    return f"{text.listing(names, 6)} {verb} no slack."
