"""Samples thinned again and again, and neighbourhoods that take some from every level.

The nearest samples alone may all lie on one line or in one cluster. These surround their target.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .neighbors import CompiledTree, nearest_beyond
from .problem import Problem
from .taming import crowded_rows

NEAREST, PER_LEVEL = 24, 10
_MOST_LEVELS = 6
_FEW_PAIRS = 500_000
"""Of targets and samples. So few are sorted before the compiler has loaded."""
_EVENLY_THINNED = 400


def coarse_to_fine(points: FloatArray, factor: int) -> Iterator[IntArray]:
    """Yield all rows, in batches. Each fills the empty cells of a finer grid."""
    inside = (points - points.min(axis=0)) / ((np.ptp(points, axis=0).max() or 1.0) * (1 + 1e-9))
    taken, across = np.zeros(len(points), dtype=bool), factor
    while across <= 2**20 and not taken.all():
        within, cell = np.modf(inside * across)
        key = cell.astype(np.int64) @ across ** np.arange(points.shape[1], dtype=np.int64)
        key = np.unique(key, return_inverse=True)[1]
        off_centre = np.where(taken, -1.0, ((within - 0.5) ** 2).sum(axis=1))
        least = np.full(key.max() + 1, np.inf)
        np.minimum.at(least, key, off_centre)
        central = np.flatnonzero((off_centre == least[key]) & ~taken)
        new = central[np.unique(key[central], return_index=True)[1]]
        taken[new], across = True, across * factor
        yield new
    yield np.flatnonzero(~taken)


@dataclass(frozen=True, eq=False)
class _Level:
    rows: IntArray
    points: FloatArray
    count: int

    @cached_property
    def tree(self) -> CompiledTree:
        return CompiledTree(self.points)

    def beyond(self, targets: FloatArray, floors: FloatArray, few: bool) -> IntArray:
        count = min(self.count, len(self.rows))
        if few:
            found = nearest_beyond(self.points, targets, count, floors)
        else:
            found = self.tree.beyond(targets, count, floors)
        return np.where(found < 0, -1, self.rows[found])


def _levels(points: FloatArray) -> list[_Level]:
    """Give all samples, then ever fewer, each level within the one before."""
    kept = np.empty(0, dtype=np.int64)
    thinned: list[IntArray] = []
    for new in coarse_to_fine(points, 3):
        kept = np.union1d(kept, new)
        if len(kept) > len(points) / 2:
            break
        # Between the size of a cluster and the gaps around it, finer cells add nothing.
        if len(kept) >= (1.5 * len(thinned[-1]) if thinned else PER_LEVEL):
            thinned.append(kept)
    levels = [_Level(rows, points[rows], PER_LEVEL) for rows in thinned[:_MOST_LEVELS][::-1]]
    return [_Level(np.arange(len(points)), points, NEAREST), *levels]


def _evenly(points: FloatArray) -> IntArray:
    rows = np.empty(0, dtype=np.int64)
    for new in coarse_to_fine(points, 3):
        room = _EVENLY_THINNED - len(rows)
        if len(new) >= room:
            return np.union1d(rows, new[np.linspace(0, len(new) - 1, room).astype(np.int64)])
        rows = np.union1d(rows, new)
    return rows


@dataclass(frozen=True, eq=False)
class Scales:
    """The levels of each variable. They follow from the places alone, and serve every variogram."""

    variables: list[list[_Level]]

    @classmethod
    def of(cls, problem: Problem) -> Self:
        return cls([_levels(problem.points[rows]) for rows in problem.variables])

    @classmethod
    def of_nearest(cls, problem: Problem, count: int) -> Self:
        """Have one level, and so a plain neighbourhood."""
        places = (problem.points[rows] for rows in problem.variables)
        return cls([[_Level(np.arange(len(points)), points, count)] for points in places])

    @property
    def size(self) -> int:
        """The most observations that a target takes."""
        return sum(min(level.count, len(level.rows)) for own in self.variables for level in own)

    @property
    def _places(self) -> list[FloatArray]:
        return [levels[0].points for levels in self.variables]

    @cached_property
    def evenly_thinned(self) -> IntArray:
        """A few hundred observations of each variable, from everywhere."""
        starts = 0, len(self._places[0])
        return np.concatenate([_evenly(own) + starts[k] for k, own in enumerate(self._places)])

    @cached_property
    def crowded(self) -> list[IntArray]:
        """The neighbourhoods whose systems are most at risk."""
        points = np.vstack(self._places)[crowded_rows(self._places)]
        return [
            self.unfilled(rows) for rows in self.around(points, None, self.are_few(len(points)))
        ]

    def are_few(self, targets: int) -> bool:
        return targets * sum(map(len, self._places)) <= _FEW_PAIRS

    def around(self, targets: FloatArray, radii: FloatArray | None, few: bool) -> IntArray:
        """Give each target's rows of the problem `with_fillers`.

        ``radii`` keep the first variable's samples away. A level adds those beyond the last one's.
        """
        found, start = [], 1
        for k, levels in enumerate(self.variables):
            floors = np.full(len(targets), -1.0) if radii is None or k else radii**2
            found += [level.beyond(targets, floors, few) + start for level in levels]
            start += len(levels[0].rows) + 1
        return np.hstack(found)

    def unfilled(self, rows: IntArray) -> IntArray:
        """Turn one target's rows into those of the problem itself."""
        second = len(self._places[0]) + 1
        real = rows[(rows != 0) & (rows != second)]
        return real - 1 - (real > second)
