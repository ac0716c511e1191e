"""Points that fill a polygon evenly, to average over."""

import numpy as np
import shapely

from ..core._arrays import FloatArray

_QUARTERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])


def fill(shape: shapely.Geometry, count: int) -> tuple[FloatArray, FloatArray]:
    """Cut a polygon by a lattice into about ``count`` pieces; give their centres and areas.

    Every part and sliver counts by its area, however thin it is.

    >>> centres, areas = fill(shapely.box(0, 0, 4, 1), 16)
    >>> len(areas), (areas @ centres / areas.sum()).round(3).tolist()
    (16, [2.0, 0.5])
    """
    corner, extent = (
        np.array(shape.bounds[:2]),
        np.diff(np.reshape(shape.bounds, (2, 2)), axis=0)[0],
    )
    across = np.maximum(np.rint(extent / np.sqrt(shape.area / count)), 1)
    size = step = extent / across
    cells = np.zeros((1, 2))
    shapely.prepare(shape)
    # Halving from one large cell never visits the empty space between far parts.
    for halvings in range(int(np.ceil(np.log2(across.max()))) - 1, -1, -1):
        size = step * 2.0**halvings
        cells = (2 * cells[:, None] + _QUARTERS).reshape(-1, 2)
        cells = cells[(cells * 2.0**halvings < across).all(axis=1)]
        cells = cells[shapely.intersects(shape, _boxes(corner + cells * size, size))]
        if len(cells) > 1.5 * count:
            break
    pieces = _boxes(corner + cells * size, size)
    cut = ~shapely.covers(shape, pieces)
    # Each cut costs as much as the polygon has corners.
    detailed = shapely.get_num_coordinates(shape) > 500
    outline = shape.simplify(min(size.min(), shape.area / shape.length) / 20) if detailed else shape
    pieces[cut] = shapely.intersection(pieces[cut], shapely.make_valid(outline))
    pieces = pieces[shapely.area(pieces) > 1e-9 * shape.area / count]
    # A centre that fell on a sample would take that sample's noise for the value of its piece.
    return shapely.get_coordinates(shapely.centroid(pieces)) + 1e-6 * size, shapely.area(pieces)


def _boxes(low: FloatArray, size: FloatArray) -> np.ndarray:
    return shapely.box(*low.T, *(low + size).T)
