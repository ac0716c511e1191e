"""Lines of equal value on a mesh, and the bands between them."""

from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

import geopandas as gpd
import numpy as np
import shapely

from ..core._arrays import FloatArray
from ..core._messages import DataError
from ..core._work import checkpoint
from ._mesh import Mesh

if TYPE_CHECKING:
    from contourpy import ContourGenerator

MOST_LEVELS = 200


def as_levels(levels: float | Iterable[float]) -> FloatArray:
    """Give levels in rising order, each once.

    >>> as_levels([400, 200, 400]).tolist(), as_levels(5).tolist()
    ([200.0, 400.0], [5.0])
    """
    try:
        given = np.array(list(levels) if isinstance(levels, Iterable) else [levels], dtype=float)
    except (TypeError, ValueError):
        given = np.array([np.nan])
    if isinstance(levels, str) or given.ndim != 1 or not np.isfinite(given).all():
        raise DataError("Levels are finite numbers in the variable's units, such as [200, 500].")
    if len(given) > MOST_LEVELS:
        raise DataError(f"There are {len(given):,} levels, and the limit is {MOST_LEVELS}.")
    return np.unique(given)


def traced(mesh: Mesh, values: FloatArray, levels: FloatArray) -> list[list[FloatArray]]:
    """Give each level's lines as (n, 2) arrays in the mesh's CRS. They end at cell centres."""
    if min(mesh.inside.shape) < 2:
        return [[] for _ in levels]
    tracer = _tracer(*mesh.axes, mesh.to_grid(values))
    found = []
    for level in levels:
        checkpoint()
        lines = map(np.asarray, tracer.lines(level))
        # A level that a single centre just touches gives a line of no length.
        found.append([line for line in lines if np.ptp(line, 0).any()])
    return found


def contour_lines(mesh: Mesh, values: FloatArray, levels: FloatArray) -> gpd.GeoDataFrame:
    """Give a row for each unbroken line, with its ``level``."""
    found = traced(mesh, values, levels)
    return gpd.GeoDataFrame(
        {"level": np.repeat(levels, [len(lines) for lines in found])},
        geometry=[shapely.LineString(line) for lines in found for line in lines],
        crs=mesh.crs,
    )


def contour_bands(mesh: Mesh, values: FloatArray, levels: FloatArray) -> gpd.GeoDataFrame:
    """Give a row for each band with ``lower`` < value <= ``upper``; an open end is NaN.

    Together the bands cover the cells that have a value.
    """
    from scipy.ndimage import distance_transform_edt

    grid = np.pad(mesh.to_grid(values), 1, constant_values=np.nan)
    known = np.isfinite(grid)
    ends, shapes = [], []
    if known.any():
        # Each blank takes its nearest value, so that bands reach past the outermost centres.
        nearest = distance_transform_edt(~known, return_distances=False, return_indices=True)
        x, y = (
            np.r_[axis[0] - step, axis, axis[-1] + step]
            for axis, step in zip(mesh.axes, mesh.step, strict=True)
        )
        tracer, covered = _tracer(x, y, grid[tuple(nearest)]), _footprint(mesh, known[1:-1, 1:-1])
        for lower, upper in pairwise([-np.inf, *levels, np.inf]):
            checkpoint()
            if not (band := _areas_of(_filled(tracer, lower, upper) & covered)).is_empty:
                ends.append((lower, upper))
                shapes.append(band)
    lowers, uppers = np.where(np.isfinite(ends), ends, np.nan).reshape(-1, 2).T
    return gpd.GeoDataFrame({"lower": lowers, "upper": uppers}, geometry=shapes, crs=mesh.crs)


def _tracer(x: FloatArray, y: FloatArray, grid: FloatArray) -> "ContourGenerator":
    from contourpy import contour_generator

    return contour_generator(x, y, grid, line_type="Separate", fill_type="OuterOffset")


def _filled(tracer: "ContourGenerator", lower: float, upper: float) -> shapely.Geometry:
    polygons = []
    for points, starts in zip(*tracer.filled(lower, upper), strict=True):
        shell, *holes = np.split(points, starts[1:-1])
        polygons.append(shapely.Polygon(shell, holes))
    # Where centres hold a level exactly, rings touch themselves.
    return shapely.make_valid(
        shapely.MultiPolygon(polygons), method="structure", keep_collapsed=False
    )


def _areas_of(shape: shapely.Geometry) -> shapely.MultiPolygon:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _footprint(mesh: Mesh, cells: np.ndarray) -> shapely.Geometry:
    """Join the marked cells, by way of their runs along each row."""
    turns = np.diff(np.pad(cells, [(0, 0), (1, 1)]).astype(np.int8))
    (row, first), (_, last) = np.nonzero(turns > 0), np.nonzero(turns < 0)
    runs = shapely.union_all(shapely.box(first, row, last, row + 1))
    return shapely.transform(shapely.simplify(runs, 0), lambda xy: mesh.origin + xy * mesh.step)
