"""The variogram cloud, and its average by offset: the variogram map."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import FloatArray, IntArray, as_count, as_positive
from .._brief import briefly
from .._messages import DataError
from .._work import root_seed, stream
from .empirical import pair_up
from .model import NO_DIRECTIONS
from .pairs import EDGE_SLACK


@briefly()
@dataclass(frozen=True, eq=False)
class VariogramCloud:
    """Pairs of samples, ``first`` < ``second``. ``share`` is the part of all pairs looked at."""

    first: IntArray
    second: IntArray
    distance: FloatArray
    gamma: FloatArray
    share: float


@briefly()
@dataclass(frozen=True, eq=False)
class VariogramMap:
    """Semivariance by offset: ``gamma[north, east]`` at ``offsets``, NaN where no pairs lie."""

    offsets: FloatArray
    gamma: FloatArray
    count: IntArray


def variogram_cloud(
    xy: ArrayLike,
    z: ArrayLike,
    *,
    cutoff: float | None = None,
    drift: ArrayLike | None = None,
    max_pairs: int = 2_000_000,
    seed: int | None = 0,
) -> VariogramCloud:
    """Give each pair's distance and half its squared difference.

    Of more than ``max_pairs`` pairs, that many are drawn at random.

    >>> variogram_cloud([[0, 0], [3, 4]], [1, 3]).gamma.tolist()
    [2.0]
    """
    pairing = pair_up(xy, z, drift=drift)
    n = len(pairing.xy)
    total = n * (n - 1) // 2
    if total <= as_count(max_pairs, "max_pairs"):
        first, second = np.triu_indices(n, 1)
    else:
        rank = stream(root_seed(seed)).choice(total, max_pairs, replace=False, shuffle=False)
        second = ((1 + np.sqrt(1 + 8.0 * rank)) // 2).astype(np.int64)
        first = rank - second * (second - 1) // 2
    distance, term = pairing.measure(first, second)
    near = distance <= (np.inf if cutoff is None else as_positive(cutoff, "cutoff") * EDGE_SLACK)
    share = len(first) / total
    return VariogramCloud(first[near], second[near], distance[near], term[near] / 2, share)


def variogram_map(
    xy: FloatArray, cloud: VariogramCloud, cutoff: float, cells_a_side: int = 7
) -> VariogramMap:
    """Average a cloud on a square grid of offsets that reaches ``cutoff`` to each side."""
    if xy.shape[1] != 2:
        raise DataError(NO_DIRECTIONS)
    size, side = cutoff / (cells_a_side + 0.5), 2 * cells_a_side + 1
    cell = np.rint((xy[cloud.second] - xy[cloud.first]) / size).astype(int) + cells_a_side
    inside = ((cell >= 0) & (cell < side)).all(axis=1)
    flat = cell[inside, 1] * side + cell[inside, 0]
    count = np.bincount(flat, minlength=side**2)
    total = np.bincount(flat, cloud.gamma[inside], side**2)
    # A pair has no order, so it counts at its offset and at the opposite one.
    count, total = count + count[::-1], total + total[::-1]
    gamma = np.where(count > 0, total / np.maximum(count, 1), np.nan)
    offsets = size * np.arange(-cells_a_side, cells_a_side + 1.0)
    return VariogramMap(offsets, gamma.reshape(side, side), count.reshape(side, side))
