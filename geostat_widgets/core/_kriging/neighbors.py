"""The nearest samples of each target. Of two equally far, the earlier row is taken."""

from typing import Protocol

import numpy as np
from scipy.spatial import KDTree

from .._arrays import FloatArray, IntArray
from .shapes import in_space

_LEAF = 16


class Tree(Protocol):
    def nearest(self, targets: FloatArray, count: int, skip_self: bool) -> IntArray:
        """Give (m, count) rows in any order; with ``skip_self``, each target is a sample."""


class PlainTree:
    """SciPy's tree, which needs no compiler."""

    def __init__(self, points: FloatArray) -> None:
        self.tree = KDTree(points, leafsize=32, balanced_tree=False)

    def nearest(self, targets: FloatArray, count: int, skip_self: bool) -> IntArray:
        tree, reach = self.tree, count + skip_self
        apart, rows = tree.query(targets, reach + 1)
        edge = apart[:, reach - 1] * (1 + 1e-12)
        tied, more = np.flatnonzero(apart[:, reach] <= edge), reach
        while len(tied):
            more = min(more + 4 + more // 2, tree.n)
            apart, found = tree.query(targets[tied], more)
            squares = ((tree.data[found] - targets[tied, None]) ** 2).sum(axis=2)
            order = np.lexsort((found, squares))[:, : reach + 1]
            rows[tied] = np.take_along_axis(found, order, axis=1)
            tied = tied[(apart[:, -1] <= edge[tied]) & (more < tree.n)]
        return rows[:, int(skip_self) : reach]


class CompiledTree:
    """Several times faster along a mesh."""

    def __init__(self, points: FloatArray) -> None:
        from .neighbor_kernel import build

        nodes = 2 << ((len(points) - 1) // _LEAF).bit_length()
        points, rows = in_space(points), np.arange(len(points), dtype=np.int64)
        spans, boxes = np.zeros((nodes, 2), dtype=np.int64), np.zeros((nodes, 6))
        build(points, rows, spans, boxes)
        self._arrays = points, points[rows], rows, spans, boxes

    def nearest(self, targets: FloatArray, count: int, skip_self: bool) -> IntArray:
        return self.beyond(targets, count, np.full(len(targets), 0.0 if skip_self else -1.0))

    def beyond(self, targets: FloatArray, count: int, floors: FloatArray) -> IntArray:
        """Do what `nearest_beyond` does."""
        from .neighbor_kernel import search

        rows = np.empty((len(targets), count), dtype=np.int64)
        search(*self._arrays, in_space(targets), floors, rows)
        return rows


def nearest_beyond(
    points: FloatArray, targets: FloatArray, count: int, floors: FloatArray
) -> IntArray:
    """Give the nearest rows whose squared distance is above each target's floor, or -1 for none.

    The floors are raised to the farthest that was taken. It needs no compiler, and suits few pairs.
    """
    squares = sum((a[:, None] - b) ** 2 for a, b in zip(targets.T, points.T, strict=True))
    outside = np.where(squares > floors[:, None], squares, np.inf)
    rows = np.argsort(outside, axis=1, kind="stable")[:, :count]
    taken = np.take_along_axis(outside, rows, axis=1)
    np.maximum(floors, taken.max(axis=1, where=taken < np.inf, initial=-1.0), out=floors)
    return np.where(taken < np.inf, rows, -1)
