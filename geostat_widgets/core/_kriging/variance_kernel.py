"""The product that global kriging's variance needs, with a triangle's half of the work."""

import numpy as np

from .._arrays import FloatArray
from .._compiling import compiled
from .._lanes import LANES, aligned_zeros, load, store

_GROUPS = 4
"""Groups of lanes that share one reading of the triangle."""


@compiled
def _add_squares(lower: FloatArray, cross: FloatArray, room: FloatArray, sums: FloatArray) -> None:
    size, count = cross.shape
    for start in range(0, count, _GROUPS * LANES):
        for k in range(size):
            for group in range(_GROUPS):
                lanes = load(cross, k * count + start + group * LANES)
                store(room, (group * size + k) * LANES, lanes)
        # Six rows fill the registers. The first pass repeats row 0 where it lacks rows.
        for last in range((size - 1) % 6, size, 6):
            rows = (
                lower[last], lower[max(last - 1, 0)], lower[max(last - 2, 0)],
                lower[max(last - 3, 0)], lower[max(last - 4, 0)], lower[max(last - 5, 0)],
            )  # fmt: skip
            for group in range(_GROUPS):
                at = start + group * LANES
                a = b = c = d = e = f = load(room, 0) * 0.0
                for k in range(last + 1):
                    lanes = load(room, (group * size + k) * LANES)
                    a, b, c = a + lanes * rows[0][k], b + lanes * rows[1][k], c + lanes * rows[2][k]
                    d, e, f = d + lanes * rows[3][k], e + lanes * rows[4][k], f + lanes * rows[5][k]
                total = load(sums, at)
                for row, product in enumerate((a, b, c, d, e, f)):
                    if row <= last:
                        total = total + product * product
                store(sums, at, total)


def squared_lengths(lower: FloatArray, cross: FloatArray) -> FloatArray:
    """Give |lower @ column|² for the columns of ``cross``, which come in multiples of 32."""
    sums = np.zeros(cross.shape[1])
    _add_squares(lower, cross, aligned_zeros(_GROUPS, len(cross), LANES), sums)
    return sums
