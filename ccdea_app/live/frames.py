"""A frame for each stop of a slider: what each chart or row of counts shows at that value."""

from collections.abc import Callable, Iterable, Iterator, Mapping

import numpy as np
import pandas as pd

from ccdea_app.charts.style import Chart
from ccdea_app.charts.sweep.curves import SweepPoint
from ccdea_app.live.packing import pack
from ccdea_app.live.stops import Stops
from ccdea_app.live.views import chart_view
from ccdea_core import Sweep

# A chart, or the cards of the counts.
Frame = Mapping[str, Chart | list[dict[str, str]]]


def packed_frames(
    stops: Stops, frames: Iterable[Frame], progress: Callable[[int, int], None] | None = None
) -> str:
    """Return the frames, one for each stop, as packed JSON for the browser."""
    values, views = stops.values, []
    for frame in frames:
        charts = {name: chart_view(part) for name, part in frame.items() if isinstance(part, Chart)}
        views.append({**frame, **charts})
        if progress:
            progress(len(views), len(values))
    return pack({"stops": values, "frames": views})


def tables_at(swept: Sweep, stops: Stops) -> Iterator[tuple[float, pd.DataFrame]]:
    """Yield each stop with the sweep's rows at that value, indexed by unit."""
    points = swept.table.set_index("unit").groupby(stops.quantity, sort=False)
    for value in stops.values:
        yield value, points.get_group(value)


def sweep_point(value: float, table: pd.DataFrame) -> SweepPoint:
    """Return the scores and ranks at one stop, for the charts against c or α."""
    return SweepPoint(value, table["beta"].to_numpy(float), np.asarray(table["rank"].astype(float)))
