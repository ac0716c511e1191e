"""The pieces that two sets of polygons have in common."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError
from ...core._work import checkpoint, spans
from .._mesh import Mesh

MOST_CUT_CELLS = 1_000_000
_STRAIGHT_DEGREES = 0.05


@dataclass(frozen=True, eq=False)
class Pieces:
    """Intersections that have an area, sorted by their rows in the first and the second set."""

    first: IntArray
    second: IntArray
    shapes: np.ndarray
    areas: FloatArray


def pieces(first: np.ndarray, second: np.ndarray) -> Pieces:
    """Intersect two arrays of valid polygons, in which None stands for no polygon.

    >>> squares = shapely.box([0, 2], 0, [2, 4], 1)
    >>> pieces(squares, shapely.box([1], 0, 4, 1)).areas.tolist()
    [1.0, 2.0]
    """
    tree = shapely.STRtree(second)
    i, j = _meeting(tree, first)
    # Most cells of a mesh lie whole within one zone, and need no cutting.
    whole = np.isin(i * len(second) + j, [len(second), 1] @ tree.query(first, "covers"))
    shapes = second[j]
    cut = np.flatnonzero(~whole)
    shapes[cut] = _intersections(first[i[cut]], second[j[cut]])
    areas = shapely.area(shapes)
    kept = areas > 0
    return Pieces(i[kept], j[kept], _without_lines(shapes[kept]), areas[kept])


def overlaps(shapes: np.ndarray, least_share: float) -> tuple[IntArray, IntArray]:
    """Find the pairs i < j that have more than a share of the smaller one's area in common."""
    # Neighbours that share their border vertex for vertex are cleared far faster than cut.
    present = np.flatnonzero(~shapely.is_missing(shapes))
    suspect = present[~shapely.is_empty(shapely.coverage_invalid_edges(shapes[present]))]
    i, j = _meeting(shapely.STRtree(shapes), shapes[suspect])
    pairs = np.sort([suspect[i], j], axis=0)
    i, j = np.unique(pairs[:, pairs[0] < pairs[1]], axis=1)
    areas = shapely.area(shapes)
    common = shapely.area(_intersections(shapes[i], shapes[j]))
    real = common > least_share * np.minimum(areas[i], areas[j])
    return i[real], j[real]


def cell_shapes(mesh: Mesh) -> np.ndarray:
    """Give the cells in use as polygons in the frame's plane."""
    if len(mesh.cells) > MOST_CUT_CELLS:
        raise DataError(
            f"Polygons can be cut into {MOST_CUT_CELLS:,} cells at most, and this mesh has "
            f"{len(mesh.cells):,}. Choose larger cells."
        )
    boxes = mesh.polygons()
    if not mesh.geographic:
        return boxes
    shapes = shapely.transform(shapely.segmentize(boxes, _STRAIGHT_DEGREES), mesh.frame.from_map)
    # Only about the point opposite the plane's centre does a cell come out torn.
    return only(shapes, shapely.is_valid(shapes))


def only(shapes: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Put None in the place of the shapes that are not kept."""
    return np.where(kept, shapes, np.array(None))


def _meeting(tree: shapely.STRtree, shapes: np.ndarray) -> tuple[IntArray, IntArray]:
    i, j = tree.query(shapes, "intersects")
    order = np.lexsort([j, i])
    return i[order], j[order]


def _intersections(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    common = np.empty(len(a), dtype=object)
    for part in spans(len(a), 1000):
        checkpoint(part.start / len(a))
        common[part] = shapely.intersection(a[part], b[part])
    return common


def _without_lines(shapes: np.ndarray) -> np.ndarray:
    """Strip the stretches of shared border that come with some intersections."""
    for row in np.flatnonzero(
        shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    ):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.multipolygons(parts[shapely.area(parts) > 0])
    return shapes
