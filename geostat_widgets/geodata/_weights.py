"""Who neighbours whom, as (n, n) sparse weights in the order of the rows, with no diagonal."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree

from ..core._arrays import (
    BoolArray,
    FloatArray,
    IntArray,
    as_choice,
    as_count,
    as_points,
    as_positive,
)
from ..core._autocorrelation import as_matrix, row_standardized
from ..core._messages import DataError, counted, first_few, notify, number
from ..core._rates import Labels, name_rows
from ..core._variogram import EDGE_SLACK
from ._reading import check_may_open

STYLES = ("row", "binary", "raw")
MOST_LINKS = 5_000_000
_COMFORTABLE_LINKS = 1_000_000
_SNAP = 1e-5
"""A gap up to this share of a typical polygon's width is rounding in the file, not distance."""


def contiguity(
    shapes: ArrayLike, *, rook: bool = False, by_vertex: bool = False, labels: Labels = None
) -> sparse.csr_array:
    """Link valid polygons that meet at all (queen), or along a line (``rook``).

    They need share no vertex, and overlapping or identical ones are neighbours. None is an island.
    Any CRS will do, but the data's own is best: projecting bends an edge away from a corner on it.
    ``by_vertex`` counts shared vertices alone, as spdep does, and so may miss true neighbours.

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
        return _matrix(rows[i], rows[j], len(every))

    # libpysal matches vertices, or else demands a flawless coverage. The rest is measured.
    bounds = shapely.bounds(areas)
    snap = max(_SNAP * np.median(bounds[:, 2:] - bounds[:, :2]), 1e-13 * np.abs(bounds).max())
    a, b = shapely.STRtree(areas).query(shapely.box(*(bounds + snap * np.array([-1, -1, 1, 1])).T))
    open_pair = (a < b) & ~np.isin(a * len(areas) + b, i * len(areas) + j)
    a, b = a[open_pair], b[open_pair]
    shapely.prepare(areas)
    meet = shapely.dwithin(areas[a], areas[b], snap)
    if rook:
        meet[meet] = _shared_length(areas[a[meet]], areas[b[meet]], snap) > 50 * snap
    a, b = a[meet], b[meet]
    apart = ~shapely.intersects(areas[a], areas[b])
    if apart.any():
        notify(
            f"Hairline gaps were bridged between {counted(int(apart.sum()), 'pair')} of "
            f"neighbours, in {name_rows(rows[np.union1d(a[apart], b[apart])], labels)}."
        )
    return _matrix(rows[np.concatenate([i, a, b])], rows[np.concatenate([j, b, a])], len(every))


def nearest(xy: ArrayLike, k: int = 8, *, labels: Labels = None) -> sparse.csr_array:
    """Link each of (n, 2) or (n, 3) points to its ``k`` nearest, which need not link back."""
    from libpysal.weights import KNN

    points = as_points(xy)
    if as_count(k, "k") >= len(points):
        raise DataError(f"k must be less than the number of rows, {len(points):,}, not {k:,}.")
    _check_links(k * len(points), "Use fewer neighbours.")
    crowded = np.flatnonzero(KDTree(points).query(points, [k + 2])[0][:, 0] == 0)
    if len(crowded):
        notify(
            f"More than {k + 1} points share a location in {name_rows(crowded, labels)}, so which "
            "of them are nearest is arbitrary. A distance band treats them all alike."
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
        notify(
            f"The distance band is {number(band)}: the {number(widest)} that would give every "
            "row a neighbour links too many pairs. With k nearest, no row is left out."
        )
    return band


def distance_band(xy: ArrayLike, band: float | None = None) -> sparse.csr_array:
    """Link (n, 2) or (n, 3) points no farther apart than ``band``, by default `default_band`."""
    points = as_points(xy)
    band = default_band(points) if band is None else as_positive(band, "band")
    tree = KDTree(points)
    links = _count_links(tree, band)
    _check_links(links, f"Use a distance shorter than {number(band)}, or k nearest.")
    # libpysal drops a third coordinate, and is too slow for a slider when links are many.
    if points.shape[1] == 2 and 0 < links <= 100_000:
        from libpysal.graph import Graph

        i, j = _graph_pairs(Graph.build_distance_band(points, band * EDGE_SLACK))
    else:
        pairs = tree.query_pairs(band * EDGE_SLACK, output_type="ndarray")
        i, j = np.vstack([pairs, pairs[:, ::-1]]).T
    return _matrix(i, j, len(points))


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
    return _matrix(i, j, len(points), distance**-power)


def given_weights(
    source: Any, table: pd.DataFrame, id_column: str | None = None
) -> sparse.csr_array:
    """Align a libpysal Graph or W, or a GAL file's path or bytes, with the rows of ``table``.

    Ids are those of ``id_column``, else of the column that a GAL file names, else of the index.
    Failing these, a column that holds exactly the ids is used, or row numbers, with a notice.
    A scipy.sparse matrix has no ids, and is taken in the order of the rows.
    """
    if sparse.issparse(source):
        return as_matrix(source, len(table))
    named = None
    if isinstance(source, str | PathLike | bytes | bytearray | memoryview):
        named, ids, links = _read_gal(source)
    else:
        ids, links = _read_libpysal(source)
    if id_column is None and named in table.columns:
        id_column = named
    rows = _align(ids, table, id_column)
    if len(ids) > len(rows):
        spare = np.delete(np.arange(len(ids)), rows)
        notify(f"The weights have {name_rows(spare, ids)} that the data lack. They were left out.")
    return as_matrix(links[rows][:, rows], len(table))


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


def _matrix(i: ArrayLike, j: ArrayLike, n: int, data: ArrayLike | None = None) -> sparse.csr_array:
    ends = np.asarray(i, np.int64), np.asarray(j, np.int64)
    return sparse.csr_array((np.ones(len(ends[0])) if data is None else data, ends), shape=(n, n))


def _graph_pairs(graph: Any) -> tuple[IntArray, IntArray]:
    i, j = (graph.adjacency.index.get_level_values(end).to_numpy(np.int64) for end in (0, 1))
    return i[i != j], j[i != j]


def _shared_length(one: np.ndarray, other: np.ndarray, snap: float) -> FloatArray:
    lengths = [
        shapely.length(shapely.intersection(shapely.boundary(a), shapely.buffer(b, snap)))
        for a, b in [(one, other), (other, one)]
    ]
    return np.maximum(*lengths)


def _count_links(tree: KDTree, band: float) -> int:
    return int(tree.count_neighbors(tree, band * EDGE_SLACK)) - tree.n


def _check_links(links: int, remedy: str) -> None:
    if links > MOST_LINKS:
        raise DataError(f"That makes {links:,} links, over the limit of {MOST_LINKS:,}. {remedy}")


def _read_libpysal(source: Any) -> tuple[list[object], sparse.csr_array]:
    from libpysal.graph import Graph
    from libpysal.weights import W

    if isinstance(source, W):
        return list(source.id_order), sparse.csr_array(source.sparse)
    if not isinstance(source, Graph):
        raise DataError(
            f"Weights must be a libpysal Graph or W, or a GAL file, not {type(source).__name__}."
        )
    ids, links = source.unique_ids, source.adjacency
    i, j = (ids.get_indexer(links.index.get_level_values(end)) for end in (0, 1))
    return list(ids), _matrix(i, j, len(ids), links.to_numpy(np.float64))


def _read_gal(source: Any) -> tuple[str | None, list[object], sparse.csr_array]:
    """Parse a GAL file. libpysal's reader takes only paths, and does not say what is wrong."""
    if isinstance(source, str | PathLike):
        check_may_open()
    try:
        raw = Path(source).read_bytes() if isinstance(source, str | PathLike) else bytes(source)
    except OSError as error:
        raise DataError(f"The GAL file cannot be read ({error}). Check its path.") from None
    first, *lines = raw.decode("utf-8-sig", "replace").strip().splitlines() or [""]
    header, words = first.split(), " ".join(lines).split()
    neighbours: dict[object, list[str]] = {}
    at = 0
    while at + 1 < len(words) and words[at + 1].isdecimal() and words[at] not in neighbours:
        stop = at + 2 + int(words[at + 1])
        neighbours[words[at]], at = words[at + 2 : stop], stop
    if not neighbours or at != len(words) or str(len(neighbours)) != header[len(header) > 1]:
        raise DataError(
            f"This is not a whole GAL file: it breaks off after {counted(len(neighbours), 'area')}."
            " It needs the number of areas, then once for each its id, count and neighbours."
        )
    place = {name: row for row, name in enumerate(neighbours)}
    unknown = sorted({name for names in neighbours.values() for name in names} - set(place))
    if unknown:
        raise DataError(f"The GAL file has no entry for neighbours {first_few(unknown)}. Add them.")
    i = np.repeat(np.arange(len(place)), [len(names) for names in neighbours.values()])
    links = _matrix(i, [place[name] for names in neighbours.values() for name in names], len(place))
    return header[-1] if len(header) > 3 else None, list(place), styled(links, "binary")


def _align(ids: list[object], table: pd.DataFrame, id_column: str | None) -> IntArray:
    """Give the place among ``ids`` of each row."""
    if id_column is not None and id_column not in table.columns:
        raise DataError(
            f"There is no column {id_column!r}. Choose from {first_few(table.columns)}."
        )
    own = pd.Index(table.index if id_column is None else table[id_column])
    where = "the index" if id_column is None else f"column {id_column!r}"
    rows = _find(ids, own)
    # Counting from 0 and from 1 can match a part of the ids, each off by one.
    doubtful = id_column is None and own.name is None and len(ids) > len(own)
    doubtful = doubtful and pd.api.types.is_integer_dtype(own) and _counts_from_one(ids)
    if (rows >= 0).all() and own.is_unique and not doubtful:
        return rows
    if id_column is None and len(ids) == len(table):
        columns = table.select_dtypes(exclude="geometry").items()
        found = {name: _find(ids, column) for name, column in columns}
        fits = {name: at for name, at in found.items() if len(np.unique(at[at >= 0])) == len(ids)}
        if len({at.tobytes() for at in fits.values()}) == 1:
            name = next(iter(fits))
            notify(f"The ids of the weights were matched with column {name!r}.")
            return fits[name]
        for start in () if fits else (0, 1):
            numbered = _find(ids, range(start, start + len(ids)))
            if (numbered >= 0).all():
                notify(f"The ids of the weights were taken as row numbers, counted from {start}.")
                return numbered
    problem = f"It is not sure that {where} holds the ids"
    if not own.is_unique:
        problem = f"Ids repeat in {where} ({first_few(own[own.duplicated()].unique())})"
    elif (rows < 0).any():
        problem = f"The weights lack {name_rows(np.flatnonzero(rows < 0), own)} of {where}"
    raise DataError(f"{problem}. Name the column that holds the weights' ids ({first_few(ids)}).")


def _counts_from_one(ids: list[object]) -> bool:
    return bool((_find(ids, range(1, len(ids) + 1)) >= 0).all())


def _find(ids: list[object], wanted: Iterable[object]) -> IntArray:
    """Look ids up as text, or else as whole numbers, so that "01001", 1001 and 1001.0 agree."""
    exact = {str(name): row for row, name in enumerate(ids)}
    loose = {_bare(name): row for name, row in exact.items()}
    loose = loose if len(loose) == len(exact) else {}
    texts = map(str, wanted)
    return np.array([exact.get(text, loose.get(_bare(text), -1)) for text in texts], np.int64)


def _bare(text: str) -> str:
    whole = text.strip().removesuffix(".0")
    return (whole.lstrip("0") or "0") if whole.isdecimal() else text.strip()
