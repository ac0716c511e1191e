"""Areas that polygons have in common, found from their edges with no shape being built.

A polygon is what lies under its upper edges, less what lies under its lower ones. So two polygons
share -1/2 of the sum, over all pairs of their edges, of the area between the two edges, with the
sign reversed where one is upper and the other lower. No step asks whether two edges meet, so shared
borders, holes and islands need no special care.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._work import map_chunks

_EDGES_PER_CHUNK = 20_000
_PAIRS_PER_BLOCK = 16_000
_MOST_PAIRS_PER_EDGE = 20
"""Where a vertical line crosses more edges than this, as among fjords, GEOS is the faster."""


@dataclass(frozen=True, eq=False)
class Edges:
    """The edges of numbered polygons that are not vertical, by polygon and then from the left.

    ``lines`` is (5, n): left x, right x, left y, slope, and 1 for an upper edge or -1 for a lower.
    ``left`` and ``right`` rank each x among all. Polygon k has the edges from ``starts[k]`` on.
    """

    lines: FloatArray
    left: IntArray
    right: IntArray
    starts: IntArray

    @classmethod
    def of(cls, shapes: np.ndarray) -> Self:
        return cls.of_segments(*_segments(shapes), len(shapes))

    @classmethod
    def of_segments(cls, segments: FloatArray, owner: IntArray, count: int) -> Self:
        left, right = np.unique(segments[:2].ravel(), return_inverse=True)[1].reshape(2, -1)
        order = np.argsort((owner << 32) + left, kind="stable")
        lines = segments.take(order, axis=1)
        lines[3] = (lines[3] - lines[2]) / (lines[1] - lines[0])
        return cls(lines, left[order], right[order], np.searchsorted(owner, np.arange(count + 1)))

    @cached_property
    def sizes(self) -> IntArray:
        return np.diff(self.starts)

    def common_areas(self, first: IntArray, second: IntArray) -> FloatArray:
        """Measure pairs of polygons; NaN for those that are too ragged to gain from this way."""
        swap = self.sizes[first] < self.sizes[second]
        more, fewer = np.where(swap, second, first), np.where(swap, first, second)
        order = np.argsort(more, kind="stable")
        chunks = [order[run] for run in _runs(self.sizes[fewer[order]], _EDGES_PER_CHUNK)]
        areas = np.empty(len(order))
        found = map_chunks(lambda _, rows: self._measure(more[rows], fewer[rows]), None, chunks)
        for rows, chunk in zip(chunks, found, strict=True):
            areas[rows] = chunk
        return areas

    def _measure(self, more: IntArray, fewer: IntArray) -> FloatArray:
        """Hold each edge of the simpler polygon against the other's that lie over or under it."""
        hosts, host = np.unique(more, return_inverse=True)
        own_host, own = _ranges(self.starts[hosts], self.starts[hosts + 1])
        pair, other = _ranges(self.starts[fewer], self.starts[fewer + 1])
        # With the host in the high bits, one search serves all hosts.
        own_keys, own_ends = ((own_host << 32) + rank[own] for rank in (self.left, self.right))
        keys, ends = ((host << 32)[pair] + rank[other] for rank in (self.left, self.right))
        west, east = np.full(len(hosts), np.iinfo(np.int64).max), np.zeros_like(hosts)
        np.minimum.at(west, own_host, own_keys)
        np.maximum.at(east, own_host, own_ends)
        near = np.flatnonzero((ends > west[host][pair]) & (keys < east[host][pair]))
        near = near[np.argsort(keys[near], kind="stable")]
        keys, ends, pair, other = keys[near], ends[near], pair[near], other[near]
        # Of two edges that overlap in x, one starts within the other.
        in_own = np.searchsorted(keys, own_keys, "right"), np.searchsorted(keys, own_ends)
        in_other = np.searchsorted(own_keys, keys), np.searchsorted(own_keys, ends)
        work = sum((stop - start).sum() for start, stop in (in_own, in_other))
        if work > _MOST_PAIRS_PER_EDGE * (self.sizes[more].sum() + self.sizes[fewer].sum()):
            return np.full(len(more), np.nan)
        own_lines, other_lines = self.lines.take(own, axis=1), self.lines.take(other, axis=1)
        areas = np.zeros(len(more))
        for _, later, between in _between(own_lines, other_lines, *in_own):
            areas += np.bincount(pair[later], between, len(more))
        for earlier, _, between in _between(other_lines, own_lines, *in_other):
            areas += np.bincount(pair[earlier], between, len(more))
        return areas / -2


def area_covered_twice(shapes: np.ndarray) -> tuple[float, IntArray]:
    """Sum the areas that any two polygons have in common; NaN if that is not quickly told.

    Borders that neighbours share vertex for vertex cancel, so of a map only the outline is left.
    Taken as one polygon, it has k² times in common with itself what k of the polygons cover.
    The rows that have a part in that outline are given too.
    """
    segments, owner = _segments(shapes)
    if not segments.size:
        return 0.0, owner
    mixed = segments[0] + 0.618 * segments[1] + 0.414 * segments[2] + 0.732 * segments[3]
    order = np.argsort(mixed)
    segments = segments.take(order, axis=1)
    firsts = np.flatnonzero(np.append(True, (segments[:4, 1:] != segments[:4, :-1]).any(axis=0)))
    signs = np.add.reduceat(segments[4], firsts)
    outline = np.vstack([segments[:4, firsts[signs != 0]], signs[signs != 0]])
    only = np.zeros(1, dtype=np.int64)
    edges = Edges.of_segments(outline, only.repeat(outline.shape[1]), 1)
    twice = float(edges.common_areas(only, only)[0] - np.nansum(shapely.area(shapes))) / 2
    return twice, np.unique(owner[order[(signs != 0).repeat(np.diff(firsts, append=len(order)))]])


def _between(
    earlier: FloatArray, later: FloatArray, starts: IntArray, stops: IntArray
) -> Iterator[tuple[IntArray, IntArray, FloatArray]]:
    """Yield the signed areas between each earlier line and those that start within it."""
    for run in _runs(stops - starts, _PAIRS_PER_BLOCK):
        i, j = _ranges(starts[run], stops[run])
        x0, x1, y0, slope, sign = earlier[:, run].repeat(stops[run] - starts[run], axis=1)
        u0, u1, v0, other_slope, other_sign = later.take(j, axis=1)
        width = np.minimum(x1, u1) - u0
        # Only differences are multiplied, so large coordinates cost no digits.
        left = (y0 - v0) + slope * (u0 - x0)
        right = left + (slope - other_slope) * width
        gaps = np.abs(left) + np.abs(right)
        # Lines that cross leave two triangles, not a trapezium.
        gaps += 2 * np.minimum(left * right, 0) / (gaps + np.finfo(float).tiny)
        yield i + run.start, j, gaps * width * sign * other_sign / 2


def _segments(shapes: np.ndarray) -> tuple[FloatArray, IntArray]:
    """Give (5, n) left x, right x, left y, right y and sign, and their polygons in order."""
    rings, owner, is_hole = _rings(shapes)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    x, y = xy.T.copy()
    # The slope of an edge that is narrower still could overflow, and it has no area under it.
    at = np.flatnonzero((ring[1:] == ring[:-1]) & (np.abs(np.diff(x)) > 1e-100))
    base = y[np.searchsorted(ring, np.arange(len(rings)))[ring[at]]]
    ring, step = ring[at], x[at + 1] - x[at]
    clockwise = np.bincount(ring, step * ((y[at] - base) + (y[at + 1] - base)), len(rings)) > 0
    sign = np.where((clockwise != is_hole)[ring] == (step > 0), 1.0, -1.0)
    left, right = at + (step < 0), at + (step > 0)
    return np.array([x[left], x[right], y[left], y[right], sign]), owner[ring]


def _rings(shapes: np.ndarray) -> tuple[np.ndarray, IntArray, np.ndarray]:
    """Give the rings, their rows, and which are holes. A shape of one ring stands for it."""
    is_whole = shapely.get_type_id(shapes) == shapely.GeometryType.POLYGON
    is_whole &= shapely.get_num_interior_rings(shapes) == 0
    whole, split = np.flatnonzero(is_whole), np.flatnonzero(~is_whole)
    parts, row = shapely.get_parts(shapes[split], return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    is_hole = np.concatenate([np.zeros(len(whole), dtype=bool), np.diff(part, prepend=-1) == 0])
    owner = np.concatenate([whole, split[row[part]]])
    order = np.argsort(owner, kind="stable")
    return np.concatenate([shapes[whole], rings])[order], owner[order], is_hole[order]


def _ranges(starts: IntArray, stops: IntArray) -> tuple[IntArray, IntArray]:
    """List the members of some ranges, after the range of each.

    >>> [part.tolist() for part in _ranges(np.array([5, 0, 1]), np.array([7, 0, 2]))]
    [[0, 0, 2], [5, 6, 1]]
    """
    sizes = stops - starts
    which = np.arange(len(sizes)).repeat(sizes)
    return which, np.arange(len(which)) + (stops - sizes.cumsum())[which]


def _runs(sizes: IntArray, total: int) -> list[slice]:
    """Cut into runs whose sizes add up to about ``total``."""
    sums = sizes.cumsum()
    cuts = np.searchsorted(sums, np.arange(total, sums[-1:].sum(), total))
    return [slice(*run) for run in pairwise(np.unique([0, *cuts, len(sizes)]))]
