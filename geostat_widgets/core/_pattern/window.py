"""The study area: which points lie in it, and how to scatter points over it."""

from copy import copy
from functools import cached_property

import numpy as np
import shapely

from .._arrays import BoolArray, FloatArray
from .._messages import DataError, counted, first_few
from .boundary import Boundary


class Window:
    """A valid polygon, with or without holes and further parts. Threads may share it."""

    def __init__(self, shape: shapely.Geometry) -> None:
        if not isinstance(shape, shapely.Polygon | shapely.MultiPolygon):
            raise DataError(
                f"The window must be a shapely polygon, not a {type(shape).__name__}. "
                "For a rectangle, use shapely.box(xmin, ymin, xmax, ymax)."
            )
        if not shape.is_valid:
            raise DataError(
                f"The window is not a valid polygon ({shapely.is_valid_reason(shape)}). "
                "Repair it with shapely.make_valid."
            )
        if not shape.area > 0:
            raise DataError("The window has no area. Give a polygon around the points.")
        self.shape = shapely.orient_polygons(shapely.force_2d(shape))
        self.area = float(shape.area)
        bounds = np.reshape(shape.bounds, (2, 2))
        self.sides: FloatArray = bounds[1] - bounds[0]
        corners, ring = shapely.get_coordinates(
            shapely.get_rings(shapely.get_parts(self.shape)), return_index=True
        )
        is_edge = (ring[1:] == ring[:-1]) & np.diff(corners, axis=0).any(axis=1)
        self.boundary = Boundary(corners[:-1][is_edge], corners[1:][is_edge])

    @staticmethod
    def of(window: "shapely.Geometry | Window") -> "Window":
        return window if isinstance(window, Window) else Window(window)

    def left_to_chance(self, xy: FloatArray) -> tuple[BoolArray, "Window"]:
        """Tell which events a simulation scatters, and over what."""
        return np.ones(len(xy), dtype=bool), self

    def holds(self, xy: FloatArray) -> BoolArray:
        """Tell which points lie inside, or on the boundary as far as rounding can tell."""
        # GEOS builds a prepared geometry's index on first use, which two threads must not share.
        shape = copy(self.shape)
        shapely.prepare(shape)
        inside = shapely.intersects_xy(shape, *xy.T)
        others = shapely.points(xy[~inside])
        inside[~inside] = shapely.dwithin(shape, others, self.boundary.slack / 100)
        return inside

    def require(self, xy: FloatArray, name: str) -> None:
        if len(outside := np.flatnonzero(~self.holds(xy))):
            raise DataError(
                f"{counted(len(outside), 'point')} of {name} "
                f"{'lies' if len(outside) == 1 else 'lie'} outside the window "
                f"(rows {first_few(outside)}). Leave those out, or widen the window."
            )

    @cached_property
    def _triangles(self) -> tuple[FloatArray, FloatArray]:
        """The (t, 3, 2) corners of triangles that tile the window, and their running area."""
        tiles = shapely.get_parts(shapely.constrained_delaunay_triangles(self.shape))
        corners = shapely.get_coordinates(tiles).reshape(-1, 4, 2)[:, :3]
        return corners, np.cumsum(shapely.area(tiles))

    def scatter(self, count: int, rng: np.random.Generator) -> FloatArray:
        """Draw (count, 2) uniform points. Unlike rejection, this is as quick in a thin window."""
        corners, areas = self._triangles
        pick, u, v = rng.random((3, count, 1))
        a, b, c = corners[np.searchsorted(areas, pick[:, 0] * areas[-1])].transpose(1, 0, 2)
        return a + np.sqrt(u) * (b - a + v * (c - b))
