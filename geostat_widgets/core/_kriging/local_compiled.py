"""Laying targets out for the compiled kernel. Those with the same neighbours share a system."""

import numpy as np

from .._arrays import FloatArray, IntArray
from .._lanes import LANES, aligned_zeros
from .local_kernel import whiten
from .problem import Problem
from .shapes import compiled_shape, in_space, nested_terms

_MOST_SHARING = 16


def _batches(nearest: IntArray) -> tuple[IntArray, IntArray, IntArray]:
    """Give a system to each lane, the rounds that each batch of lanes needs, and their targets.

    A lane whose system has no target left repeats its last one.
    """
    nearest = np.sort(nearest, axis=1)
    order = np.argsort(np.einsum("mk,mk->m", nearest, nearest), kind="stable")
    nearest = nearest[order]
    new = np.append(True, (nearest[1:] != nearest[:-1]).any(axis=1))
    place = np.arange(len(new))
    starts = np.flatnonzero((place - np.maximum.accumulate(place * new)) % _MOST_SHARING == 0)
    sizes = np.diff(starts, append=len(new))
    by_size = np.argsort(-sizes, kind="stable")
    in_lanes = np.append(by_size, by_size[-1:].repeat(-len(sizes) % LANES)).reshape(-1, LANES)
    starts, sizes = starts[in_lanes], sizes[in_lanes]
    rounds = sizes[:, 0].copy()
    batch, turn = np.nonzero(np.arange(_MOST_SHARING) < rounds[:, None])
    served = order[starts[batch] + np.minimum(turn[:, None], sizes[batch] - 1)]
    return nearest[starts.ravel()], rounds, served.ravel()


def whiten_compiled(
    problem: Problem, samples: FloatArray, scaled: FloatArray, nearest: IntArray
) -> tuple[FloatArray, IntArray]:
    """Give the whitened columns, and the target at each place of their last axis."""
    systems, rounds, served = _batches(nearest)
    size, columns = nearest.shape[1], samples.shape[1] - 3
    # Rows an odd number of lanes apart spread evenly over the cache.
    room = aligned_zeros(size + columns + _MOST_SHARING + 3, size | 1, LANES)
    whitened = np.empty((columns, size, len(served) | LANES))
    sills, shape = np.stack([problem.partial_sill, problem.nugget]), compiled_shape(problem.shape)
    primary = int(np.count_nonzero(nearest[0] < problem.primary))
    targets = np.ascontiguousarray(in_space(scaled[served]).T)
    nested = nested_terms(problem.shape)
    whiten(samples, systems, rounds, targets, primary, sills, shape, nested, room, whitened)
    return whitened[..., : len(served)], served
