"""What every neighbourhood offers, and the one that holds all samples."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from scipy.spatial.distance import cdist

from .._arrays import FloatArray, IntArray
from .._blas import blas_threads_for
from .._messages import DataError
from .._variogram import Variogram
from .._work import map_chunks, spans
from . import warming
from .problem import Problem, Targets
from .shapes import CIRCULAR, SPHERICAL, compiled_shape
from .system import KrigingSystem
from .taming import tame

MOST_GLOBAL = 15_000
_WORTH_COMPILING = 30_000_000
"""Covariances in a job. Below this, NumPy is done before the compiler has loaded."""
_WORTH_WARMING = 1_000_000
_IN_CACHE, _LARGE_BLOCK = 400_000, 1_600_000
"""Covariances in a block. It may be large where BLAS takes it, or where no matrix is kept."""
Estimate = tuple[FloatArray, FloatArray]


class Kriger(ABC):
    """A problem made ready to predict from. Rows number the problem's observations."""

    problem: Problem
    variance_is_free: ClassVar[bool] = False

    @property
    @abstractmethod
    def seconds_per_target(self) -> float:
        """A rough guess, to decide whether a preview is worth its time."""

    @abstractmethod
    def predict(
        self, targets: Targets, *, variance: bool = True, executor: Executor | None = None
    ) -> Estimate:
        """Give means and variances. The latter are NaN if not asked for and not free."""

    def sketch(self, targets: Targets, variance: bool, executor: Executor | None) -> Estimate:
        """Like `predict`, for a screen: it may be faster, and its last digits may vary by call."""
        return self.predict(targets, variance=variance, executor=executor)

    @abstractmethod
    def weights(self, target: Targets) -> FloatArray:
        """Give the weight of every observation in one target."""

    @abstractmethod
    def leave_one_out(self, rows: IntArray) -> Estimate:
        """Predict each of some observations of the first variable from all the others."""

    @abstractmethod
    def leave_around(self, rows: IntArray, radii: FloatArray) -> Estimate:
        """Predict each of some observations without those of its variable within a radius."""

    @abstractmethod
    def leave_out(self, groups: Sequence[IntArray], wanted: Sequence[IntArray]) -> list[Estimate]:
        """Predict the ``wanted`` rows of each sorted group from the observations outside it."""

    @abstractmethod
    def with_values(self, values: FloatArray) -> "Kriger":
        """Use the same weights on other values, (n,) or (n, r)."""


@dataclass(frozen=True, eq=False)
class GlobalKriger(Kriger):
    problem: Problem
    system: KrigingSystem

    @classmethod
    def of(cls, problem: Problem) -> "GlobalKriger":
        if len(problem.values) > MOST_GLOBAL:
            raise DataError(
                f"Kriging from all {len(problem.values):,} samples at once would need gigabytes; "
                f"the limit is {MOST_GLOBAL:,}. Set neighbors, for example to 32."
            )
        problem, (system,) = tame(problem, lambda whole: [whole])
        return cls(problem, system)

    @property
    def seconds_per_target(self) -> float:
        return 1e-8 * len(self.problem.values)

    def predict(
        self, targets: Targets, *, variance: bool = True, executor: Executor | None = None
    ) -> Estimate:
        compiled = len(targets.points) * len(self.problem.values) > _WORTH_COMPILING
        return self._run(targets, variance, compiled, executor)

    def sketch(self, targets: Targets, variance: bool, executor: Executor | None) -> Estimate:
        entries = len(targets.points) * len(self.problem.values)
        middling = _WORTH_WARMING < entries <= _WORTH_COMPILING
        if executor is not None or not middling or compiled_shape(self.problem.shape) is None:
            return self.predict(targets, variance=variance, executor=executor)
        estimate = self._run(targets, variance, warming.is_warm(), None)
        warming.note_use(load_compiled)
        return estimate

    def _run(
        self, targets: Targets, variance: bool, compiled: bool, executor: Executor | None
    ) -> Estimate:
        compiled = compiled and compiled_shape(self.problem.shape) is not None
        means_only = not variance and self.problem.values.ndim == 1
        entries = self._block_entries(compiled, means_only)
        # An odd number of 64s spreads the rows of a block over the cache.
        size = (entries // len(self.problem.values) // 64 | 1) * 64
        chunks = [targets.part(rows) for rows in spans(len(targets.points), size)]
        if compiled and variance:
            _ = self.system.whitener  # Once, and not in each thread.
        # NumPy's variances are one large product, which is for BLAS to spread.
        work, threads = _predict_compiled if compiled else _predict, compiled or means_only
        parts = map_chunks(work, (self, variance), chunks, executor=executor, threads=threads)
        with blas_threads_for("multiplying", len(self.problem.values), in_threads=threads):
            return joined(list(parts))

    def _block_entries(self, compiled: bool, means_only: bool) -> int:
        if not compiled:
            return _IN_CACHE if means_only else _LARGE_BLOCK
        if not means_only:
            return _IN_CACHE
        # Sph and Cir skip most samples. A live map of them is one block, done in milliseconds:
        # a second thread would only take the page's core.
        ends = compiled_shape(self.problem.shape) in (SPHERICAL, CIRCULAR)
        return _WORTH_COMPILING if ends else _LARGE_BLOCK

    def weights(self, target: Targets) -> FloatArray:
        return self.system.weights(self.problem.cross(target.points), target.trend)[0]

    def leave_one_out(self, rows: IntArray) -> Estimate:
        residual, variance = self.system.leave_one_out()
        return self._from_residuals(rows, residual[rows], variance[rows])

    def leave_around(self, rows: IntArray, radii: FloatArray) -> Estimate:
        points = self.problem.points[: self.problem.primary]
        near = cdist(points[rows], points) <= radii[:, None]
        return self._from_residuals(rows, *self.system.leave_out_with(rows, near))

    def leave_out(self, groups: Sequence[IntArray], wanted: Sequence[IntArray]) -> list[Estimate]:
        results = []
        for group, rows, (residual, variance) in zip(
            groups, wanted, self.system.leave_out(groups), strict=True
        ):
            at = np.searchsorted(group, rows)
            results.append(self._from_residuals(rows, residual[at], variance[at]))
        return results

    def _from_residuals(
        self, rows: IntArray, residual: FloatArray, variance: FloatArray
    ) -> Estimate:
        mean = self.problem.known_mean + self.problem.values[rows] - residual
        return mean, variance - self.problem.error[rows]

    def with_values(self, values: FloatArray) -> "GlobalKriger":
        problem = replace(self.problem, values=values)
        return GlobalKriger(problem, problem.system())


def _predict(shared: tuple[GlobalKriger, bool], targets: Targets) -> Estimate:
    kriger, with_variance = shared
    problem, system, count = kriger.problem, kriger.system, len(targets.points)
    mean = np.empty((count, *problem.values.shape[1:]))
    cross = np.empty((count if with_variance else 0, len(problem.values)))
    for rows in spans(count, 50_000 // len(problem.values)):
        block = problem.cross(targets.points[rows])
        mean[rows] = problem.known_mean + system.mean(block, targets.trend[rows])
        if with_variance:
            cross[rows] = block
    if not with_variance:
        return mean, np.full(count, np.nan)
    return mean, system.variance(cross, targets.trend, problem.sill)


def _predict_compiled(shared: tuple[GlobalKriger, bool], targets: Targets) -> Estimate:
    from .covariance_kernel import cross_covariances, weighted_covariances
    from .variance_kernel import squared_lengths

    kriger, with_variance = shared
    problem, system, count = kriger.problem, kriger.system, len(targets.points)
    variance = np.full(count, np.nan)
    if not with_variance and problem.values.ndim == 1:
        local = weighted_covariances(problem, targets.points, system.dual)
        trend = np.einsum("mp,p->m", targets.trend, system.coefficients)
        return problem.known_mean + trend + local, variance
    cross = cross_covariances(problem, targets.points)
    own = cross[:, :count].T
    if with_variance:
        explained = squared_lengths(system.whitener, cross)[:count]
        variance = system.variance(own, targets.trend, problem.sill, explained)
    return problem.known_mean + system.mean(own, targets.trend), variance


def load_compiled() -> None:
    """Compile the kernels of live maps, or load them from the cache, by kriging from two points."""
    problem = Problem.of_one([[0, 0], [1, 0]], [0, 1], Variogram("Sph", 0, 1, 2))
    kriger, targets = GlobalKriger.of(problem), problem.targets([[0, 1]])
    for with_variance in (False, True):
        _predict_compiled((kriger, with_variance), targets)
    warming.set_warm()


def joined(parts: Sequence[Estimate]) -> Estimate:
    if not parts:
        return np.empty(0), np.empty(0)
    return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])
