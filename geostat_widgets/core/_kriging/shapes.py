"""Which variograms the compiled kernels know. All others run in NumPy."""

import numpy as np

from .._arrays import FloatArray
from .._variogram import Variogram, nested_share, structures

SPHERICAL, CIRCULAR, EXPONENTIAL, GAUSSIAN, MATERN_3_2, MATERN_5_2 = range(6)


def compiled_shape(variogram: Variogram) -> int | None:
    """Number the first structure's family, if the kernels know those of all."""
    shapes = [_number(part) for part in structures(variogram)]
    return None if None in shapes else shapes[0]


def nested_terms(variogram: Variogram) -> tuple[int, float, float]:
    """Give the second structure's shape, its share, and its factor on squared distances."""
    shape = _number(structures(variogram)[-1]) or 0
    return shape, nested_share(variogram), (variogram.range / variogram.nested_range) ** 2


def _number(variogram: Variogram) -> int | None:
    if variogram.family == "Mat":
        return {0.5: EXPONENTIAL, 1.5: MATERN_3_2, 2.5: MATERN_5_2}.get(variogram.smoothness)
    shapes = {"Sph": SPHERICAL, "Cir": CIRCULAR, "Exp": EXPONENTIAL, "Gau": GAUSSIAN}
    return shapes.get(variogram.family)


def in_space(points: FloatArray) -> FloatArray:
    """Give planar points a third coordinate, so that one kernel serves plane and globe."""
    padded = np.zeros((len(points), 3))
    padded[:, : points.shape[1]] = points
    return padded
