"""Kriging from the nearest samples: many small systems, solved side by side.

Each system's Cholesky factor whitens the target's covariances, the trend's columns and the values.
The last axis of what is whitened runs over the targets.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .._messages import DataError, counted, notify
from .._variogram import correlation_at, in_ranges
from .._work import CORES, checkpoint, map_chunks, spans
from .kriger import Estimate, Kriger, joined
from .neighbors import CompiledTree, PlainTree, Tree
from .problem import Problem, Targets
from .shapes import compiled_shape, in_space
from .taming import tame

MOST_NEIGHBORS = 1000
_WORTH_COMPILING = 6_000_000
"""Matrix entries in a job. Below this, NumPy is done long before the compiler would be."""
_COLLINEAR = 1e-9


class _Job(NamedTuple):
    problem: Problem
    neighbors: int
    trees: Sequence[Tree]
    skip_self: bool = False
    samples: FloatArray | None = None
    """The observations as the compiled kernel takes them, if it is used."""

    def nearest(self, points: FloatArray) -> IntArray:
        found = []
        for tree, own in zip(self.trees, self.problem.variables, strict=True):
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
        sills = (problem.nugget + problem.partial_sill).diagonal().max()
        if np.linalg.eigvalsh(problem.nugget)[0] > 1e-5 * neighbors * sills:
            return kriger
        probes = kriger._nearest(problem.points[kriger._crowded_rows()])

        def parts(whole: Problem) -> list[Problem]:
            means = whole.trend[:, : len(whole.nugget)]
            return [replace(whole, trend=means).subset(rows) for rows in probes]

        return replace(kriger, problem=tame(problem, parts)[0])

    def _crowded_rows(self) -> IntArray:
        """Pick the observations whose systems are most at risk, and a few from everywhere."""
        rows = [np.linspace(0, len(self.problem.points) - 1, 8).astype(np.int64)]
        for plain, own in zip(self._plain_trees, self.problem.variables, strict=True):
            gaps = plain.tree.query(plain.tree.data, [2, 4], workers=CORES)[0]
            rows.append(own.start + np.argsort(gaps, axis=0)[:4].ravel())
        return np.unique(np.concatenate(rows))

    def _nearest(self, points: FloatArray) -> IntArray:
        return _Job(self.problem, self.neighbors, self._plain_trees).nearest(points)

    def _job(self, targets: int, skip_self: bool) -> _Job:
        problem = self.problem
        if targets * self._entries <= _WORTH_COMPILING or compiled_shape(problem.shape) is None:
            return _Job(problem, self.neighbors, self._plain_trees, skip_self)
        columns = [in_space(problem.scaled), problem.error, problem.trend, problem.values]
        samples = np.ascontiguousarray(np.column_stack(columns))
        return _Job(problem, self.neighbors, self._compiled_trees, skip_self, samples)

    def _run(self, targets: Targets, skip_self: bool, executor: Executor | None) -> Estimate:
        checkpoint()
        job = self._job(len(targets.points), skip_self)
        # Large chunks share more systems, but a drag must wait for those that are under way.
        most = np.clip(len(targets.points) // 24, 1024, 4096)
        size = int(np.clip(4_000_000 // self._entries // 64 * 64, 64, most))
        chunks = [targets.part(rows) for rows in spans(len(targets.points), size)]
        try:
            parts = list(map_chunks(_krige_chunk, job, chunks, executor=executor))
        except np.linalg.LinAlgError:
            raise DataError(
                "A neighbourhood's kriging system cannot be solved. Raise the nugget."
            ) from None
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
    problem, nearest, count = job.problem, job.nearest(targets.points), len(targets.points)
    scaled = in_ranges(problem.shape, targets.points)
    if job.samples is None:
        parts, served = spans(count, 200_000 // nearest.shape[1] ** 2), np.arange(count)
        whitened = np.dstack([_whiten(problem, scaled[k], nearest[k]) for k in parts])
    else:
        from .local_compiled import whiten_compiled

        whitened, served = whiten_compiled(problem, job.samples, scaled, nearest)
    place = np.empty(count, dtype=np.int64)
    place[served] = np.arange(len(served))
    combined = _combine(whitened, targets.trend[served].T.copy())
    mean, variance, collinear = (part[..., place] for part in combined)
    if not np.isfinite(variance).all():
        raise np.linalg.LinAlgError
    mean = problem.known_mean + mean.T.reshape(count, *problem.values.shape[1:])
    return (mean, np.maximum(problem.sill + variance, 0.0)), int(collinear.sum())


def _combine(whitened: FloatArray, target_trend: FloatArray) -> tuple[np.ndarray, ...]:
    """Turn whitened cross covariances, trend and values into means and changes of variance.

    The third result marks the targets around which the trend is collinear.
    """
    terms = len(target_trend)
    cross, trend, values = whitened[0], whitened[1 : 1 + terms], whitened[1 + terms :]
    mean = np.einsum("km,rkm->rm", cross, values)
    variance = -np.einsum("km,km->m", cross, cross)
    full_lengths = np.sqrt(np.einsum("pkm,pkm->pm", trend, trend))
    collinear = np.zeros(cross.shape[1], dtype=bool)
    # Gram-Schmidt, because normal equations lose a quadratic trend in a small neighbourhood.
    for term, column in enumerate(trend):
        length = np.sqrt(np.einsum("km,km->m", column, column))
        usable = length > _COLLINEAR * np.maximum(full_lengths[term], full_lengths[0])
        collinear |= ~usable
        scale = usable / np.where(usable, length, 1.0)
        column *= scale
        target_trend[term] *= scale
        gap = target_trend[term] - np.einsum("km,km->m", column, cross)
        variance += gap * gap
        mean += gap * np.einsum("km,rkm->rm", column, values)
        overlap = np.einsum("km,pkm->pm", column, trend[term + 1 :])
        trend[term + 1 :] -= overlap[:, None] * column
        target_trend[term + 1 :] -= overlap * target_trend[term]
    return mean, variance, collinear


def _whiten(problem: Problem, scaled: FloatArray, nearest: IntArray) -> FloatArray:
    count, size = nearest.shape
    variable = np.append(nearest[0] >= problem.primary, False).astype(int)
    row, column = np.tril_indices(size + 1, -1)
    places = np.concatenate([problem.scaled.T[:, nearest.T], scaled.T[:, None]], axis=1)
    distance = np.sqrt(sum((axis[row] - axis[column]) ** 2 for axis in places))
    pairs = variable[row], variable[column], None
    covariance = problem.nugget[pairs] * (distance == 0)
    covariance += problem.partial_sill[pairs] * correlation_at(problem.shape, distance)
    matrices, own = np.zeros((count, size, size)), np.arange(size)
    matrices[:, row[:-size], column[:-size]] = covariance[:-size].T
    sills = (problem.nugget + problem.partial_sill).diagonal()
    matrices[:, own, own] = sills[variable[:-1]] + problem.error[nearest]
    lower = np.linalg.cholesky(matrices)
    values = problem.values.reshape(len(problem.values), -1)
    right = np.concatenate(
        [covariance[None, -size:], problem.trend.T[:, nearest.T], values.T[:, nearest.T]]
    )
    for k in range(size):
        right[:, k] -= np.einsum("mj,rjm->rm", lower[:, k, :k], right[:, :k])
        right[:, k] /= lower[:, k, k]
    return right
