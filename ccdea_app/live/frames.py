"""A frame for each stop of a slider: what every live part shows there, by the part's name."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ccdea_app.charts.style import Chart
from ccdea_app.charts.sweep.curves import Moment
from ccdea_app.live.packing import pack
from ccdea_app.live.stops import Stops
from ccdea_app.live.views import chart_view
from ccdea_core import Sweep

# A chart, or the cards of the counts.
Frame = Mapping[str, Chart | list[dict[str, str]]]


def packed_frames(
    stops: Stops, frames: Iterable[Frame], progress: Callable[[int, int], None] | None = None
) -> str:
    """Return the frames, one for each stop, as the browser takes them."""
    values, views = stops.values, []
    for frame in frames:
        views.append({name: _view(part) for name, part in frame.items()})
        if progress:
            progress(len(views), len(values))
    return pack({"stops": values, "frames": views})


def _view(part: Chart | list[dict[str, str]]) -> Any:
    return chart_view(part) if isinstance(part, Chart) else part


def tables_at(swept: Sweep, stops: Stops) -> Iterator[tuple[float, pd.DataFrame]]:
    """Yield each stop with its rows of a sweep over those stops, by unit as a result has them."""
    points = swept.table.set_index("unit").groupby(stops.quantity, sort=False)
    for value in stops.values:
        yield value, points.get_group(value)


def moment_of(value: float, table: pd.DataFrame) -> Moment:
    """Return such rows, whose ties are separated, as a point for the charts along c or α."""
    return Moment(value, table["beta"].to_numpy(float), np.asarray(table["rank"].astype(float)))
