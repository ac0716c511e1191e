"""The flexible scan with no pruning: list every window once, then score each on every map."""

import numpy as np
from numba import njit
from scipy import sparse


@njit(cache=True)
def _connected_sets(touches: np.ndarray) -> np.ndarray:
    """Give (parent, added slot) of each connected set that holds slot 0, parents first."""
    sets = [(-1, 0)]
    stack = [(0, 1, touches[0])]
    while stack:
        parent, closed, near = stack.pop()
        for slot in range(len(touches)):
            if (near & ~closed) >> slot & 1:
                closed |= 1 << slot
                sets.append((parent, slot))
                stack.append((len(sets) - 1, closed, near | touches[slot]))
    return np.array(sets)


@njit(cache=True)
def _raise_maxima(
    sets: np.ndarray, cases: np.ndarray, expected: np.ndarray, total: int, maxima: np.ndarray
) -> None:
    # Logarithms are taken once per window and once per count, not once per map.
    c, e = np.zeros(len(sets) + 1, np.int64), np.zeros(len(sets) + 1)
    for k in range(len(sets)):
        e[k] = e[sets[k, 0]] + expected[sets[k, 1]]
    log_in, log_out = np.log(e), np.log(total - e)
    counts = np.arange(total + 1)
    entropy = counts * np.log(np.maximum(counts, 1))
    entropy = entropy + entropy[::-1]
    for row in range(len(cases)):
        for k in range(len(sets)):
            c[k] = c[sets[k, 0]] + cases[row, sets[k, 1]]
            if c[k] > e[k]:
                llr = entropy[c[k]] - c[k] * log_in[k] - (total - c[k]) * log_out[k]
                maxima[row] = max(maxima[row], llr)


def exhaustive_maxima(
    xy: np.ndarray, maps: np.ndarray, expected: np.ndarray, adjacency: sparse.sparray, size: int
) -> np.ndarray:
    """Give the greatest llr of each row of ``maps``, which all have the same total."""
    total, maxima = int(maps[0].sum()), np.zeros(len(maps))
    scaled, links = expected * total / expected.sum(), adjacency.toarray() != 0
    for point in xy:
        near = np.argsort(((xy - point) ** 2).sum(axis=1), kind="stable")[:size]
        sets = _connected_sets(links[np.ix_(near, near)] @ (1 << np.arange(len(near))))
        cases = np.ascontiguousarray(maps[:, near], dtype=np.int64)
        _raise_maxima(sets, cases, scaled[near], total, maxima)
    return maxima
