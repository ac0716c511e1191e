"""Polygons that would be neighbours but for a flaw in the file, such as a seam between sheets."""

from typing import NamedTuple

import numpy as np
import shapely
from pyproj import CRS
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ...core._arrays import BoolArray, FloatArray, IntArray

_HAIRLINE = 1e-5
"""A gap up to this share of a typical polygon's width is rounding in the file, not distance."""
_SEAM, _WIDE = 1e-3, 1e-2
"""Shares of the narrower polygon's width: surely a flaw, and perhaps a river."""
_FEWEST = 3
"""One or two narrow gaps may be real."""


class Gaps(NamedTuple):
    """Pairs of polygons that lie apart, how far, and whether no other polygon lies between."""

    a: IntArray
    b: IntArray
    width: FloatArray
    empty: BoolArray


def metre_in(crs: CRS | None) -> float | None:
    """Give about a metre in the units of a CRS."""
    if crs is None or not (crs.is_geographic or crs.is_projected):
        return None
    return 1 / crs.axis_info[0].unit_conversion_factor / (6.371e6 if crs.is_geographic else 1)


def hairline(areas: np.ndarray) -> float:
    bounds = shapely.bounds(areas)
    typical = np.median(bounds[:, 2:] - bounds[:, :2])
    return float(max(_HAIRLINE * typical, 1e-13 * np.abs(bounds).max()))


def unlinked_within(
    areas: np.ndarray, i: IntArray, j: IntArray, reach: FloatArray
) -> tuple[IntArray, IntArray]:
    """Find the pairs, other than (i, j), that lie within the lesser of their (n,) reaches."""
    boxes = shapely.box(*(shapely.bounds(areas) + reach[:, None] * [-1, -1, 1, 1]).T)
    a, b = shapely.STRtree(areas).query(boxes)
    open_pair = (a < b) & ~np.isin(a * len(areas) + b, i * len(areas) + j)
    a, b = a[open_pair], b[open_pair]
    shapely.prepare(areas)
    near = shapely.dwithin(areas[a], areas[b], np.minimum(reach[a], reach[b]))
    return a[near], b[near]


def seam_reach(areas: np.ndarray, i: IntArray, j: IntArray, metre: float | None) -> FloatArray:
    """Give how far each may lie from a neighbour: a hairline, or more if there are seams."""
    least, widths = hairline(areas), _widths(areas)
    most = _SEAM * widths if metre is None else np.minimum(_WIDE * widths, metre)
    gaps, reach = _gaps(areas, i, j, most), np.full(len(areas), least)
    if gaps.empty.sum() >= _FEWEST:
        reach = np.maximum(np.minimum(most, 4 * gaps.width[gaps.empty].max()), least)
    return reach


def wide_gaps(shapes: np.ndarray, links: sparse.csr_array) -> Gaps | None:
    """Find the empty gaps that queen ``links`` leave, if they cut the map or cost many links."""
    rows = np.flatnonzero(~(shapely.is_missing(shapes) | shapely.is_empty(shapes)))
    areas, links = shapes[rows], links[rows][:, rows]
    i, j = (ends.astype(np.int64) for ends in links.nonzero())
    found = _gaps(areas, i, j, _WIDE * _widths(areas))
    a, b, width = found.a[found.empty], found.b[found.empty], found.width[found.empty]
    part, pairs = connected_components(links)[1], links.nnz / 2
    cut = np.count_nonzero(part[a] != part[b])
    if cut < max(_FEWEST, pairs / 200) and len(a) < max(_FEWEST, pairs / 20):
        return None
    return Gaps(rows[a], rows[b], width, found.empty[found.empty])


def share_a_line(one: np.ndarray, other: np.ndarray, reach: FloatArray, least: float) -> BoolArray:
    """Tell pairs that run along each other, within their ``reach``, from those at a corner."""
    lengths = [
        shapely.length(shapely.intersection(shapely.boundary(a), shapely.buffer(b, reach)))
        for a, b in [(one, other), (other, one)]
    ]
    return np.maximum(*lengths) > np.maximum(50 * least, 5 * reach)


def _widths(areas: np.ndarray) -> FloatArray:
    return np.sqrt(shapely.area(areas))


def _gaps(areas: np.ndarray, i: IntArray, j: IntArray, reach: FloatArray) -> Gaps:
    least = hairline(areas)
    a, b = unlinked_within(areas, i, j, reach)
    apart = ~shapely.dwithin(areas[a], areas[b], least)
    a, b = a[apart], b[apart]
    # In a sound map two polygons come close where a short border of others parts them.
    lines = shapely.shortest_line(areas[a], areas[b])
    width, empty = shapely.length(lines), np.ones(len(a), dtype=bool)
    middles = shapely.centroid(lines)
    empty[shapely.STRtree(areas).query(middles, "dwithin", least / 4)[0]] = False
    return Gaps(a, b, width, empty)
