"""Kriging from the nearest samples: many small systems, solved side by side.

The last axis of every array here runs over the targets, so that one instruction advances several
systems. A system's rows are packed end to end: the lower triangle of the covariance, then the
target's covariances, the trend's columns and the values.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from .._arrays import FloatArray, IntArray
from .._messages import DataError, counted, notify
from .._work import CORES, map_chunks, spans
from .kriger import Estimate, Kriger, joined
from .problem import Problem, Targets
from .taming import tame

MOST_NEIGHBORS = 1000
_WORTH_COMPILING = 6_000_000
"""Matrix entries in a job. Below this, NumPy is done long before the compiler would be."""
_COLLINEAR = 1e-9


class _Job(NamedTuple):
    kriger: "LocalKriger"
    compiled: bool
    skip_self: bool


@dataclass(frozen=True, eq=False)
class LocalKriger(Kriger):
    """Takes the ``neighbors`` nearest observations of each variable, by plain distance."""

    problem: Problem
    neighbors: int
    trees: list[KDTree]
    variance_is_free: ClassVar[bool] = True

    @property
    def seconds_per_target(self) -> float:
        return 4e-9 * (self.neighbors * len(self.trees)) ** 2

    @classmethod
    def of(cls, problem: Problem, neighbors: int) -> "LocalKriger":
        if neighbors > MOST_NEIGHBORS:
            raise DataError(f"neighbors can be at most {MOST_NEIGHBORS:,}, or None for all.")
        if neighbors * len(problem.nugget) < problem.trend.shape[1]:
            raise DataError(
                f"A trend of {problem.trend.shape[1]} terms needs at least as many neighbours, "
                f"not {neighbors}. Raise their number or choose a simpler trend."
            )
        kriger = cls(problem, neighbors, _trees(problem))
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
        for tree, own in zip(self.trees, self.problem.variables, strict=True):
            gaps = tree.query(tree.data, [2, 4], workers=CORES)[0]
            rows.append(own.start + np.argsort(gaps, axis=0)[:4].ravel())
        return np.unique(np.concatenate(rows))

    def _nearest(self, points: FloatArray, skip_self: bool = False) -> IntArray:
        found = []
        for tree, own in zip(self.trees, self.problem.variables, strict=True):
            skipped = int(skip_self and own.start == 0)
            count = min(self.neighbors + skipped, tree.n)
            rows = tree.query(points, count)[1].reshape(len(points), count)
            found.append(rows[:, skipped:] + own.start)
        return np.hstack(found)

    def _run(self, targets: Targets, skip_self: bool, executor: Executor | None) -> Estimate:
        entries = (self.neighbors * len(self.trees)) ** 2
        job = _Job(self, len(targets.points) * entries > _WORTH_COMPILING, skip_self)
        size = int(np.clip(2_000_000 // entries // 64 * 64, 64, 2048))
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
            kriger = LocalKriger(rest, self.neighbors, _trees(rest))
            results.append(kriger.predict(self.problem.at_samples(rows)))
        return results

    def weights(self, target: Targets) -> FloatArray:
        rows = self._nearest(target.points)[0]
        # Kriging the columns of an identity matrix returns the weights themselves.
        near = replace(self.problem.subset(rows), values=np.eye(len(rows)), known_mean=0.0)
        weights = np.zeros(len(self.problem.points))
        weights[rows] = LocalKriger(near, self.neighbors, _trees(near)).predict(target)[0][0]
        return weights

    def with_values(self, values: FloatArray) -> "LocalKriger":
        return replace(self, problem=replace(self.problem, values=values))


def _trees(problem: Problem) -> list[KDTree]:
    return [
        KDTree(problem.points[rows], leafsize=32, balanced_tree=False) for rows in problem.variables
    ]


@lru_cache(maxsize=4)
def _packed_pairs(size: int) -> tuple[IntArray, IntArray]:
    """Give the row and column of each packed covariance; row ``size`` is the target."""
    row, column = np.tril_indices(size + 1)
    return row[:-1], column[:-1]


def _krige_chunk(job: _Job, targets: Targets) -> tuple[Estimate, int]:
    problem = job.kriger.problem
    nearest = job.kriger._nearest(targets.points, job.skip_self).T
    size, count = nearest.shape
    measure: Callable[[FloatArray, FloatArray], None] = _measure
    whiten: Callable[[FloatArray, int], None] = _whiten
    if job.compiled:
        from .local_kernel import measure, whiten

    row, column = _packed_pairs(size)
    variable = np.append(nearest[:, 0] >= problem.primary, False).astype(int)
    partial_sill = problem.partial_sill[variable[row], variable[column]][:, None]
    nugget = problem.nugget[variable[row], variable[column]][:, None]
    diagonal, packed = np.flatnonzero(row == column), len(row)
    may_touch = np.flatnonzero((row == size) | (variable[row] != variable[column]))

    scaled = problem.shape._in_ranges(targets.points)
    values = problem.values.reshape(len(problem.values), -1)
    places = np.concatenate([problem.scaled.T[:, nearest], scaled.T[:, None]], axis=1)
    given = np.concatenate([problem.trend.T[:, nearest], values.T[:, nearest]]).reshape(-1, count)
    noise = nugget[diagonal] + problem.error[nearest]
    whitened = np.empty((size + len(given), count))
    for lanes in spans(count, 128 if size <= 40 else 32):
        distance = np.empty((packed, lanes.stop - lanes.start))
        measure(np.ascontiguousarray(places[..., lanes]), distance)
        touching = nugget[may_touch] * (distance[may_touch] == 0)
        systems = np.empty((packed + len(given), distance.shape[1]))
        np.multiply(problem.shape._correlation(distance), partial_sill, out=systems[:packed])
        systems[may_touch] += touching
        systems[diagonal] += noise[:, lanes]
        systems[packed:] = given[:, lanes]
        whiten(systems, size)
        whitened[:, lanes] = systems[packed - size :]
    mean, variance, collinear = _combine(whitened.reshape(-1, size, count), targets.trend.T.copy())
    if not np.isfinite(variance).all():
        raise np.linalg.LinAlgError
    mean = problem.known_mean + mean.T.reshape(count, *problem.values.shape[1:])
    return (mean, np.maximum(problem.sill + variance, 0.0)), collinear


def _combine(whitened: FloatArray, target_trend: FloatArray) -> tuple[FloatArray, FloatArray, int]:
    """Turn whitened cross covariances, trend and values into means and changes of variance."""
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
    return mean, variance, int(collinear.sum())


def _measure(places: FloatArray, distance: FloatArray) -> None:
    row, column = _packed_pairs(places.shape[1] - 1)
    np.sqrt(sum((axis[row] - axis[column]) ** 2 for axis in places), out=distance)


def _whiten(systems: FloatArray, size: int) -> None:
    row, column = (index[:-size] for index in _packed_pairs(size))
    matrices = np.empty((systems.shape[1], size, size))
    matrices[:, row, column] = matrices[:, column, row] = systems[: len(row)].T
    lower = np.linalg.cholesky(matrices)
    right = systems[len(row) :].reshape(-1, size, systems.shape[1])
    for k in range(size):
        right[:, k] -= np.einsum("mj,rjm->rm", lower[:, k, :k], right[:, :k])
        right[:, k] /= lower[:, k, k]
