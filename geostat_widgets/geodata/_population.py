"""A population by small area, and the area in which each event lies."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely
from scipy.spatial import KDTree

from ..core._arrays import FloatArray, IntArray
from ..core._pattern import Spots, Window

_SPOTS_ACROSS = 80, 240
"""The least and the most. Between them, an area has about five across."""


@dataclass(frozen=True, eq=False)
class Population:
    """The ``people`` of points ``xy`` in the plane, or of polygons, ``shapes``, centred there."""

    xy: FloatArray
    people: FloatArray
    shapes: np.ndarray | None = None

    @classmethod
    def of_areas(cls, shapes: np.ndarray, people: FloatArray) -> Self:
        centres = shapely.centroid(shapes)
        astray = ~shapely.intersects(shapes, centres)
        centres[astray] = shapely.point_on_surface(shapes[astray])
        return cls(shapely.get_coordinates(centres), people, shapes)

    @property
    def corners(self) -> FloatArray:
        return self.xy if self.shapes is None else shapely.get_coordinates(self.shapes)

    def touching(self, shape: shapely.Geometry) -> IntArray:
        own = shapely.points(self.xy) if self.shapes is None else self.shapes
        return np.sort(shapely.STRtree(own).query(shape, "intersects"))

    def within(self, window: Window) -> tuple[Self, int]:
        """Cut it to a window, and count the areas that were cut. They keep their people's share."""
        if self.shapes is None:
            inside = window.holds(self.xy)
            return type(self)(self.xy[inside], self.people[inside]), 0
        tree, pieces = shapely.STRtree(self.shapes), self.shapes.copy()
        rows = np.sort(tree.query(window.shape, "intersects"))
        cut = np.setdiff1d(rows, tree.query(window.shape, "contains"))
        pieces[cut] = shapely.intersection(pieces[cut], window.shape)
        shares = shapely.area(pieces[rows]) / shapely.area(self.shapes[rows])
        rows, shares = rows[shares > 1e-6], shares[shares > 1e-6]
        return self.of_areas(pieces[rows], self.people[rows] * shares), int((shares < 0.95).sum())

    def locate(self, xy: FloatArray) -> IntArray:
        """Give each point's area, or its nearest place; -1 if there is none near."""
        if self.shapes is None:
            tree = KDTree(self.xy)
            distance, found = tree.query(xy)
            spacing = tree.query(self.xy[found], [min(4, len(self.xy))])[0][:, 0]
            # In a town, addresses are closer together than geocoding is exact.
            reach = np.maximum(2 * spacing, np.ptp(self.xy, axis=0).max() / 100)
            return np.where(distance <= reach, found, -1)
        # A simplified coast leaves some homes at sea.
        shore = float(np.sqrt(np.median(shapely.area(self.shapes)))) / 20
        areas, points = shapely.STRtree(self.shapes), shapely.points(xy)
        found = np.full(len(xy), -1)
        point, area = shapely.STRtree(points).query(self.shapes, "intersects")[::-1]
        found[point] = area
        lost = np.flatnonzero(found < 0)
        point, area = areas.query_nearest(points[lost], shore, all_matches=False)
        found[lost[point]] = area
        return found

    def spots(self) -> Spots | None:
        """Fill the areas with points, so that a kernel sees each whole and not as its centre."""
        if self.shapes is None:
            return None
        low, high = np.reshape(shapely.total_bounds(self.shapes), (2, 2))
        step = (high - low).max() / np.clip(5 * np.sqrt(len(self.xy)), *_SPOTS_ACROSS)
        axes = [
            np.arange(first + step / 2, last, step) for first, last in zip(low, high, strict=True)
        ]
        xy = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        area, spot = shapely.STRtree(shapely.points(xy)).query(self.shapes, "intersects")
        missed = np.setdiff1d(np.arange(len(self.xy)), area)
        return Spots(np.vstack([xy[spot], self.xy[missed]]), np.concatenate([area, missed]))
