"""Kriging from a given number of nearest samples, each neighbourhood with its own trend."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError, counted, notify
from .._work import checkpoint, map_chunks, spans
from .all_scales import ScalesKriger
from .kriger import Estimate, Kriger, joined
from .neighbors import CompiledTree, PlainTree, Tree
from .problem import Problem, Targets
from .scales import Scales
from .taming import crowded_rows, is_steady, tame
from .whitening import UNSOLVABLE, SmallSystems, chunk_size, with_local_trend

MOST_NEIGHBORS = 1000


class _Job(NamedTuple):
    systems: SmallSystems
    neighbors: int
    trees: Sequence[Tree]
    skip_self: bool = False

    def nearest(self, points: FloatArray) -> IntArray:
        found = []
        for tree, own in zip(self.trees, self.systems.problem.variables, strict=True):
            skip = self.skip_self and own.start == 0
            count = min(self.neighbors, own.stop - own.start - skip)
            found.append(tree.nearest(points, count, skip) + own.start)
        return np.hstack(found)


@dataclass(frozen=True, eq=False)
class LocalKriger(Kriger):
    """Takes the ``neighbors`` nearest observations of each variable, by plain distance."""

    problem: Problem
    neighbors: int
    variance_is_free: ClassVar[bool] = True

    @property
    def seconds_per_target(self) -> float:
        return 4e-9 * self._entries

    @property
    def _entries(self) -> int:
        return (self.neighbors * len(self.problem.nugget)) ** 2

    @cached_property
    def _plain_trees(self) -> list[PlainTree]:
        return [PlainTree(self.problem.points[rows]) for rows in self.problem.variables]

    @cached_property
    def _compiled_trees(self) -> list[CompiledTree]:
        return [CompiledTree(self.problem.points[rows]) for rows in self.problem.variables]

    @classmethod
    def of(cls, problem: Problem, neighbors: int) -> "LocalKriger":
        if neighbors > MOST_NEIGHBORS:
            raise DataError(f"neighbors can be at most {MOST_NEIGHBORS:,}, or None for all.")
        if neighbors * len(problem.nugget) < problem.trend.shape[1]:
            raise DataError(
                f"A trend of {problem.trend.shape[1]} terms needs at least as many neighbours, "
                f"not {neighbors}. Raise their number or choose a simpler trend."
            )
        kriger = cls(problem, neighbors)
        if is_steady(problem, neighbors):
            return kriger
        probes = kriger._nearest(
            problem.points[crowded_rows([problem.points[own] for own in problem.variables])]
        )

        def parts(whole: Problem) -> list[Problem]:
            means = whole.trend[:, : len(whole.nugget)]
            return [replace(whole, trend=means).subset(rows) for rows in probes]

        return replace(kriger, problem=tame(problem, parts)[0])

    def _nearest(self, points: FloatArray) -> IntArray:
        return self._job(0, False).nearest(points)

    def _job(self, targets: int, skip_self: bool) -> _Job:
        systems = SmallSystems.of(self.problem, targets * self._entries)
        trees = self._plain_trees if systems.table is None else self._compiled_trees
        return _Job(systems, self.neighbors, trees, skip_self)

    def _run(self, targets: Targets, skip_self: bool, executor: Executor | None) -> Estimate:
        checkpoint()
        job = self._job(len(targets.points), skip_self)
        size = chunk_size(len(targets.points), self._entries)
        chunks = [targets.part(rows) for rows in spans(len(targets.points), size)]
        try:
            parts = list(map_chunks(_krige_chunk, job, chunks, executor=executor))
        except np.linalg.LinAlgError:
            raise DataError(UNSOLVABLE) from None
        if collinear := sum(count for _, count in parts):
            notify(
                f"Around {counted(collinear, 'place')} the drift is collinear among the "
                "neighbours, so a column is left out there. More neighbours avoid this."
            )
        return joined([estimate for estimate, _ in parts])

    def predict(
        self, targets: Targets, *, variance: bool = True, executor: Executor | None = None
    ) -> Estimate:
        return self._run(targets, False, executor)

    def leave_one_out(self, rows: IntArray) -> Estimate:
        return self._run(self.problem.at_samples(rows), True, None)

    def leave_around(self, rows: IntArray, radii: FloatArray) -> Estimate:
        scales = Scales.of_nearest(self.problem, self.neighbors)
        return ScalesKriger(self.problem, scales, None).leave_around(rows, radii)

    def leave_out(self, groups: Sequence[IntArray], wanted: Sequence[IntArray]) -> list[Estimate]:
        results = []
        for group, rows in zip(groups, wanted, strict=True):
            rest = self.problem.subset(np.delete(np.arange(len(self.problem.points)), group))
            results.append(LocalKriger(rest, self.neighbors).predict(self.problem.at_samples(rows)))
        return results

    def weights(self, target: Targets) -> FloatArray:
        rows = self._nearest(target.points)[0]
        # Kriging the columns of an identity matrix returns the weights themselves.
        near = replace(self.problem.subset(rows), values=np.eye(len(rows)), known_mean=0.0)
        weights = np.zeros(len(self.problem.points))
        weights[rows] = LocalKriger(near, self.neighbors).predict(target)[0][0]
        return weights

    def with_values(self, values: FloatArray) -> "LocalKriger":
        return replace(self, problem=replace(self.problem, values=values))


def _krige_chunk(job: _Job, targets: Targets) -> tuple[Estimate, int]:
    nearest = job.nearest(targets.points)
    mean, change, collinear = job.systems.solve(targets, nearest, with_local_trend)
    return job.systems.estimate(mean, change), int(collinear.sum())
