"""Covariances of zones and atoms, summed in small blocks so that no n x n array is held."""

import numpy as np
from scipy import sparse
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray
from .._kriging import KrigingSystem
from .._messages import DataError
from .._variogram import Variogram, correlation_at, in_ranges, rise_of
from .._work import map_chunks, spans
from .problem import Problem

_BLOCK = 200_000
"""Pairs at a time: few enough to stay in the processor's cache."""


def correlation(variogram: Variogram, a: FloatArray, b: FloatArray) -> FloatArray:
    """Give the (len(a), len(b)) correlations of the part that is not nugget."""
    return correlation_at(variogram, cdist(in_ranges(variogram, a), in_ranges(variogram, b)))


def _blocks(rows: int, columns: int) -> list[slice]:
    return spans(rows, max(8, _BLOCK // max(columns, 1)))


def zone_correlation(problem: Problem, variogram: Variogram) -> FloatArray:
    """Give A R Aᵀ, (m, m), visiting each pair of atoms once."""
    xy, zone, share = problem.xy, problem.zone, problem.share

    def onwards(_: None, rows: slice) -> FloatArray:
        start, size = rows.start, rows.stop - rows.start
        block = correlation(variogram, xy[rows], xy[start:])
        block[:, :size] /= 2
        pooling = sparse.csr_array((share[rows], (zone[rows] - zone[start], np.arange(size))))
        starts = np.maximum(problem.starts[zone[start] :] - start, 0)
        return np.add.reduceat((pooling @ block) * share[start:], starts, axis=1)

    half = np.zeros((len(problem.z), len(problem.z)))
    blocks = _blocks(len(xy), len(xy))
    for rows, sums in zip(blocks, map_chunks(onwards, None, blocks), strict=True):
        first = zone[rows.start]
        half[first : first + len(sums), first:] += sums
    return half + half.T


def zone_system(
    problem: Problem, correlations: FloatArray, nugget: float, partial_sill: float
) -> KrigingSystem:
    """Set up kriging from the zones. The nugget belongs to each atom, wherever it lies."""
    covariance = partial_sill * correlations
    covariance.flat[:: len(covariance) + 1] += nugget * problem.zone_noise
    try:
        return KrigingSystem(covariance, problem.zone_trend, problem.z)
    except np.linalg.LinAlgError:
        raise DataError(
            "With this variogram some zones cannot be told apart. Give it a larger nugget."
        ) from None


class AtomKriger:
    """Kriging from the zones to their atoms, and to weighted sums of atoms."""

    def __init__(self, problem: Problem, variogram: Variogram) -> None:
        self._problem, self._variogram = problem, variogram
        correlations = zone_correlation(problem, variogram)
        self.system = zone_system(problem, correlations, variogram.nugget, rise_of(variogram))

    def _cross(self, atoms: IntArray) -> FloatArray:
        """Give some rows of C Aᵀ."""
        problem, variogram = self._problem, self._variogram
        cross = problem.pooled(correlation(variogram, problem.xy[atoms], problem.xy))
        cross *= rise_of(variogram)
        own = variogram.nugget * problem.share[atoms] * problem.atom_noise[atoms]
        cross[np.arange(len(atoms)), problem.zone[atoms]] += own
        return cross

    def mean(self) -> FloatArray:
        trend = self._problem.trend

        def predict(_: None, rows: slice) -> FloatArray:
            return self.system.mean(self._cross(np.arange(rows.start, rows.stop)), trend[rows])

        means = map_chunks(predict, None, _blocks(len(trend), len(trend)))
        # The projection takes up only what rounding left of the volume.
        return self._problem.projected(np.concatenate(list(means)))

    def variance(self, weights: sparse.csr_array) -> FloatArray:
        """Give the error variance of each row of ``weights @ y``."""
        parts = map_chunks(self._variance, weights, spans(weights.shape[0], 128))
        return np.concatenate([np.empty(0), *parts])

    def _variance(self, weights: sparse.csr_array, rows: slice) -> FloatArray:
        problem, variogram = self._problem, self._variogram
        atoms = np.unique(weights[rows].indices).astype(np.int64)
        used, xy = weights[rows][:, atoms].tocsc(), problem.xy[atoms]
        cross = np.zeros((used.shape[0], len(problem.z)))
        prior = variogram.nugget * (used.power(2) @ problem.atom_noise[atoms])
        for part in _blocks(len(atoms), len(problem.xy)):
            some = used[:, part]
            cross += some @ self._cross(atoms[part])
            within = used @ correlation(variogram, xy, xy[part])
            prior += rise_of(variogram) * (some.toarray() * within).sum(axis=1)
        variance = self.system.variance(cross, used @ problem.trend[atoms], prior)
        # A whole zone is known exactly, and should not show rounding as its error.
        return np.where(variance > 1e-10 * prior, variance, 0.0)
