"""Kriging from neighbours at all scales, about one trend for the whole map."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple, Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError
from .._work import checkpoint, map_chunks, spans
from .kriger import Estimate, Kriger, joined
from .problem import Problem, Targets
from .scales import Scales
from .system import KrigingSystem
from .taming import is_steady, tame
from .whitening import (
    UNSOLVABLE,
    SmallSystems,
    chunk_size,
    with_fillers,
    with_local_trend,
    without_trend,
)

_PER_TERM = 10


class _Job(NamedTuple):
    systems: SmallSystems
    scales: Scales
    whole: KrigingSystem | None
    few: bool


@dataclass(frozen=True, eq=False)
class ScalesKriger(Kriger):
    """Kriges the residuals from the trend of ``whole``, and adds the variance of that trend.

    With no such system, each neighbourhood estimates a trend of its own.
    """

    problem: Problem
    scales: Scales
    whole: KrigingSystem | None
    variance_is_free: ClassVar[bool] = True

    @classmethod
    def of(cls, problem: Problem, scales: Scales) -> Self:
        thinned = _trend_rows(problem, scales)
        crowded = [] if is_steady(problem, scales.size) else scales.crowded

        def parts(whole: Problem) -> list[Problem]:
            means = replace(whole, trend=whole.trend[:, : len(whole.nugget)])
            return [*(means.subset(rows) for rows in crowded), whole.subset(thinned)]

        problem, systems = tame(problem, parts)
        return cls(problem, scales, systems[-1])

    @property
    def seconds_per_target(self) -> float:
        return 4e-9 * self.scales.size**2

    @cached_property
    def _filled(self) -> Problem:
        return with_fillers(self.problem)

    def _run(
        self, targets: Targets, radii: FloatArray | None, executor: Executor | None = None
    ) -> Estimate:
        checkpoint()
        count, entries = len(targets.points), self.scales.size**2
        systems = SmallSystems.of(self._filled, count * entries)
        job = _Job(systems, self.scales, self.whole, self.scales.are_few(count))
        chunks = [
            (targets.part(rows), None if radii is None else radii[rows])
            for rows in spans(count, chunk_size(count, entries))
        ]
        try:
            return joined(list(map_chunks(_krige_chunk, job, chunks, executor=executor)))
        except np.linalg.LinAlgError:
            raise DataError(UNSOLVABLE) from None

    def predict(
        self, targets: Targets, *, variance: bool = True, executor: Executor | None = None
    ) -> Estimate:
        return self._run(targets, None, executor)

    def leave_one_out(self, rows: IntArray) -> Estimate:
        return self.leave_around(rows, np.zeros(len(rows)))

    def leave_around(self, rows: IntArray, radii: FloatArray) -> Estimate:
        return self._run(self.problem.at_samples(rows), radii)

    def leave_out(self, groups: Sequence[IntArray], wanted: Sequence[IntArray]) -> list[Estimate]:
        results = []
        for group, rows in zip(groups, wanted, strict=True):
            rest = self.problem.subset(np.delete(np.arange(len(self.problem.points)), group))
            results.append(self.of(rest, Scales.of(rest)).predict(self.problem.at_samples(rows)))
        return results

    def weights(self, target: Targets) -> FloatArray:
        problem, weights = self.problem, np.zeros(len(self.problem.points))
        rows = self.scales.unfilled(self.scales.around(target.points, None, few=True)[0])
        near = problem.subset(rows)
        simple = replace(near, trend=near.trend[:, :0]).system()
        weights[rows] = simple.weights(near.cross(target.points), target.trend[:, :0])[0]
        if self.whole is not None:
            thinned, left = _trend_rows(problem, self.scales), weights[rows] @ near.trend
            unrelated = np.zeros((1, len(thinned)))
            weights[thinned] += self.whole.weights(unrelated, target.trend - left)[0]
        return weights

    def with_values(self, values: FloatArray) -> Self:
        problem = replace(self.problem, values=values)
        whole = problem.subset(_trend_rows(problem, self.scales)).system()
        return replace(self, problem=problem, whole=whole)


def _trend_rows(problem: Problem, scales: Scales) -> IntArray:
    """Add each drift's extremes to an even sample, which may miss a rare class altogether."""
    drifts, count = problem.trend.T[len(problem.nugget) :], min(_PER_TERM, problem.primary - 1)
    extremes = [np.argpartition(-np.abs(column), count)[:count] for column in drifts]
    return np.unique(np.concatenate([scales.evenly_thinned, *extremes]))


def _krige_chunk(job: _Job, chunk: tuple[Targets, FloatArray | None]) -> Estimate:
    targets, radii = chunk
    nearest = job.scales.around(targets.points, radii, job.few)
    if job.whole is None:
        return job.systems.estimate(*job.systems.solve(targets, nearest, with_local_trend)[:2])
    mean, change, left = job.systems.solve(targets, nearest, without_trend)
    mean += np.einsum("pm,pr->rm", left, job.whole.coefficients.reshape(len(left), len(mean)))
    return job.systems.estimate(mean, change + job.whole.trend_variance(left.T))
