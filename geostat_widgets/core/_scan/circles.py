"""The regions around each centre, in order of distance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._arrays import FloatArray, IntArray
from .._messages import DataError
from .._work import map_chunks, monitored, spans
from .slices import progress_between

SIGNS = {"high": 1, "low": -1, "both": 0}
EARTH_KM = 6367.0  # SaTScan's


@dataclass(frozen=True, eq=False)
class Rules:
    """What counts as a cluster, beyond its number of regions and its share of the people."""

    direction: str = "high"
    min_cases: float = 0
    max_radius: float | None = None
    centres: FloatArray | None = None  # in the place of the regions' own
    like_satscan: bool = False
    may_recur: bool = False  # whether clusters at different times may share regions
    spherical: bool = False  # the points come from `on_sphere`, and radii are arcs in metres

    @property
    def may_grow(self) -> bool:
        """Tell whether any larger window of high rates would be a cluster, but for its size."""
        return self.direction == "high" and self.max_radius is None and self.centres is None

    def radius(self, distance: float) -> float:
        """Turn the straight distance between two points into a radius."""
        if not self.spherical:
            return distance
        return float(2000 * EARTH_KM * np.arcsin(min(distance / (2 * EARTH_KM), 1)))

    @property
    def reach(self) -> float:
        """The straight distance that the largest radius allows."""
        if self.max_radius is None or not self.spherical:
            return np.inf if self.max_radius is None else self.max_radius
        return float(2 * EARTH_KM * np.sin(min(self.max_radius / (2000 * EARTH_KM), np.pi / 2)))


def on_sphere(lonlat: FloatArray) -> FloatArray:
    """Give (n, 3) points, in km, whose nearest are the nearest on the sphere.

    >>> on_sphere(np.array([[0.0, 0.0]])).tolist()
    [[6367.0, 0.0, 0.0]]
    """
    lon, lat = (lonlat * np.pi / 180).T
    # On a lattice, rounding decides who is nearer. In this order it decides as in SaTScan.
    x, y = (EARTH_KM * turn(lon) * np.cos(lat) for turn in (np.cos, np.sin))
    return np.column_stack([x, y, EARTH_KM * np.sin(lat)])


def neighbourhoods(
    points: FloatArray,
    limit: int,
    bulk: FloatArray,
    max_bulk: float,
    rules: Rules,
    ties_by_place: bool,
) -> tuple[NDArray[np.int32], IntArray]:
    """Give the regions nearest to each centre, as far as the limits allow, and their number.

    Equal distances go to a centre's own region and then to the earlier row, or else to the
    smaller coordinates.
    """
    n, reach = len(points), rules.reach * (1 + 1e-12)
    limit = min(limit, int(np.searchsorted(np.sort(bulk).cumsum(), max_bulk, side="right")))
    centres = points if rules.centres is None else rules.centres
    order = np.lexsort(points.T[::-1]) if ties_by_place else np.arange(n)
    axes, sizes = np.ascontiguousarray(points[order].T), bulk[order]

    def around(_: None, span: slice) -> list[NDArray[np.int32]]:
        squares = sum(
            (at[span, None] - axis) ** 2 for at, axis in zip(centres.T, axes, strict=True)
        )
        circles = []
        far, most = (np.sqrt(squares), reach) if ties_by_place else (np.asarray(squares), reach**2)
        for centre, row in enumerate(far, start=span.start):
            if rules.centres is None and not ties_by_place:
                row[centre] = -1
            close = np.flatnonzero(row <= min(np.partition(row, limit - 1)[limit - 1], most))
            circle = close[_ranked(row[close])[:limit]]
            circles.append(order[circle[sizes[circle].cumsum() <= max_bulk]].astype(np.int32))
        return circles

    chunks = spans(len(centres), 500_000 // n)
    with monitored(progress_between(0.0, 0.0)):
        circles = [circle for part in map_chunks(around, None, chunks) for circle in part]
    lengths = np.array([len(circle) for circle in circles], np.int64)
    if not lengths.any():
        raise DataError("No circle about the centres holds a region within the limits. Raise them.")
    nearest = np.zeros((len(centres), lengths.max()), np.int32)
    for centre, regions in enumerate(circles):
        nearest[centre, : len(regions)] = regions
    return nearest, lengths


def _ranked(values: FloatArray) -> IntArray:
    """Sort stably. The unstable sort is several times as fast, and serves if nothing ties."""
    order = np.argsort(values)
    return order if np.diff(values[order]).all() else np.argsort(values, kind="stable")
