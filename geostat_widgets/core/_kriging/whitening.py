"""Many small systems, solved side by side.

Each system's Cholesky factor whitens the target's covariances, the trend's columns and the values.
The last axis of what is whitened runs over the targets.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from .._arrays import FloatArray, IntArray
from .._variogram import correlation_at, in_ranges
from .._work import spans
from .kriger import Estimate
from .problem import Problem, Targets
from .shapes import compiled_shape, in_space

_WORTH_COMPILING = 6_000_000
"""Matrix entries in a job. Below this, NumPy is done long before the compiler would be."""
_COLLINEAR = 1e-9
_USELESS = 1e30
"""An error variance, in sills, that leaves an observation no weight."""
Combine = Callable[[FloatArray, FloatArray], tuple[np.ndarray, ...]]
UNSOLVABLE = "A neighbourhood's kriging system cannot be solved. Raise the nugget."


class SmallSystems(NamedTuple):
    problem: Problem
    table: FloatArray | None
    """The observations as the compiled kernel takes them, if it is used."""

    @classmethod
    def of(cls, problem: Problem, entries: int) -> Self:
        """Get ready for systems that have so many matrix entries in all."""
        if entries <= _WORTH_COMPILING or compiled_shape(problem.shape) is None:
            return cls(problem, None)
        columns = [in_space(problem.scaled), problem.error, problem.trend, problem.values]
        return cls(problem, np.ascontiguousarray(np.column_stack(columns)))

    def solve(self, targets: Targets, nearest: IntArray, combine: Combine) -> list[np.ndarray]:
        """Give what ``combine`` makes of the whitened columns and the targets' trend."""
        problem, count = self.problem, len(nearest)
        scaled = in_ranges(problem.shape, targets.points)
        if self.table is None:
            parts, served = spans(count, 200_000 // nearest.shape[1] ** 2), np.arange(count)
            whitened = np.dstack([_whiten(problem, scaled[k], nearest[k]) for k in parts])
        else:
            from .local_compiled import whiten_compiled

            whitened, served = whiten_compiled(problem, self.table, scaled, nearest)
        place = np.empty(count, dtype=np.int64)
        place[served] = np.arange(len(served))
        return [part[..., place] for part in combine(whitened, targets.trend[served].T.copy())]

    def estimate(self, mean: FloatArray, change: FloatArray) -> Estimate:
        """Finish (r, m) means, and the changes of variance."""
        if not np.isfinite(change).all():
            raise np.linalg.LinAlgError
        problem = self.problem
        mean = problem.known_mean + mean.T.reshape(len(change), *problem.values.shape[1:])
        return mean, np.maximum(problem.sill + change, 0.0)


def with_fillers(problem: Problem) -> Problem:
    """Put a useless observation before those of each variable, to fill short neighbourhoods."""
    starts = [rows.start for rows in problem.variables]
    padded = problem.subset(np.insert(np.arange(len(problem.points)), starts, starts))
    return replace(padded, error=np.insert(problem.error, starts, _USELESS * problem.sill))


def chunk_size(targets: int, entries: int) -> int:
    # Large chunks share more systems, but a drag must wait for those that are under way.
    return int(np.clip(4_000_000 // entries // 64 * 64, 64, np.clip(targets // 24, 1024, 4096)))


def without_trend(whitened: FloatArray, target_trend: FloatArray) -> tuple[np.ndarray, ...]:
    """Give simple kriging's means and changes of variance, and the trend that it leaves over."""
    terms, kriged = len(target_trend), np.einsum("km,ckm->cm", whitened[0], whitened)
    return kriged[1 + terms :], -kriged[0], target_trend - kriged[1 : 1 + terms]


def with_local_trend(whitened: FloatArray, target_trend: FloatArray) -> tuple[np.ndarray, ...]:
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
