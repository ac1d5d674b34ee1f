"""Where to write a line's name, so that it is clear which line is meant."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ccdea_app.charts.sweep.curves import HEIGHT, WIDTH, Floats

_LETTER, _LINE = 6.4, 16  # pixels
# A line this far from the others is easy to tell apart, and one this near is hidden.
_CLEAR, _HIDDEN = 24, 3


class Box(NamedTuple):
    """A rectangle of the plot, in pixels from its bottom left."""

    left: float
    right: float
    low: float
    high: float

    def meets(self, other: "Box") -> bool:
        """Return whether the two overlap."""
        across = self.left < other.right and other.left < self.right
        return across and self.low < other.high and other.low < self.high


def label_places(
    x: Floats, lines: Floats, letters: Sequence[int], taken: Sequence[Box] = (), floor: float = -1
) -> list[tuple[int, str] | None]:
    """Return for each line a point and Plotly's `textposition`, or None if it has no such place.

    `x` and the rows of `lines` are shares of the plot's width and height. A name goes where its
    line is furthest from the others, and where it covers the fewest. Lines end on the `floor`,
    so none is named there.
    """
    x, lines, boxes = x * WIDTH, lines * HEIGHT, list(taken)
    fine = np.linspace(0, WIDTH, 96)
    traced = np.array([np.interp(fine, x, line) for line in lines]).reshape(len(lines), len(fine))
    points = np.unique(np.linspace(0, len(x) - 1, 21).round().astype(int))
    places: list[tuple[int, str] | None] = []
    for row, line in enumerate(lines):
        gaps = np.abs(
            np.vstack([np.delete(lines, row, axis=0), np.full(len(x), floor * HEIGHT)]) - line
        )
        apart = np.fmin.reduce(gaps, axis=0, initial=_CLEAR)
        seen, options = points[np.isfinite(line[points]) & (apart[points] > _HIDDEN)], []
        for point, up, right in product(seen, (1, 0), (1, 0)):
            width = _LETTER * letters[row] + 12
            left, low = x[point] - width * (1 - right), line[point] - _LINE * (1 - up)
            box = Box(left, left + width, low, low + _LINE)
            inside = left >= 0 and box.right <= WIDTH and low >= 0 and box.high <= HEIGHT + 8
            if inside and not any(box.meets(other) for other in boxes):
                under = traced[:, (fine > box.left + 3) & (fine < box.right - 3)]
                covered = ((under > box.low + 1) & (under < box.high)).mean(axis=1)
                worth = apart[point] - 25 * covered.sum() - 4 * np.count_nonzero(covered)
                worth += 6 * x[point] / WIDTH  # the marker is most often on the left
                words = f"{'top' if up else 'bottom'} {'right' if right else 'left'}"
                options.append((worth, int(point), words, box))
        if options:
            _, point, words, box = max(options)
            boxes.append(box)
        places.append((point, words) if options else None)
    return places
