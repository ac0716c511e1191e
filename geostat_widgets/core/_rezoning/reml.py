"""The atoms' exponential covariance, by restricted maximum likelihood on the zones."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.spatial import KDTree
from scipy.special import expit

from .._arrays import FloatArray
from .._variogram import Variogram
from .._work import checkpoint, monitored_share
from .covariance import zone_correlation, zone_system
from .problem import Problem

EXACT_ATOMS = 12_000
"""With more atoms, neighbours within a zone are merged while the range is sought."""
_MERGED_ATOMS = 5000
_ROUGH_ATOMS = 1500
_NUGGET_ODDS = np.array([-14.0, -6.0, -3.0, -0.5, 2.0, 9.0])
"""Log odds of the nugget. The ends stand for none and for nothing else."""
_RANGES = 7
_MOST_STEPS = 12


class Fit(NamedTuple):
    deviance: float
    variogram: Variogram


class Likelihood:
    """Searches the range; for each, the nugget's share of the sill; the sill has a closed form.

    The nugget is at least ``least_nugget``. A ``rough`` search serves errors and second opinions.
    """

    def __init__(self, problem: Problem, least_nugget: float = 0.0, rough: bool = False) -> None:
        self._problem, self._least_nugget, self._rough = problem, least_nugget, rough
        self.freedom = len(problem.z) - problem.trend.shape[1]
        exact, most = (_ROUGH_ATOMS, _ROUGH_ATOMS) if rough else (EXACT_ATOMS, _MERGED_ATOMS)
        self._coarse = problem if len(problem.xy) <= exact else merged(problem, most)

    def at(self, distance: float) -> Fit:
        """Fit all but the range."""
        shape = Variogram("Exp", 0, 1, distance)
        return self._fit(self._problem, shape, zone_correlation(self._coarse, shape))

    @cached_property
    def best(self) -> Fit:
        @cache
        def at_range(log_range: float) -> Fit:
            steps = _RANGES + _MOST_STEPS
            with monitored_share(min(at_range.cache_info().currsize, steps - 1), steps):
                return self.at(float(np.exp(log_range)))

        if self.freedom < 3:
            return at_range(np.log(self._problem.extent / 3))
        longest = 3 * self._problem.extent
        shortest = np.clip(_spacing(self._coarse.xy) / 2, longest / 1e4, longest / 10)
        grid = np.linspace(np.log(shortest), np.log(longest), _RANGES)
        return _least(at_range, grid, 0.3 if self._rough else 0.03)

    @cached_property
    def _best_shape(self) -> tuple[Variogram, FloatArray]:
        shape = Variogram("Exp", 0, 1, self.best.variogram.range)
        return shape, zone_correlation(self._coarse, shape)

    def rival(self, problem: Problem) -> Fit:
        """Fit other values or nuggets of the same zones, with the correlations found here."""
        return self._fit(problem, *self._best_shape)

    def _fit(self, problem: Problem, shape: Variogram, correlations: FloatArray) -> Fit:
        @cache
        def at_odds(log_odds: float) -> Fit:
            checkpoint()
            nugget = float(expit(log_odds))
            system = zone_system(problem, correlations, nugget, 1 - nugget)
            free = max(system.misfit / self.freedom, 1e-300)
            sill = max(free, self._least_nugget / nugget)
            deviance = self.freedom * (np.log(sill) + (free / sill - 1))
            variogram = replace(shape, nugget=sill * nugget, partial_sill=sill * (1 - nugget))
            return Fit(deviance + system.restricted_log_determinant, variogram)

        odds = _NUGGET_ODDS if self.freedom >= 3 or self._least_nugget else _NUGGET_ODDS[2:3]
        return _least(at_odds, odds, 0.1)


def _least(trial: Callable[[float], Fit], grid: FloatArray, precision: float) -> Fit:
    """Find the best of a grid, then close in between its neighbours."""
    best = int(np.argmin([trial(x)[0] for x in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    # Closing in on an end of the grid is slow, and one probe shows whether it is of any use.
    if (
        best in (0, len(grid) - 1)
        and trial((sum(bounds) + 2 * grid[best]) / 4)[0] >= trial(grid[best])[0]
    ):
        return trial(grid[best])
    options = {"xatol": precision, "maxiter": _MOST_STEPS}
    found = minimize_scalar(lambda x: trial(x)[0], bounds=bounds, method="bounded", options=options)
    return min(trial(grid[best]), trial(found.x), key=lambda fit: fit.deviance)


def _spacing(xy: FloatArray) -> float:
    return float(np.median(KDTree(xy).query(xy, k=2)[0][:, 1]))


def merged(problem: Problem, most: int) -> Problem:
    """Merge each zone's atoms on a lattice of its own, until about ``most`` are left."""
    xy, zone, share = problem.xy, problem.zone, problem.share
    low = np.minimum.reduceat(xy, problem.starts)
    size = (np.maximum.reduceat(xy, problem.starts) - low).max(axis=1)
    across = max(2, int(np.sqrt(1.5 * most / len(problem.z))))
    place = (xy - low[zone]) / np.where(size > 0, size, 1.0)[zone, None]
    cells = np.column_stack([zone, np.minimum(place * across, across - 1).astype(np.int64)])
    peopled = share > 0
    groups, group = np.unique(cells[peopled], axis=0, return_inverse=True)
    group, weight = group.ravel(), share[peopled]
    shares = np.bincount(group, weight).astype(np.float64)
    centres = np.column_stack([np.bincount(group, weight * x) / shares for x in xy[peopled].T])
    people = np.bincount(group, problem.people[peopled]).astype(np.float64)
    return Problem(centres, groups[:, 0], shares, np.ones((len(shares), 1)), problem.z, people)
