"""Cross-validation: one sample or one spatial block at a time."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from .._arrays import FloatArray, IntArray, as_count
from .._brief import briefly
from .._messages import DataError
from .._variogram import Variogram
from .._vocabulary import knows_peers
from .._work import CORES, checkpoint
from .kriger import Estimate, Kriger
from .predict import prepare
from .problem import Problem


@briefly("rmse", "mean_error", "mean_squared_z")
@dataclass(frozen=True, eq=False)
class Validation:
    """Each sample predicted without itself. ``residual`` is observed minus predicted."""

    mean: FloatArray
    variance: FloatArray
    residual: FloatArray

    @property
    def rmse(self) -> float:
        return float(np.sqrt(np.mean(self.residual**2)))

    @property
    def mean_error(self) -> float:
        return float(np.mean(self.residual))

    @property
    def z_score(self) -> FloatArray:
        return self.residual / np.sqrt(np.maximum(self.variance, 1e-300))

    @property
    def mean_squared_z(self) -> float:
        """Near 1 if the variances are right; above, they promise too much."""
        return float(np.mean(self.z_score**2))


@knows_peers
def cross_validate(
    xy: ArrayLike,
    z: ArrayLike,
    variogram: Variogram,
    *,
    neighbors: int | None = None,
    drift: ArrayLike | None = None,
    mean: float | None = None,
    error_variance: ArrayLike | None = None,
    blocks: int | None = None,
) -> Validation:
    """Predict each sample from the others, with the options of `krige`.

    Samples at one location are left out together. With ``blocks``, the samples are split into
    that many compact blocks, and each is left out whole.

    >>> line = [[0, 0], [1, 0], [2, 0]]
    >>> cross_validate(line, [1, 5, 3], Variogram("Exp", 0, 1, 5)).residual.round(6)[1].item()
    3.0
    """
    problem = Problem.of_one(xy, z, variogram, mean, drift, error_variance)
    if problem.primary < 2:
        raise DataError("Cross-validation needs samples at two or more locations.")
    rows = problem.location_of_row
    block = None if blocks is None else spatial_blocks(problem.points, blocks)
    result = validate(prepare(problem, neighbors), np.arange(problem.primary), block)
    residual = np.asarray(z, dtype=np.float64) - result.mean[rows]
    return Validation(result.mean[rows], result.variance[rows], residual)


def validate(kriger: Kriger, rows: IntArray, block: IntArray | None = None) -> Validation:
    """Validate some observations of the first variable, given the block of each or none."""
    problem = kriger.problem
    if block is None:
        mean, variance = kriger.leave_one_out(rows)
    else:
        labels = np.unique(block[rows])
        groups = [np.flatnonzero(block == label) for label in labels]
        places = [np.flatnonzero(block[rows] == label) for label in labels]
        estimates: list[Estimate] = kriger.leave_out(groups, [rows[at] for at in places])
        mean, variance = np.empty(len(rows)), np.empty(len(rows))
        for at, estimate in zip(places, estimates, strict=True):
            mean[at], variance[at] = estimate
    residual = problem.known_mean + problem.values[rows] - mean
    return Validation(mean, variance + problem.error[rows], residual)


def spatial_blocks(xy: FloatArray, blocks: int) -> IntArray:
    """Label compact blocks of nearly equal counts, by cutting across the longest side."""
    label = np.empty(len(xy), dtype=np.int64)

    def cut(rows: IntArray, first: int, count: int) -> None:
        if count == 1:
            label[rows] = first
            return
        rows = rows[np.argsort(xy[rows, np.ptp(xy[rows], axis=0).argmax()], kind="stable")]
        middle = len(rows) * (count // 2) // count
        cut(rows[:middle], first, count // 2)
        cut(rows[middle:], first + count // 2, count - count // 2)

    cut(np.arange(len(xy)), 0, min(as_count(blocks, "blocks", 2), len(xy)))
    return label


def validate_inverse_distance(
    xy: FloatArray, z: FloatArray, rows: IntArray, neighbors: int, block: IntArray | None = None
) -> Validation:
    """Validate weights of 1 / distance² on distinct points: the baseline that kriging must beat."""

    def estimate(known: IntArray, at: IntArray, skip: int) -> FloatArray:
        checkpoint()
        ranks = np.arange(skip, min(neighbors + skip, len(known))) + 1
        distance, near = KDTree(xy[known], balanced_tree=False).query(xy[at], ranks, workers=CORES)
        weight = (distance[:, :1] / distance) ** 2
        return (weight * z[known[near]]).sum(axis=1) / weight.sum(axis=1)

    if block is None:
        mean = estimate(np.arange(len(xy)), rows, skip=1)
    else:
        mean = np.empty(len(rows))
        for label in np.unique(block[rows]):
            inside = block[rows] == label
            mean[inside] = estimate(np.flatnonzero(block != label), rows[inside], skip=0)
    return Validation(mean, np.full(len(rows), np.nan), z[rows] - mean)
