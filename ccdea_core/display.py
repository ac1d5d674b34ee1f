"""How data and results show themselves in a notebook."""

from html import escape

import pandas as pd

_MOST_ROWS = 60
_ROWS_WHEN_CUT = 10


class Displayed:
    """A base class that shows an object's `repr`, `model`, `notes` and `table` in Jupyter."""

    def _repr_html_(self) -> str:
        lines = [f"<p><strong>{escape(repr(self)[1:-1])}</strong></p>"]
        if model := getattr(self, "model", None):
            lines.append(f"<p><code>{escape(repr(model))}</code></p>")
        lines += [f"<p>Note: {escape(note)}</p>" for note in getattr(self, "notes", ())]
        lines.append(_table_markup(self._displayed()))
        # Without these classes Jupyter typesets whatever stands between two dollar signs.
        return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(lines) + "\n</div>"

    def _displayed(self) -> pd.DataFrame:
        table: pd.DataFrame = self.table  # type: ignore[attr-defined]
        return (
            table.drop(columns="reason")
            if "reason" in table and not any(table["reason"])
            else table
        )


def _table_markup(table: pd.DataFrame) -> str:
    cut = len(table) > _MOST_ROWS
    return table.to_html(
        max_rows=_ROWS_WHEN_CUT if cut else None,
        show_dimensions=cut,
        index=table.index.name is not None,
        float_format=_number,
        na_rep="–",
        border=0,
    )


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1e4 else f"{value + 0.0:,.5g}"
