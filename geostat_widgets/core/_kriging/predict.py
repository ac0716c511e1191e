"""Kriging and cokriging at given targets."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, as_count, as_points
from .._brief import briefly
from .._variogram import Coregionalization, Variogram
from .._vocabulary import knows_peers
from .all_scales import ScalesKriger
from .kriger import GlobalKriger, Kriger
from .local import LocalKriger
from .problem import Problem
from .scales import Scales


@briefly()
@dataclass(frozen=True, eq=False)
class Prediction:
    """The kriged value at each target, and the variance of its error."""

    mean: FloatArray
    variance: FloatArray


def prepare(problem: Problem, neighbors: int | Scales | None) -> Kriger:
    """Choose between one system for all targets and one for each."""
    if isinstance(neighbors, Scales):
        return ScalesKriger.of(problem, neighbors)
    most = max(rows.stop - rows.start for rows in problem.variables)
    if neighbors is None or as_count(neighbors, "neighbors") >= most:
        return GlobalKriger.of(problem)
    return LocalKriger.of(problem, int(neighbors))


@knows_peers
def krige(
    xy: ArrayLike,
    z: ArrayLike,
    variogram: Variogram,
    targets: ArrayLike,
    *,
    neighbors: int | None = None,
    mean: float | None = None,
    drift: ArrayLike | None = None,
    target_drift: ArrayLike | None = None,
    executor: Executor | None = None,
    error_variance: ArrayLike | None = None,
) -> Prediction:
    """Predict ``z`` at (m, 2) targets, from all samples or from the ``neighbors`` nearest.

    Ordinary kriging by default; simple with a known ``mean``; universal with ``drift`` (n, p) and
    ``target_drift`` (m, p). ``error_variance`` is the known measurement error of each sample, on
    top of the variogram; the prediction is then of the value without that error.

    >>> result = krige([[0, 0], [2, 0]], [1, 3], Variogram("Exp", 0, 1, 5), [[1, 0], [2, 0]])
    >>> result.mean.round(6).tolist(), result.variance.round(2).tolist()
    ([2.0, 3.0], [0.2, 0.0])
    """
    problem = Problem.of_one(xy, z, variogram, mean, drift, error_variance)
    places = problem.targets(targets, target_drift)
    return Prediction(*prepare(problem, neighbors).predict(places, executor=executor))


def kriging_weights(
    xy: ArrayLike, variogram: Variogram, target: ArrayLike, *, neighbors: int | None = None
) -> FloatArray:
    """Give the weight of each sample in the ordinary kriging of one point.

    >>> kriging_weights([[0, 0], [2, 0]], Variogram("Exp", 0, 1, 5), [1, 0]).round(6).tolist()
    [0.5, 0.5]
    """
    points = as_points(xy)
    problem = Problem.of_one(points, np.zeros(len(points)), variogram)
    weights = prepare(problem, neighbors).weights(problem.targets(np.reshape(target, (1, -1))))
    return (weights / np.bincount(problem.location_of_row))[problem.location_of_row]


@knows_peers
def cokrige(
    xy: ArrayLike,
    z: ArrayLike,
    second_xy: ArrayLike,
    second: ArrayLike,
    coregionalization: Coregionalization,
    targets: ArrayLike,
    *,
    neighbors: int | None = None,
    executor: Executor | None = None,
) -> Prediction:
    """Predict ``z`` with the help of a second variable, sampled at the same or other places.

    ``neighbors`` counts the samples of each variable.

    >>> model = Coregionalization("Exp", [[0, 0], [0, 0]], [[1, 0.9], [0.9, 1]], 5.0)
    >>> ends, all_three = [[0, 0], [2, 0]], [[0, 0], [1, 0], [2, 0]]
    >>> cokrige(ends, [1, 1], all_three, [0, 1, 0], model, [[1, 0]]).mean.round(2).tolist()
    [1.9]
    """
    problem = Problem.of_two(xy, z, second_xy, second, coregionalization)
    places = problem.targets(targets)
    return Prediction(*prepare(problem, neighbors).predict(places, executor=executor))
