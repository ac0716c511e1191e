"""What marks the selected rows on any map."""

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...figures._colors import SELECTED
from ...figures._maps import Dots
from .images import PointLayer
from .map import Map
from .vectors import LineLayer

_MOST_OUTLINED = 400


class Highlight:
    """Halos, which belong beneath their points, and outlines, which belong over their areas."""

    def __init__(self, map: Map) -> None:
        self._map, self._halos, self._outlines = map, PointLayer(map), LineLayer(map, SELECTED)

    def lift_outlines(self) -> None:
        """Put the outlines over the layers that were made since. Call it before any is drawn."""
        self._outlines = LineLayer(self._map, SELECTED)

    def ring(self, xy: FloatArray) -> None:
        radius = np.interp(np.log10(len(xy) + 1), [0.5, 2, 4], [9, 7.5, 3])
        self._halos.draw(Dots.named("", xy, SELECTED, radius) if len(xy) else None)

    def outline(self, shapes: np.ndarray) -> None:
        """Mark any geometries. A crowd of them gets a dot each, as the page is slow with lines."""
        shapes = shapes[~shapely.is_missing(shapes)]
        lined = shapely.get_dimensions(shapes) > (0 if len(shapes) <= _MOST_OUTLINED else 2)
        self._outlines.show(shapes[lined])
        self.ring(shapely.get_coordinates(shapely.centroid(shapes[~lined])))
