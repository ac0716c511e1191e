"""Which cell of a mesh lies at each pixel of a picture in other coordinates."""

from collections.abc import Callable

import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...geodata._mesh import Mesh

_LATTICE = 8
"""Pixels between the points that are projected exactly. Between them, errors stay below a pixel."""


def cells_at_pixels(
    mesh: Mesh, shape: tuple[int, int], to_plane: Callable[[FloatArray], FloatArray]
) -> IntArray:
    """Give each pixel's position in ``mesh.cells``, or -1. ``to_plane`` takes columns and rows."""
    down, across = (np.arange(0.5, side, dtype=np.float64) for side in shape)
    knots = [np.arange(0, side + 2 * _LATTICE, _LATTICE, dtype=float) for side in shape[::-1]]
    lattice = np.stack(np.meshgrid(*knots), axis=-1)
    plane = np.array(to_plane(lattice.reshape(-1, 2))).reshape(lattice.shape)
    plane[~np.isfinite(plane)] = np.nan
    x, y = (_between(_between(plane[..., k].T, across).T, down) for k in (0, 1))
    if mesh.geographic:
        return mesh.locate_points(np.column_stack([x.ravel(), y.ravel()])).reshape(x.shape)
    return mesh.locate(x, y)


def _between(knots: FloatArray, at: FloatArray) -> FloatArray:
    """Interpolate the rows of a lattice."""
    before, share = np.divmod(at / _LATTICE, 1)
    return knots[before.astype(int)] + np.diff(knots, axis=0)[before.astype(int)] * share[:, None]
