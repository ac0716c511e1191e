"""The pass over the pairs of a large dataset, which goes by tiles of neighbouring samples."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .._lanes import LANES, aligned_zeros
from .._work import map_chunks, spans
from .pair_kernel import TILE, Rules, add_by_cell, add_by_edge

_MOST_EDGES_ACROSS = 9
"""If more edges than this cross the usual tile, looking up each pair's cell is the faster way."""
_PAIRS_PER_CHUNK = 20_000_000

Halves = tuple[FloatArray, FloatArray]
"""Where the first half of each cell ends, and where the second does."""


@dataclass(frozen=True, eq=False)
class Tiles:
    """``samples`` is (tiles, 6, TILE): x, y, height, z, second, and 1, or 0 for padding.

    ``boxes`` is (tiles, 6): the least x, y and height, then the greatest.
    """

    samples: FloatArray
    sizes: IntArray
    boxes: FloatArray
    rules: Rules

    @classmethod
    def of(
        cls,
        xy: FloatArray,
        z: FloatArray,
        second: FloatArray,
        robust: bool,
        sector: tuple[float, float, float],
    ) -> Self:
        n, is_flat = len(xy), xy.shape[1] == 2
        order = np.pad(_by_tile(xy), (0, -n % TILE), mode="edge")
        present = (np.arange(len(order)) < n).reshape(-1, TILE)
        samples = aligned_zeros(len(present), 6, TILE)
        for row, column in (*enumerate(xy.T), (3, z), (4, second)):
            samples[:, row] = column[order].reshape(-1, TILE)
        samples[:, 5] = present
        boxes = np.hstack([samples[:, :3].min(axis=2), samples[:, :3].max(axis=2)])
        is_plain = is_flat and not robust and sector[2] == -1 and np.array_equal(z, second)
        rules = Rules(bool(is_plain), robust, *map(float, sector))
        return cls(samples, present.sum(axis=1), boxes, rules)

    def totals(self, splits: FloatArray, tops: FloatArray) -> FloatArray:
        """Total count, distance and term for both halves of each cell. The cells are equal."""
        count, across = (
            len(self.boxes),
            np.linalg.norm(self.boxes[:, 3:] - self.boxes[:, :3], axis=1),
        )
        is_coarse = np.minimum(across, tops[-1]).mean() <= _MOST_EDGES_ACROSS * tops[0]
        sweep = self._by_edge if is_coarse else self._by_cell
        chunks = spans(count, _PAIRS_PER_CHUNK // (TILE * TILE * count))
        return np.asarray(sum(map_chunks(sweep, (splits, tops), chunks)))[:, [2, 0, 1]]

    def _by_edge(self, halves: Halves, own: slice) -> FloatArray:
        edges, half = np.unique(np.column_stack(halves), return_index=True)
        lanes = aligned_zeros(len(edges) + 2, 3, LANES)
        add_by_edge(*self._job(own), np.append(edges, [np.inf, np.inf]), lanes)
        totals = np.zeros((2 * len(halves[0]), 3))
        totals[half] = lanes[:-2].sum(axis=2)
        return totals

    def _by_cell(self, halves: Halves, own: slice) -> FloatArray:
        splits, tops = halves
        # A cell at each end takes the pairs that are at distance 0, or out of reach.
        padded = np.concatenate([[np.inf], splits, [np.inf]])
        # Where no edge cuts a cell, its pairs need no sorting into halves.
        is_split = bool((splits != tops).any())
        totals = aligned_zeros(2, len(padded), 4)
        add_by_cell(*self._job(own), tops[0], padded, is_split, totals.ravel())
        return totals[:, 1:-1, :3].transpose(1, 0, 2).reshape(-1, 3)

    def _job(self, own: slice) -> tuple[FloatArray, IntArray, FloatArray, int, int, Rules]:
        return self.samples, self.sizes, self.boxes, own.start, own.stop, self.rules


def _by_tile(xy: FloatArray) -> IntArray:
    """Order the samples by halving all runs along their longest axes, always between two tiles.

    Within a tile they go along its longest axis, so that each is much like the one before.
    """
    axes, order, left = xy.T.copy(), np.arange(len(xy)), [(0, len(xy))]
    while left:
        start, stop = left.pop()
        part = axes[:, start:stop]
        along = part[(part.max(axis=1) - part.min(axis=1)).argmax()]
        if stop - start > TILE:
            half = -((start - stop) // TILE) // 2 * TILE
            moved = along.argpartition(half)
            left += [(start, start + half), (start + half, stop)]
        else:
            moved = along.argsort()
        axes[:, start:stop], order[start:stop] = part.take(moved, axis=1), order[start:stop][moved]
    return order
