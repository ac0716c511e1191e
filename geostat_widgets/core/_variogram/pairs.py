"""Pairs of samples: their running sums by distance, from which any bins follow at once."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from .._arrays import FloatArray, IntArray, as_finite, as_positive
from .._messages import DataError
from .._work import checkpoint, spans
from .model import NO_DIRECTIONS

SORTABLE = 2000
"""Up to this many samples, all pairs are kept, and nothing needs compiling."""

EDGE_SLACK = 1 + 1e-10
"""On a lattice, rounding must not push a pair that lies on a bin's edge into the next bin."""


@dataclass(frozen=True, eq=False)
class Pairing:
    """Which pairs count, and what each adds: Δz · Δsecond, or |Δz|^½ if ``robust``."""

    xy: FloatArray
    z: FloatArray
    second: FloatArray
    robust: bool = False
    direction: float | None = None
    tolerance: float = 22.5
    groups: tuple[int, ...] | None = None
    """The sizes of runs of samples, such as periods, if pairs form within each run alone."""

    def facing(self, direction: float, tolerance: float) -> "Pairing":
        """Keep the pairs within ``tolerance`` degrees of a direction."""
        if self.xy.shape[1] != 2:
            raise DataError(NO_DIRECTIONS)
        direction = float(as_finite(direction, "direction")) % 180
        return replace(self, direction=direction, tolerance=as_positive(tolerance, "tolerance"))

    @property
    def sector(self) -> tuple[float, float, float]:
        """East and north of the direction, and the least |cosine| that a pair may have with it."""
        if self.direction is None or self.tolerance >= 90:
            return 0.0, 1.0, -1.0
        turn = np.radians(self.direction)
        return np.sin(turn), np.cos(turn), np.cos(np.radians(self.tolerance)) - 1e-12

    def measure(self, i: IntArray, j: IntArray) -> tuple[FloatArray, FloatArray]:
        """Give the distances and terms of pairs; those outside the sector get a distance of 0."""
        offsets = [axis[i] - axis[j] for axis in self.xy.T]
        distance = np.sqrt(sum(offset * offset for offset in offsets))
        east, north, least_cosine = self.sector
        if least_cosine >= 0:
            distance[np.abs(offsets[0] * east + offsets[1] * north) < least_cosine * distance] = 0
        step = self.z[i] - self.z[j]
        if self.robust:
            return distance, np.sqrt(np.abs(step))
        return distance, step * (self.second[i] - self.second[j])


@dataclass(frozen=True, eq=False)
class PairSums:
    """Running totals of count, distance and term (the columns of ``totals``) over the pairs.

    Row ``k + 1`` covers the distances in (0, marks[k]]. If ``complete``, every pair has a mark.
    """

    marks: FloatArray
    totals: FloatArray
    complete: bool

    def resolves(self, edges: FloatArray) -> bool:
        """Tell whether bins with these upper edges come out exact."""
        if self.complete:
            return True
        below = self.marks[np.maximum(self._rows(edges) - 1, 0)]
        return bool(np.all(np.abs(below - edges) <= 1e-12 * edges))

    def binned(self, edges: FloatArray) -> FloatArray:
        """Give the (bins, 3) totals between 0 and each of the upper edges."""
        return np.diff(self.totals[self._rows(edges)], axis=0, prepend=0.0)

    def equal_count_edges(self, cutoff: float, bins: int) -> FloatArray:
        """Give upper edges that share the pairs evenly, as far as ties and marks allow."""
        counts = self.totals[:, 0]
        wanted = np.round(counts[self._rows(np.array([cutoff]))] * np.arange(1, bins) / bins)
        edges = self.marks[np.searchsorted(counts[1:], wanted[wanted > 0])]
        return np.unique(np.append(edges[edges < cutoff], cutoff))

    def _rows(self, edges: FloatArray) -> IntArray:
        return np.searchsorted(self.marks, edges * EDGE_SLACK, side="right")


def all_pairs(n: int) -> Iterator[tuple[IntArray, IntArray]]:
    """Yield every pair i < j, in blocks of bounded size."""
    for rows in spans(n, 250_000 // max(n, 1)):
        checkpoint()
        i, j = np.nonzero(np.arange(n)[rows, None] < np.arange(n))
        yield i + rows.start, j


def sum_pairs(pairing: Pairing, step: float, edges: FloatArray, reach: float) -> PairSums:
    """Total the pairs up to ``reach``, exactly at ``edges`` and at the multiples of ``step``.

    No two edges may lie strictly between the same two multiples.
    """
    if len(pairing.xy) <= SORTABLE or pairing.groups:
        sizes = pairing.groups or (len(pairing.xy),)
        blocks = [
            pairing.measure(start + i, start + j)
            for start, size in zip(accumulate(sizes, initial=0), sizes, strict=False)
            for i, j in all_pairs(size)
        ]
        distance, term = (np.concatenate(column) for column in zip(*blocks, strict=True))
        order = np.argsort(distance)[np.count_nonzero(distance == 0) :]
        marks = distance[order]
        return PairSums(marks, _running([np.ones(len(marks)), marks, term[order]]), complete=True)

    from .tiles import Tiles

    cells = int(np.ceil(reach / step / EDGE_SLACK))
    tops = step * np.arange(1, cells + 1, dtype=np.float64)
    splits = tops.copy()
    cell_of_edge = np.ceil(edges / step / EDGE_SLACK).astype(int) - 1
    inside = cell_of_edge < cells
    np.minimum.at(splits, cell_of_edge[inside], edges[inside])
    tiles = Tiles.of(pairing.xy, pairing.z, pairing.second, pairing.robust, pairing.sector)
    totals = tiles.totals(splits * EDGE_SLACK, tops * EDGE_SLACK)
    return PairSums(np.column_stack([splits, tops]).ravel(), _running(list(totals.T)), False)


def _running(columns: list[FloatArray]) -> FloatArray:
    totals = np.zeros((len(columns[0]) + 1, 3), order="F")
    for index, column in enumerate(columns):
        np.cumsum(column, out=totals[1:, index])
    return totals


def largest_distance(xy: FloatArray) -> float:
    """Give the distance between the two points that lie farthest apart."""
    from scipy.spatial.distance import cdist

    xy = xy - xy.mean(axis=0)
    radius = np.linalg.norm(xy, axis=1)
    largest = float(np.linalg.norm(xy - xy[radius.argmax()], axis=1).max())
    # Only a point this far from the centre can end a longer line.
    ends = xy[radius + radius.max() >= largest * (1 - 1e-12)]
    if len(ends) > SORTABLE:
        from scipy.spatial import ConvexHull

        ends = ends[ConvexHull(ends, qhull_options="QJ").vertices]
    blocks = spans(len(ends), 1_000_000 // len(ends))
    return max(float(cdist(ends[rows], ends).max()) for rows in blocks)
