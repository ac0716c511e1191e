"""What every neighbourhood offers, and the one that holds all samples."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError
from .._work import map_chunks, spans
from .problem import Problem, Targets
from .system import KrigingSystem
from .taming import tame

MOST_GLOBAL = 15_000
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

    @abstractmethod
    def weights(self, target: Targets) -> FloatArray:
        """Give the weight of every observation in one target."""

    @abstractmethod
    def leave_one_out(self, rows: IntArray) -> Estimate:
        """Predict each of some observations of the first variable from all the others."""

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
        # The mean is bound by the cache, the variance by BLAS, which likes large blocks.
        size = (2_000_000 if variance else 400_000) // len(self.problem.values)
        chunks = [targets.part(rows) for rows in spans(len(targets.points), size)]
        threads = not variance and self.problem.values.ndim == 1
        parts = map_chunks(_predict, (self, variance), chunks, executor=executor, threads=threads)
        return joined(list(parts))

    def weights(self, target: Targets) -> FloatArray:
        return self.system.weights(self.problem.cross(target.points), target.trend)[0]

    def leave_one_out(self, rows: IntArray) -> Estimate:
        residual, variance = self.system.leave_one_out()
        return self._from_residuals(rows, residual[rows], variance[rows])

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


def joined(parts: Sequence[Estimate]) -> Estimate:
    if not parts:
        return np.empty(0), np.empty(0)
    return np.concatenate([p[0] for p in parts]), np.concatenate([p[1] for p in parts])
