"""Weighted points, and the compact blocks in which they meet their neighbours."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._arrays import FloatArray, IntArray, as_points, as_values
from .._messages import DataError, counted, first_few
from .._work import spans

BLOCK_PAIRS = 500_000
"""About how many distances are held at once."""


@dataclass(frozen=True, eq=False)
class Pattern:
    """Points ``xy`` with (n,) ``weights`` of 0 or more."""

    xy: FloatArray
    weights: FloatArray

    @classmethod
    def of(
        cls,
        xy: ArrayLike,
        weights: ArrayLike | None,
        name: str,
        *,
        at_least: int = 1,
        dimensions: Collection[int] = (2,),
    ) -> Self:
        """Check the points, of which ``at_least`` so many must weigh something."""
        points = as_points(xy, name, dimensions)
        masses = np.ones(len(points))
        if weights is not None:
            masses = as_values(weights, f"The weight of {name}", len(points))
        if len(negative := np.flatnonzero(masses < 0)):
            raise DataError(
                f"The weight of {name} is negative in {counted(len(negative), 'row')} "
                f"({first_few(negative)}). Weights count events, so they must be 0 or more."
            )
        if (found := int(np.count_nonzero(masses))) < at_least:
            which = "" if weights is None else " with a weight above 0"
            raise DataError(
                f"{name} has {counted(found, 'point')}{which}. Give at least {at_least}."
            )
        return cls(points, masses)

    def __len__(self) -> int:
        return len(self.xy)

    @cached_property
    def counting(self) -> "Pattern":
        """The points that weigh something."""
        kept = self.weights > 0
        return Pattern(self.xy[kept], self.weights[kept])

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xy)

    def around(self, block: FloatArray, reach: float) -> IntArray:
        """Give the rows within ``reach`` of any point of a block, and some others."""
        if len(block) * len(self) <= BLOCK_PAIRS // 10:
            return np.arange(len(self))
        centre, radius = enclosing_ball(block)
        rows = self.tree.query_ball_point(centre, (radius + reach) * (1 + 1e-9))
        return np.array(rows, dtype=np.int64)


def enclosing_ball(xy: FloatArray) -> tuple[FloatArray, float]:
    low, high = xy.min(axis=0), xy.max(axis=0)
    return (low + high) / 2, float(np.linalg.norm(high - low)) / 2


def compact_blocks(xy: FloatArray, partners: int) -> list[IntArray]:
    """Group rows by nearness, in blocks small enough to meet ``partners`` points at once."""
    size = max(32, BLOCK_PAIRS // max(partners, 1))
    order = np.arange(len(xy)) if len(xy) <= size else KDTree(xy).indices
    return [order[part] for part in spans(len(xy), size)]
