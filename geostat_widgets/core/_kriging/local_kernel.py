"""Compiled steps of local kriging, on the packed layout that `local` describes."""

import numpy as np
from numba import njit

from .._arrays import FloatArray

_compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "reassoc"})


@_compiled
def measure(places: FloatArray, distance: FloatArray) -> None:
    """Fill in the packed distances among (dimensions, neighbours + 1, lanes) places."""
    size, lanes = places.shape[1] - 1, places.shape[2]
    x, y, z = places[0], places[1], places[-1]
    depth = 1.0 if len(places) == 3 else 0.0
    at = 0
    for i in range(size + 1):
        for j in range(min(i + 1, size)):
            for lane in range(lanes):
                dx, dy = x[i, lane] - x[j, lane], y[i, lane] - y[j, lane]
                dz = z[i, lane] - z[j, lane]
                distance[at, lane] = np.sqrt(dx * dx + dy * dy + depth * dz * dz)
            at += 1


@_compiled
def whiten(systems: FloatArray, size: int) -> None:
    """Run Cholesky's method over all rows, which solves the rows past ``size`` on the way.

    The diagonal ends up holding reciprocals.
    """
    lanes = systems.shape[1]
    rest = np.empty(lanes)
    start, i = 0, 0
    while start < len(systems):
        own = systems[start:]
        for j in range(min(i + 1, size)):
            other = systems[j * (j + 1) // 2 :]
            for lane in range(lanes):
                rest[lane] = own[j, lane]
            for k in range(j // 4):
                a, b = own[4 * k :], other[4 * k :]
                for lane in range(lanes):
                    rest[lane] -= (
                        a[0, lane] * b[0, lane]
                        + a[1, lane] * b[1, lane]
                        + a[2, lane] * b[2, lane]
                        + a[3, lane] * b[3, lane]
                    )
            for k in range(j // 4 * 4, j):
                for lane in range(lanes):
                    rest[lane] -= own[k, lane] * other[k, lane]
            if i == j:
                for lane in range(lanes):
                    own[j, lane] = 1.0 / np.sqrt(rest[lane])
            else:
                for lane in range(lanes):
                    rest[lane] *= other[j, lane]
                for lane in range(lanes):
                    own[j, lane] = rest[lane]
        start += min(i + 1, size)
        i += 1
