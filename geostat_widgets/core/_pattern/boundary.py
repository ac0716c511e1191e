"""Edge corrections: how much of a circle, or of a Gaussian kernel, lies in a polygon.

Seen from any centre, a polygon is a signed sum of triangles, one for each edge. Both shares have
a closed form on a triangle, so holes and further parts need nothing of their own.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import owens_t

from .._arrays import FloatArray, IntArray
from .points import enclosing_ball

KERNEL_REACH = 9.0
"""Standard deviations beyond which a Gaussian is under 3e-18 of its peak."""
_TURN = 2 * np.pi


class _Sightings(NamedTuple):
    """Edges as seen from centres: each runs from ``start`` to ``end`` at a ``height`` above it."""

    centre: IntArray
    sign: FloatArray
    height: FloatArray
    start: FloatArray
    end: FloatArray

    @property
    def angles(self) -> tuple[FloatArray, FloatArray]:
        return np.arctan2(self.start, self.height), np.arctan2(self.end, self.height)

    @property
    def nearest(self) -> FloatArray:
        return np.sqrt(self.height**2 + np.clip(0, self.start, self.end) ** 2)

    @property
    def farthest(self) -> FloatArray:
        return np.sqrt(self.height**2 + np.maximum(-self.start, self.end) ** 2)


@dataclass(frozen=True, eq=False)
class Boundary:
    """Edges from ``starts`` to ``ends``, both (e, 2), with the inside on their left.

    The centres that its methods take must lie inside or on it.
    """

    starts: FloatArray
    ends: FloatArray

    def __len__(self) -> int:
        return len(self.starts)

    @cached_property
    def lengths(self) -> FloatArray:
        return np.hypot(*(self.ends - self.starts).T)

    @cached_property
    def slack(self) -> float:
        """The distance within which a centre may lie on either side of an edge."""
        return float(1e-7 * np.ptp(self.starts, axis=0).max() + 1e-12 * np.abs(self.starts).max())

    @cached_property
    def _middles(self) -> FloatArray:
        return (self.starts + self.ends) / 2

    def _sight(self, centres: FloatArray, centre: IntArray, edge: IntArray) -> _Sightings:
        starts, length = self.starts[edge], self.lengths[edge]
        x, y = (starts - centres[centre]).T
        east, north = (self.ends[edge] - starts).T / length
        height, start = x * north - y * east, x * east + y * north
        return _Sightings(centre, np.sign(height), np.abs(height), start, start + length)

    def _within(self, centres: FloatArray, reach: float) -> tuple[_Sightings, FloatArray]:
        """Give the edges that may be within reach, and the share of a full turn that is inside."""
        middle, radius = enclosing_ball(centres)
        limits = reach + self.lengths / 2 + self.slack
        edges = np.flatnonzero(np.hypot(*(self._middles - middle).T) <= limits + radius)
        centre, edge = np.nonzero(cdist(centres, self._middles[edges]) <= limits[edges])
        seen = self._sight(centres, centre, edges[edge])
        turns = np.ones(len(centres))
        for row in np.unique(centre[seen.nearest <= self.slack]):
            # On the boundary, only the sum over all edges rounds the way that its terms do.
            every = self._sight(centres, np.full(len(self), row), np.arange(len(self)))
            first, last = every.angles
            turns[row] = every.sign @ (last - first) / _TURN
        return seen, turns

    def circle_shares(self, centres: FloatArray, centre: IntArray, radii: FloatArray) -> FloatArray:
        """Give the share inside of each circle, of radius ``radii`` about ``centres[centre]``."""
        shares = np.ones(len(radii))
        if not radii.any():
            return shares
        reach = float(radii.max())
        seen, turns = self._within(centres, reach)
        nearest, clearance = seen.nearest, np.full(len(centres), np.inf)
        np.minimum.at(clearance, seen.centre, nearest)
        cut = np.flatnonzero(radii > clearance[centre])

        # In order of centre and radius, the circles that cross an edge are one run, and those
        # that enclose it the next. The work then grows with the crossings, not with the edges.
        def key(row: IntArray, radius: FloatArray) -> np.ndarray:
            return row + np.minimum(radius / (2 * reach), 0.75)

        keys = key(centre[cut], radii[cut])
        order = np.argsort(keys)
        cut, keys = cut[order], keys[order]
        crossing = np.searchsorted(keys, key(seen.centre, nearest))
        enclosing = np.searchsorted(keys, key(seen.centre, seen.farthest), side="right")
        stop = np.searchsorted(keys, seen.centre + 0.75)
        first, last = seen.angles
        whole, size = seen.sign * (last - first), len(cut) + 1
        hidden = np.cumsum(np.bincount(enclosing, whole, size) - np.bincount(stop, whole, size))

        runs = enclosing - crossing
        circle = np.arange(runs.sum()) + np.repeat(crossing - np.cumsum(runs) + runs, runs)
        half = np.arccos(np.minimum(np.repeat(seen.height, runs) / radii[cut][circle], 1))
        covered = np.minimum(half, np.repeat(last, runs)) - np.maximum(
            -half, np.repeat(first, runs)
        )
        hidden = hidden + np.bincount(circle, np.repeat(seen.sign, runs) * covered.clip(0), size)
        shares[cut] = turns[centre[cut]] - hidden[:-1] / _TURN
        return shares

    def kernel_shares(self, centres: FloatArray) -> FloatArray:
        """Give the mass inside of a standard Gaussian about each centre."""
        seen, turns = self._within(centres, KERNEL_REACH)
        height = np.where(seen.height > 0, seen.height, 1.0)
        beyond = owens_t(height, seen.end / height) - owens_t(height, seen.start / height)
        return turns - np.bincount(seen.centre, seen.sign * beyond, len(centres))
