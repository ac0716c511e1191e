"""Block kriging: the mean of a variable over an area, with its standard error.

An area is a set of weighted points. Its mean is that of their predictions in the variable's own
units. The covariance of two points' errors passes through a transform by Hermite polynomials.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from math import factorial
from typing import NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.spatial import KDTree

from .._arrays import FloatArray, IntArray
from .._blas import one_blas_thread
from .._messages import collecting_notices
from .._transforms import NODE_WEIGHTS, NODES, Transform
from .._work import map_chunks, monitored_share, spans
from .kriger import Kriger
from .problem import Problem, Targets
from .system import KrigingSystem
from .taming import tame

MOST_TOGETHER = 2000
"""Observations that serve every block as one system. Of more, a block takes those around it."""
_MOST_NEAR, _NEAREST, _FAR = 400, 16, 48
_TERMS = 10
_HERMITE = (NODE_WEIGHTS[:, None] * hermevander(NODES, _TERMS))[:, 1:] / np.sqrt(
    [factorial(k) for k in range(1, _TERMS + 1)]
)


class Block(NamedTuple):
    """Points that fill an area, and each one's share of it."""

    targets: Targets
    shares: FloatArray


class _Errors(NamedTuple):
    """Each point's share of a block's error, as (m, terms) factors of Hermite polynomials."""

    targets: Targets
    terms: FloatArray


class _Job(NamedTuple):
    problem: Problem
    whole: KrigingSystem | None
    trees: Sequence[KDTree]


class BlockKriger:
    """Averages what a kriger predicts. With a ``scale``, of the values that it carries back."""

    def __init__(self, kriger: Kriger, scale: Transform | None = None) -> None:
        self._kriger, self._scale, problem = kriger, scale, kriger.problem
        if len(problem.points) <= MOST_TOGETHER:
            self._job = _Job(*_system_of(problem), ())
        else:
            trees = [KDTree(problem.points[rows]) for rows in problem.variables]
            self._job = _Job(problem, None, trees)

    @property
    def is_tiled(self) -> bool:
        """Whether the work grows with a block's points, and not with their square."""
        return self._job.whole is None

    def predict(
        self, blocks: Sequence[Block], executor: Executor | None = None
    ) -> tuple[FloatArray, FloatArray]:
        """Give the mean of each block, and the variance of its error."""
        if not blocks:
            return np.empty(0), np.empty(0)
        points = Targets(*map(np.concatenate, zip(*(b.targets for b in blocks), strict=True)))
        with monitored_share(0, 2):
            mean, variance = self._kriger.predict(points, executor=executor)
        ends = np.cumsum([len(block.shares) for block in blocks])[:-1]
        means, errors = [], []
        for block, *own in zip(blocks, np.split(mean, ends), np.split(variance, ends), strict=True):
            values, terms = self._expanded(*own)
            means.append(block.shares @ values)
            errors.append(_Errors(block.targets, block.shares[:, None] * terms))
        with monitored_share(1, 2), one_blas_thread():
            variances = list(map_chunks(_block_variance, self._job, errors, executor=executor))
        return np.array(means), np.array(variances)

    def _expanded(self, mean: FloatArray, variance: FloatArray) -> tuple[FloatArray, FloatArray]:
        if self._scale is None:
            return mean, np.sqrt(variance)[:, None]
        std = np.sqrt(self._scale.widening * variance)[:, None]
        values = self._scale.back(mean[:, None] + std * NODES)
        centre = values @ NODE_WEIGHTS
        return centre, (values - centre[:, None]) @ _HERMITE


def _system_of(problem: Problem) -> tuple[Problem, KrigingSystem]:
    """A neighbourhood may be steady where this larger system is not."""
    with collecting_notices():
        problem, (system,) = tame(problem, lambda whole: [whole])
    return problem, system


def _block_variance(job: _Job, errors: _Errors) -> float:
    if job.whole is not None:
        return _variance(job.problem, job.whole, errors)
    nearest = np.hstack(
        [
            own.start + tree.query(errors.targets.points, [*range(1, 1 + min(_NEAREST, tree.n))])[1]
            for tree, own in zip(job.trees, job.problem.variables, strict=True)
        ]
    )
    # Hundreds of samples screen the tiles of a large block from each other, so variances add up.
    total = 0.0
    for tile in _tiles(errors.targets.points, nearest, np.arange(len(nearest))):
        near, system = _around(job.problem, np.unique(nearest[tile]))
        total += _variance(near, system, _Errors(errors.targets.part(tile), errors.terms[tile]))
    return total


def _tiles(points: FloatArray, nearest: IntArray, among: IntArray) -> Iterator[IntArray]:
    if len(np.unique(nearest[among])) <= _MOST_NEAR:
        yield among
        return
    order = np.argsort(points[among, np.ptp(points[among], axis=0).argmax()], kind="stable")
    for half in np.array_split(among[order], 2):
        yield from _tiles(points, nearest, half)


def _around(problem: Problem, rows: IntArray) -> tuple[Problem, KrigingSystem]:
    """Add observations from all over, and each drift's extremes, so that the trend is known."""
    far = np.linspace(0, problem.primary - 1, _FAR).astype(np.int64)
    extremes = np.append(problem.trend.argmin(axis=0), problem.trend.argmax(axis=0))
    return _system_of(problem.subset(np.unique(np.concatenate([rows, far, extremes]))))


def _variance(problem: Problem, system: KrigingSystem, errors: _Errors) -> float:
    """Sum the covariances of all pairs of points. The nugget is in none, as it averages out.

    Only correlations come from ``system``. The size of each error is the kriger's own, so that
    its neighbourhood and its doubts count.
    """
    (points, trend), terms = errors
    explained, gap = system.error_factors(problem.cross(points), trend)
    own = problem.sill - (explained**2).sum(axis=1) + (gap**2).sum(axis=1)
    std = np.sqrt(np.maximum(own, 1e-14 * problem.sill))
    among = replace(problem.subset(np.zeros(len(points), dtype=np.int64)), points=points)
    total = 0.0
    for rows in spans(len(points), 400_000 // len(points)):
        covariance = among.cross(points[rows]) - explained[rows] @ explained.T + gap[rows] @ gap.T
        covariance[:, rows] -= problem.nugget[0, 0] * np.eye(len(covariance))
        correlation = np.clip(covariance / np.outer(std[rows], std), -1, 1)
        power = correlation.copy()
        for term in terms.T:
            total += term[rows] @ power @ term
            power *= correlation
    return max(float(total), 0.0)


def lognormal_limits(mean: FloatArray, std: FloatArray, scores: FloatArray) -> FloatArray:
    """Give the quantiles, at some normal scores, of lognormal variables with these moments."""
    spread = np.log1p((std / mean) ** 2)
    return mean * np.exp(scores * np.sqrt(spread) - spread / 2)
