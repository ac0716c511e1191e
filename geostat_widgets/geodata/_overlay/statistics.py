"""What points, lines and polygons come to in each cell. Shapes are in the mesh's frame."""

import numpy as np
import shapely

from ...core._arrays import FloatArray, IntArray
from ...core._work import checkpoint, spans
from .._mesh import Mesh
from .pieces import cell_shapes, pieces

_NUDGE = 1e-9
"""In cells. What lies on an edge belongs to the cell east or north of it, despite rounding."""


def _in_cells(mesh: Mesh, xy: FloatArray) -> FloatArray:
    return ((mesh.frame.to_map(xy) if mesh.geographic else xy) - mesh.origin) / mesh.step


def _cells_at(mesh: Mesh, places: FloatArray) -> IntArray:
    # A trip through the plane and back costs a geographic mesh some millimetres.
    nudge = max(_NUDGE, 2e-8 / min(mesh.step)) if mesh.geographic else _NUDGE
    return mesh.locate(*((places + nudge) * mesh.step + mesh.origin).T)


def point_cells(mesh: Mesh, xy: FloatArray) -> IntArray:
    """Give the position in ``mesh.cells`` of each point's cell, or -1."""
    return _cells_at(mesh, _in_cells(mesh, xy))


def totals(mesh: Mesh, cell: IntArray, amounts: FloatArray) -> FloatArray:
    within = cell >= 0
    return np.bincount(cell[within], amounts[within], len(mesh.cells)).astype(np.float64)


def _segments(lines: np.ndarray) -> FloatArray:
    """Give the (s, 2, 2) ends of all straight stretches."""
    xy, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.stack([xy[:-1], xy[1:]], axis=1)[line[:-1] == line[1:]]


def _side(mesh: Mesh) -> float:
    return float(np.sqrt(mesh.cell_areas.mean()))


def lengths(mesh: Mesh, lines: np.ndarray) -> FloatArray:
    """Sum the length of line in each cell. A line along an edge counts once."""
    ends = _segments(shapely.segmentize(lines, _side(mesh) / 2))
    sums = np.zeros(len(mesh.cells))
    for part in spans(len(ends), 200_000):
        checkpoint(part.start / len(ends))
        start, stop = _in_cells(mesh, ends[part, 0]), _in_cells(mesh, ends[part, 1])
        # A stretch shorter than a cell crosses at most one edge in each direction.
        edge = np.floor(np.maximum(start, stop))
        crossing = np.divide(edge - start, stop - start, np.zeros_like(edge), where=stop != start)
        cuts = np.sort(np.pad(np.clip(crossing, 0, 1), [(0, 0), (1, 1)], constant_values=(0, 1)))
        middles = (cuts[:, 1:] + cuts[:, :-1]) / 2
        places = start[:, None] + middles[..., None] * (stop - start)[:, None]
        length = np.hypot(*(ends[part, 1] - ends[part, 0]).T)[:, None] * np.diff(cuts)
        sums += totals(mesh, _cells_at(mesh, places.reshape(-1, 2)), length.ravel())
    return sums


def distances(mesh: Mesh, shapes: np.ndarray) -> FloatArray:
    """Measure from each cell's centre to the nearest shape: 0 within a polygon."""
    from scipy.spatial import KDTree

    frame, dimensions = mesh.frame, shapely.get_dimensions(shapes).max()
    edges = shapely.boundary(shapes) if dimensions == 2 else shapes
    if dimensions == 0 or frame.chords:
        corners = shapely.get_coordinates(shapely.segmentize(edges, _side(mesh) / 20))
        nearest = KDTree(frame.positions(corners)).query(frame.positions(mesh.centres))[0]
    else:
        tree = shapely.STRtree(shapely.linestrings(_segments(edges)))
        nearest = np.empty(len(mesh.cells))
        for part in spans(len(nearest), 10_000):
            checkpoint(part.start / len(nearest))
            centres = shapely.points(mesh.centres[part])
            nearest[part] = tree.query_nearest(centres, return_distance=True, all_matches=False)[1]
    if dimensions == 2:
        nearest[shapely.STRtree(shapely.points(mesh.centres)).query(shapes, "contains")[1]] = 0
    return nearest


def area_shares(mesh: Mesh, polygons: np.ndarray, classes: IntArray, count: int) -> FloatArray:
    """Give the (count, cells) share of each cell that each class covers, overlaps counted once."""
    cells = cell_shapes(mesh)
    cut = pieces(polygons, cells)
    key = classes[cut.first] * len(cells) + cut.second
    areas = np.bincount(key, cut.areas, count * len(cells)).astype(np.float64)
    order = np.argsort(key, kind="stable")
    keys, sizes = np.unique(key, return_counts=True)
    several = sizes > 1
    shapes, sizes = cut.take(order[several.repeat(sizes)]).shapes, sizes[several]
    for shared, stop, size in zip(keys[several], sizes.cumsum(), sizes, strict=True):
        checkpoint()
        areas[shared] = shapely.union_all(shapes[stop - size : stop]).area
    return np.minimum(areas.reshape(count, -1) / shapely.area(cells), 1.0)
