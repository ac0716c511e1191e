"""Weights from shapes and distances, and their styles."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree

from ...core._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    as_choice,
    as_count,
    as_points,
    as_positive,
)
from ...core._autocorrelation import as_matrix, row_standardized
from ...core._messages import DataError, Remedy, counted, notify, number, warn
from ...core._rates import Labels, name_rows
from ...core._variogram import EDGE_SLACK
from .gaps import hairline, seam_reach, share_a_line, unlinked_within

STYLES = ("row", "binary", "raw")
MOST_LINKS = 5_000_000
_COMFORTABLE_LINKS = 1_000_000


def contiguity(
    shapes: ArrayLike,
    *,
    rook: bool = False,
    by_vertex: bool = False,
    labels: Labels = None,
    snap: float | None = None,
    metre: float | None = None,
) -> sparse.csr_array:
    """Link valid polygons that meet at all (queen), or along a line (``rook``).

    They need share no vertex, and overlapping or identical ones are neighbours. None is an island.
    Any CRS will do, but the data's own is best: projecting bends an edge away from a corner on it.
    ``by_vertex`` counts shared vertices alone, as spdep does, and so may miss true neighbours.
    Hairlines and seams are bridged, or else all gaps up to ``snap``, which is in metres if the
    length of a ``metre`` is given.

    >>> squares = [shapely.box(0, 0, 1, 1), shapely.box(1, 1, 2, 2)]
    >>> contiguity(squares).nnz, contiguity(squares, rook=True).nnz
    (2, 0)
    """
    from libpysal.graph import Graph

    every = np.asarray(shapes, dtype=object)
    rows = np.flatnonzero(~(shapely.is_missing(every) | shapely.is_empty(every)))
    if not len(rows) or not np.isin(shapely.get_type_id(every[rows]), (3, 6)).all():
        raise DataError("Queen and rook need polygons. For points, use k nearest or a distance.")
    # A repeated corner would pass for a shared edge.
    areas = shapely.remove_repeated_points(every[rows])
    twins = pd.Series(shapely.to_wkb(shapely.normalize(areas))).duplicated(keep=False).to_numpy()
    if twins.any():
        notify(f"Identical polygons count as neighbours, in {name_rows(rows[twins], labels)}.")
    i, j = _graph_pairs(Graph.build_contiguity(gpd.GeoSeries(areas), rook=rook, strict=False))
    if by_vertex:
        return link_matrix(rows[i], rows[j], len(every))

    # libpysal matches vertices, or else demands a flawless coverage. The rest is measured.
    least = hairline(areas)
    if snap is None:
        reach = seam_reach(areas, i, j, metre)
    else:
        reach = np.full(len(areas), max(snap * (metre or 1.0), least))
    a, b = unlinked_within(areas, i, j, reach)
    if rook:
        along = share_a_line(areas[a], areas[b], np.minimum(reach[a], reach[b]), least)
        a, b = a[along], b[along]
    apart = ~shapely.intersects(areas[a], areas[b])
    if apart.any():
        gaps = "Gaps" if snap else "Hairline gaps"
        notify(
            f"{gaps} were bridged between {counted(int(apart.sum()), 'pair')} of "
            f"neighbours, in {name_rows(rows[np.union1d(a[apart], b[apart])], labels)}."
        )
    return link_matrix(rows[np.concatenate([i, a, b])], rows[np.concatenate([j, b, a])], len(every))


def nearest(xy: ArrayLike, k: int = 8, *, labels: Labels = None) -> sparse.csr_array:
    """Link each of (n, 2) or (n, 3) points to its ``k`` nearest, which need not link back."""
    from libpysal.weights import KNN

    points = as_points(xy)
    if as_count(k, "k") >= len(points):
        raise DataError(f"k must be less than the number of rows, {len(points):,}, not {k:,}.")
    check_links(k * len(points), "Use fewer neighbours.")
    crowded = np.flatnonzero(KDTree(points).query(points, [k + 2])[0][:, 0] == 0)
    if len(crowded):
        warn(
            f"More than {k + 1} points share a location in {name_rows(crowded, labels)}, so which "
            "of them are nearest is arbitrary. A distance band treats them all alike.",
            Remedy("Use a distance band", {"weights": "distance_band"}),
        )
    return as_matrix(KNN(points, k=k, silence_warnings=True).sparse, len(points))


def default_band(xy: ArrayLike) -> float:
    """Give the least distance that leaves no island, or less if that links too many pairs."""
    points = as_points(xy)
    places, repeats = np.unique(points, axis=0, return_counts=True)
    if len(places) < 2:
        raise DataError("All rows lie at one location, so distance cannot tell neighbours apart.")
    gaps = KDTree(places).query(places, [2])[0][:, 0]
    band = widest = float(gaps[repeats == 1].max(initial=gaps.min()))
    tree = KDTree(points)
    while band > gaps.min() and _count_links(tree, band) > _COMFORTABLE_LINKS:
        band *= 0.8
    if band < widest:
        warn(
            f"The distance band is {number(band)}: the {number(widest)} that would give every "
            "row a neighbour links too many pairs. With k nearest, no row is left out.",
            Remedy("Use k nearest", {"weights": "nearest"}),
        )
    return band


def distance_band(xy: ArrayLike, band: float | None = None) -> sparse.csr_array:
    """Link (n, 2) or (n, 3) points no farther apart than ``band``, by default `default_band`."""
    points = as_points(xy)
    band = default_band(points) if band is None else as_positive(band, "band")
    tree = KDTree(points)
    links = _count_links(tree, band)
    check_links(links, f"Use a distance shorter than {number(band)}, or k nearest.")
    # libpysal drops a third coordinate, and is too slow for a slider when links are many.
    if points.shape[1] == 2 and 0 < links <= 100_000:
        from libpysal.graph import Graph

        i, j = _graph_pairs(Graph.build_distance_band(points, band * EDGE_SLACK))
    else:
        pairs = tree.query_pairs(band * EDGE_SLACK, output_type="ndarray")
        i, j = np.vstack([pairs, pairs[:, ::-1]]).T
    return link_matrix(i, j, len(points))


def can_link_all(count: int) -> bool:
    return count * (count - 1) <= MOST_LINKS


def inverse_distance(
    xy: ArrayLike, power: float = 1.0, band: float | None = None, *, labels: Labels = None
) -> sparse.csr_array:
    """Weigh pairs by 1 / distance ** power: those within ``band``, or all if they are not too many.

    Points at one location weigh on each other as their nearest other point does, with a notice.
    """
    points, power = as_points(xy), as_positive(power, "power")
    places, place = np.unique(points, axis=0, return_inverse=True)
    if band is None and can_link_all(len(points)):
        band = 2 * float(np.ptp(points, axis=0).max()) if len(points) else 0.0
    elif band is None:
        band = default_band(points)
        notify(f"There are too many pairs to weigh all. Those beyond {number(band)} are left out.")
    if len(places) < 2:
        raise DataError("All rows lie at one location, so there are no distances to invert.")
    i, j = distance_band(points, band).nonzero()
    distance = np.sqrt(sum((axis[i] - axis[j]) ** 2 for axis in points.T))
    repeated = distance == 0
    if repeated.any():
        gaps = KDTree(places).query(places, [2])[0][:, 0]
        distance[repeated] = gaps[place.ravel()[i[repeated]]]
        notify(
            f"Points repeat in {name_rows(np.unique(i[repeated]), labels)}. As 1 / 0 is no weight, "
            "they are taken to lie as far from each other as from their nearest other point."
        )
    if len(distance) and power * np.abs(np.log10(distance)).max() > 100:
        raise DataError(f"A power of {number(power)} makes the weights unusable. Lower it.")
    return link_matrix(i, j, len(points), distance**-power)


def restrict(
    weights: sparse.csr_array, keep: BoolArray, *, labels: Labels = None
) -> sparse.csr_array:
    """Keep the rows and columns where (n,) ``keep`` is true, with a notice of any islands.

    Style the weights afterwards, so that rows still sum to 1. For k nearest, build them from the
    kept points instead, so that each still has k.
    """
    rows = np.flatnonzero(keep)
    kept = weights[rows][:, rows]
    alone = rows[np.diff(kept.indptr) == (kept.diagonal() != 0)]
    if len(alone):
        notify(f"Islands, with no neighbour that has a value: {name_rows(alone, labels)}.")
    return kept


def styled(weights: sparse.csr_array, style: str) -> sparse.csr_array:
    """Scale rows to a sum of 1 ("row"), set each link to 1 ("binary"), or keep them ("raw")."""
    if as_choice(style, "style", STYLES) == "row":
        return row_standardized(weights)
    return (weights != 0).astype(np.float64) if style == "binary" else weights


def neighbors_of(weights: sparse.csr_array, row: int) -> tuple[IntArray, FloatArray]:
    """Give the positions of one row's neighbours, and their weights."""
    links = slice(weights.indptr[row], weights.indptr[row + 1])
    return weights.indices[links].astype(np.int64), weights.data[links].copy()


def link_matrix(
    i: ArrayLike, j: ArrayLike, n: int, data: ArrayLike | None = None
) -> sparse.csr_array:
    ends = np.asarray(i, np.int64), np.asarray(j, np.int64)
    return sparse.csr_array((np.ones(len(ends[0])) if data is None else data, ends), shape=(n, n))


def _graph_pairs(graph: Any) -> tuple[IntArray, IntArray]:
    i, j = (graph.adjacency.index.get_level_values(end).to_numpy(np.int64) for end in (0, 1))
    return i[i != j], j[i != j]


def _count_links(tree: KDTree, band: float) -> int:
    return int(tree.count_neighbors(tree, band * EDGE_SLACK)) - tree.n


def check_links(links: int, remedy: str) -> None:
    if links > MOST_LINKS:
        raise DataError(f"That makes {links:,} links, over the limit of {MOST_LINKS:,}. {remedy}")
