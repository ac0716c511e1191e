"""Validation at the distances at which a map must predict, and the error to expect over the map.

On lines and in clusters, a sample that is left out alone is far easier than any cell of the map.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.spatial import KDTree
from scipy.special import stdtrit

from .._arrays import FloatArray, IntArray
from .._work import stream
from .kriger import Kriger
from .problem import Targets
from .validation import Validation

_NEAR, _ABOUT_AS_NEAR = 32, 1.5
_FEWEST = 150
_LITTLE_WORK = 2e7
"""The sum of the cubes of the groups that are left out, where they are solved for in one piece."""
_REGIONS_ACROSS = 8


@dataclass(frozen=True, eq=False)
class Gaps:
    """For each of some cells: a sample to stand for it, and the radius to clear around that."""

    rows: IntArray
    radii: FloatArray
    region: IntArray
    """Errors within one are taken to be related, and those of two to be independent."""

    @classmethod
    def like(cls, cells: FloatArray, points: FloatArray, seed: int, *, at_once: bool) -> Self:
        """Give samples near the cells the same distance to their nearest sample as the cells."""
        random, tree = stream(seed), KDTree(points, balanced_tree=False)
        cells = cells[random.permutation(len(cells))]
        apart, near = tree.query(cells, np.arange(min(_NEAR, len(points))) + 1)
        choices = (apart <= _ABOUT_AS_NEAR * apart[:, :1]).sum(axis=1)
        rows = near[np.arange(len(cells)), random.integers(choices)]
        # However far a cell lies outside, half of the samples stay.
        some = points[:: 1 + len(points) // 200]
        halfway = np.median(np.linalg.norm(points[rows, None] - some, axis=2), axis=1)
        radii = np.minimum(apart[:, 0], 0.999 * halfway)
        if at_once:
            work = np.cumsum(tree.query_ball_point(points[rows], radii, return_length=True) ** 3.0)
            # It follows every step of a slider, so it should cost no more than the system itself.
            affordable = np.searchsorted(work, max(_LITTLE_WORK, len(points) ** 3 / 4))
            kept = slice(max(_FEWEST, affordable))
            rows, radii = rows[kept], radii[kept]
        return cls.of(points, rows, radii)

    @classmethod
    def of(cls, points: FloatArray, rows: IntArray, radii: FloatArray) -> Self:
        order = np.argsort(rows, kind="stable")
        rows, radii = rows[order], radii[order]
        side = max(np.ptp(points, axis=0).max() / _REGIONS_ACROSS, 2 * np.sqrt(np.mean(radii**2)))
        square = (points[rows] - points.min(axis=0)) // side
        return cls(rows, radii, np.unique(square, axis=0, return_inverse=True)[1].ravel())

    def validate(self, kriger: Kriger) -> Validation:
        problem = kriger.problem
        mean, variance = kriger.leave_around(self.rows, self.radii)
        residual = problem.known_mean + problem.values[self.rows] - mean
        return Validation(mean, variance + problem.error[self.rows], residual)

    def error_of_sum(self, amounts: FloatArray) -> float:
        """Give the standard error of the sum of one amount for each gap."""
        totals = np.bincount(self.region, amounts - amounts.mean())
        count = len(totals)
        return float(np.linalg.norm(totals) * np.sqrt(count / (count - 1))) if count > 1 else np.inf

    def surely_positive(self, amounts: FloatArray, chance: float) -> bool:
        """Test their mean, so that one of 0 passes with this chance."""
        t = stdtrit(max(self.region.max(), 1), 1 - chance)
        return bool(amounts.sum() > t * self.error_of_sum(amounts))


class MapError(NamedTuple):
    rmse: float
    """To expect over the map."""
    validation: Validation
    understated: float
    """How many times their standard errors the errors in validation are."""


def map_error(kriger: Kriger, gaps: Gaps, cells: Targets | None) -> MapError:
    """Scale the kriging variance of the cells by how far validation finds it off.

    No gap has quite the shape of a cell's, and on a grid none is as small. The model knows by how
    much that matters. With no cells, the validation's own error is all there is.
    """
    found, error = gaps.validate(kriger), kriger.problem.error[gaps.rows]
    variance = float(np.mean(found.variance if cells is None else kriger.predict(cells)[1]))
    # Gaps that are harder than the map's cells, as at its edge, must not rule the sums.
    usual = variance + np.median(error) + 1e-300
    weight = 1 / np.maximum(found.variance, usual)
    seen, stated = weight * found.residual**2, weight * found.variance
    if not seen.sum() * stated.sum() > 0:
        return MapError(found.rmse, found, 1.0)
    ratio = seen.sum() / stated.sum()
    # As much of a mismatch as chance explains is not held against the model.
    by_chance = gaps.error_of_sum(seen - ratio * stated) / seen.sum()
    ratio /= np.exp(np.clip(np.log(ratio), -by_chance, by_chance))
    rmse = found.rmse if cells is None else float(np.sqrt(ratio * variance))
    return MapError(rmse, found, float(np.sqrt(ratio)))
