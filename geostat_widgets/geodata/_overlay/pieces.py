"""The pieces that two sets of polygons have in common."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError
from ...core._work import map_chunks, spans
from .._mesh import Mesh
from .edges import Edges, area_covered_twice

MOST_CUT_CELLS = 1_000_000
_SMALL_SHARE = 1e-6
_NOISE = 1e-10
"""Rounding leaves less than this share of a zone between zones that only touch."""
_STRAIGHT_DEGREES = 0.05


@dataclass(frozen=True, eq=False)
class Pieces:
    """Intersections that have an area, sorted by their rows in the first and the second set."""

    first: IntArray
    second: IntArray
    areas: FloatArray
    sets: tuple[np.ndarray, np.ndarray]

    def take(self, rows: np.ndarray) -> Self:
        return type(self)(self.first[rows], self.second[rows], self.areas[rows], self.sets)

    @cached_property
    def shapes(self) -> np.ndarray:
        """These cost far more than the areas, and are cut when first read."""
        first, shapes = self.sets[0][self.first], self.sets[1][self.second]
        # Most cells of a mesh lie whole within one zone, and need no cutting.
        cut = np.flatnonzero(self.areas != shapely.area(shapes))
        shapes[cut] = _without_lines(_intersections(first[cut], shapes[cut]))
        return shapes


def pieces(first: np.ndarray, second: np.ndarray) -> Pieces:
    """Intersect two arrays of valid polygons, in which None stands for no polygon.

    >>> squares = shapely.box([0, 2], 0, [2, 4], 1)
    >>> pieces(squares, shapely.box([1], 0, 4, 1)).areas.tolist()
    [1.0, 2.0]
    """
    i, j = _near(first, second)
    areas = _common_areas(np.concatenate([first, second]), i, len(first) + j)
    return Pieces(i, j, areas, (first, second)).take(areas > 0)


def overlaps(shapes: np.ndarray, least_share: float) -> tuple[IntArray, IntArray]:
    """Find the pairs i < j that have more than a share of the smaller one's area in common."""
    i, j, shares = overlap_shares(shapes)
    return i[shares > least_share], j[shares > least_share]


def overlap_shares(shapes: np.ndarray) -> tuple[IntArray, IntArray, FloatArray]:
    """Give the pairs i < j that overlap, and what share of the smaller one they have in common."""
    areas = np.nan_to_num(shapely.area(shapes))
    rounding = 1e-13 * areas.sum()
    twice, rim = area_covered_twice(shapes)
    # Most overlaps lie between zones with a border of their own. The sum tells if those are all.
    suspects = rim if twice > rounding and 2 * len(rim) < len(shapes) else rim[:0]
    i, j, common = _overlaps_among(shapes, suspects)
    if not twice - common.sum() <= rounding:
        i, j, common = _overlaps_among(shapes, np.arange(len(shapes)))
    elif len(specks := np.flatnonzero((areas > 0) & (areas < rounding / _SMALL_SHARE))):
        around = shapely.STRtree(shapes).query(shapes[specks])[1]
        i, j, common = _overlaps_among(shapes, np.union1d(suspects, around))
    return i, j, common / np.minimum(areas[i], areas[j])


def sure_areas(shapes: np.ndarray) -> FloatArray:
    """Give for each shape the area of a piece that cannot vanish in rounding when it is cut.

    Of a smaller piece GEOS must be the judge, as it draws the atoms.
    """
    hairline = 1e-12 * np.abs(shapely.bounds(shapes)).max(axis=1) * shapely.length(shapes)
    return np.maximum(_SMALL_SHARE * shapely.area(shapes), hairline)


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


def _near(first: np.ndarray, second: np.ndarray) -> tuple[IntArray, IntArray]:
    """Give the pairs whose boxes meet, in order."""
    i, j = shapely.STRtree(second).query(first)
    return np.divmod(np.sort(i * len(second) + j), max(len(second), 1))


def _overlaps_among(shapes: np.ndarray, rows: IntArray) -> tuple[IntArray, IntArray, FloatArray]:
    i, j = _near(shapes[rows], shapes[rows])
    i, j = i[i < j], j[i < j]
    common = _common_areas(shapes[rows], i, j)
    return rows[i[common > 0]], rows[j[common > 0]], common[common > 0]


def _common_areas(shapes: np.ndarray, i: IntArray, j: IntArray) -> FloatArray:
    """Measure pairs of shapes. One that lies within the other gives exactly its own area."""
    shapes = only(shapes, np.bincount(np.append(i, j), minlength=len(shapes)) > 0)
    areas, own = Edges.of(shapes).common_areas(i, j), shapely.area(shapes)
    smaller = np.minimum(own[i], own[j])
    areas[areas <= _NOISE * smaller] = 0
    sure = sure_areas(shapes)
    doubtful = np.flatnonzero((areas != 0) & ~(areas > np.minimum(sure[i], sure[j])))
    areas[doubtful] = shapely.area(_intersections(shapes[i[doubtful]], shapes[j[doubtful]]))
    areas[areas <= _NOISE * smaller] = 0
    return np.where(areas >= (1 - _NOISE) * smaller, smaller, areas)


def _intersections(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    chunks = map_chunks(lambda _, at: shapely.intersection(a[at], b[at]), None, spans(len(a), 500))
    return np.concatenate([np.empty(0, dtype=object), *chunks])


def _without_lines(shapes: np.ndarray) -> np.ndarray:
    """Strip the stretches of shared border that come with some intersections."""
    for row in np.flatnonzero(
        shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION
    ):
        parts = shapely.get_parts(shapes[row])
        shapes[row] = shapely.multipolygons(parts[shapely.area(parts) > 0])
    return shapes
