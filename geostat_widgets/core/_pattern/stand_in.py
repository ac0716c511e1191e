"""A window that is estimated from the points in it."""

import numpy as np
import shapely

from .._arrays import BoolArray, FloatArray
from .._messages import DataError, notify
from .window import Window

_MOST_WIDENING = 1.2
_MANY = 50
"""From this many events on, the widened outline is near enough the truth to scatter over."""


class StandIn(Window):
    """The ``cover`` of some points, "hull" or "box", widened since they fall short of the edge."""

    def __init__(self, xy: FloatArray, cover: str) -> None:
        hull = hull_of(xy)
        if not hull.length:
            raise DataError("All points lie at one location, so they span no area. Give a window.")
        shape = hull if cover == "hull" else hull.envelope
        self._outline: Window | None = None
        if shape.area < 1e-4 * hull.length**2:
            notify("The points lie along one line, so the window is a strip around it.")
            strip = hull.buffer(hull.length / 50, 4)
            super().__init__(strip if cover == "hull" else strip.envelope)
            return
        # Ripley and Rasson's factor, from the share of the points that the outline rests on.
        on_outline = len(shape.exterior.coords) - 1
        factor = max(1 - on_outline / len(xy), _MOST_WIDENING**-2) ** -0.5
        centre = shapely.get_coordinates(shape.centroid)
        super().__init__(shapely.transform(shape, lambda at: centre + factor * (at - centre)))
        self._outline = Window(shape)

    def left_to_chance(self, xy: FloatArray) -> tuple[BoolArray, Window]:
        """Hold the events that the outline rests on, as every pattern with this window has them.

        Given those, the rest of a random pattern is uniform within the outline, whatever the true
        window, so long as it is convex. That makes a test exact.
        """
        if self._outline is None or len(xy) >= _MANY:
            return super().left_to_chance(xy)
        gaps = shapely.distance(self._outline.shape.exterior, shapely.points(xy))
        return gaps > self.boundary.slack, self._outline


def hull_of(xy: FloatArray) -> shapely.Geometry:
    return shapely.convex_hull(shapely.linestrings(np.vstack([xy, xy[:1]])))
