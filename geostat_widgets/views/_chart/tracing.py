"""Several series of discs and their curves as one bqplot mark, which is quick to redraw.

bqplot makes three elements of each disc, and sends and paints each mark on its own.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ...figures._marks import Axis, Line, Mark, Points
from .drawing import MOST_DISCS

_FEWEST_DISCS = 20
_STROKE = 2.0
_TURNS = np.append(np.nan, np.linspace(0, 2 * np.pi, 11))
_DISC = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
"""A gap, and the corners of a disc of radius 1."""


def _is_plain(mark: Points | Line) -> bool:
    solid = isinstance(mark, Points) or (mark.width == _STROKE and not mark.dashed)
    return solid and isinstance(mark.color, str) and np.ndim(mark.y) == 1


def traced(
    marks: Sequence[Mark], x: Axis, y: Axis, size: tuple[float, float]
) -> dict[str, Any] | None:
    """Give the traits of Lines with a path for each mark; None if that fails or does not pay.

    The discs are opaque polygons, and round only on a plot of ``size`` pixels.
    """
    plain = [mark for mark in marks if isinstance(mark, Points | Line) and _is_plain(mark)]
    discs = sum(len(mark.x) for mark in plain if isinstance(mark, Points))
    if len(plain) < len(marks) or not _FEWEST_DISCS <= discs <= MOST_DISCS:
        return None
    plain = [mark for mark in plain if len(mark.x)]
    pixel, paths = np.ptp([x.limits, y.limits], axis=1) / size, []
    for mark in plain:
        corners = np.column_stack([mark.x, mark.y])
        if isinstance(mark, Points):
            reach = np.reshape(mark.radius, (-1, 1, 1)) - _STROKE / 2
            corners = (corners[:, None] + reach * _DISC * pixel).reshape(-1, 2)
        paths.append(corners)
    # All paths must be as long, so the shorter repeat their last corner.
    steps = np.arange(max(map(len, paths)))
    even = np.array([path.take(steps, axis=0, mode="clip") for path in paths])
    colors = [mark.color for mark in plain]
    return {
        "x": even[..., 0] / x.written()[1],
        "y": even[..., 1] / y.written()[1],
        "colors": colors,
        "stroke_width": _STROKE,
        "fill": "inside",
        "fill_colors": colors,
        "fill_opacities": [float(isinstance(mark, Points)) for mark in plain],
    }
