"""Ground and neighbours for regions that are mere points, or whose borders are untidy."""

from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from ..core._arrays import FloatArray
from ..core._messages import collecting_notices, counted, first_few, notify
from ._weights import contiguity


def by_vertex_if_sound(shapes: np.ndarray, labels: list[Any]) -> sparse.csr_array:
    """Follow spdep, unless the file's borders are so untidy that it would lose most neighbours."""
    by_vertex = contiguity(shapes, by_vertex=True, labels=labels)
    with collecting_notices() as notices:
        touching = contiguity(shapes, labels=labels)
    first, second = sparse.triu(touching - by_vertex).nonzero()
    if not len(first):
        return by_vertex
    pairs = first_few((f"{labels[i]}–{labels[j]}" for i, j in zip(first, second, strict=True)), 3)
    fact = f"{counted(len(first), 'pair')} of regions touch but share no corner point ({pairs})."
    if 2 * by_vertex.nnz >= touching.nnz:
        notify(
            f"{fact} As in spdep, they are not neighbours. "
            'To link them, let neighbours touch anywhere: contiguity="touch".'
        )
        return by_vertex
    for text in (*notices, f"{fact} As that is most of them, they count as neighbours."):
        notify(text)
    return touching


def nearest_ground(xy: FloatArray) -> np.ndarray:
    located = np.isfinite(xy[:, 0])
    places = shapely.multipoints(np.unique(xy[located], axis=0))
    rim = 0.04 * float(np.ptp(xy[located], axis=0).max()) or 1.0
    ground = shapely.buffer(shapely.convex_hull(places), rim)
    cells = shapely.get_parts(shapely.voronoi_polygons(places, extend_to=ground))
    cells = shapely.intersection(shapely.make_valid(cells), ground) if len(cells) else [ground]
    tree, shapes = shapely.STRtree(cells), np.full(len(xy), None)
    shapes[located] = tree.geometries[tree.nearest(shapely.points(xy[located]))]
    return shapes


def triangulated(xy: FloatArray) -> sparse.csr_array:
    """Link points along Delaunay edges, and those at one place to each other."""
    places, place = np.unique(xy, axis=0, return_inverse=True)
    edges = shapely.delaunay_triangles(shapely.multipoints(places), only_edges=True)
    ends = KDTree(places).query(shapely.get_coordinates(edges))[1].reshape(-1, 2)
    graph = sparse.csr_array((np.ones(len(ends)), ends.T), shape=(len(places), len(places)))
    graph = graph + graph.T + sparse.eye_array(len(places), format="csr")
    return graph[place.ravel()][:, place.ravel()]
