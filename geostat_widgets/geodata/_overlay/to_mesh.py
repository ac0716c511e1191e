"""Any layer or raster, summarised on a mesh."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core._arrays import FloatArray, as_choice
from ...core._messages import DataError, counted, first_few, notify, number
from ...core._variogram import round_step
from .._frame import METRES_PER_DEGREE, Frame
from .._gridded import contents
from .._mesh import Mesh
from .._naming import RowNames
from .._polygons import repair_polygons
from .._reading import find_column, read
from .._surface import Surface
from . import statistics
from .rasters import Raster, is_raster

STATISTICS = {
    "points": ("count", "sum", "mean", "distance"),
    "lines": ("length", "distance"),
    "polygons": ("share", "distance"),
    "a raster": ("mean",),
}
"""What each kind of data can give, the default first."""
MOST_CLASSES = 100
_MOST_SHARES = 50_000_000
_CELLS_ACROSS = 50


def to_mesh(
    data: Any,
    cell_size: float | None = None,
    *,
    statistic: str | None = None,
    value: Any = None,
    mesh_level: str | None = None,
    cover: Any = None,
    like: Surface | None = None,
    band: int = 1,
) -> Surface:
    """Summarise points, lines, polygons or a raster in the cells of a mesh.

    ``statistic`` is "count", "sum", "mean" or "distance" for points, "length" or "distance" for
    lines, "share" or "distance" for polygons, and "mean" for a raster's ``band``. ``value`` names
    the column to sum or average, or that of the polygons' classes. The result's one grid is named
    for the statistic; shares by class get one grid a class.

    Cells are ``cell_size`` metres wide, or a ``mesh_level`` of Japan's standard mesh, over the
    extent of the data or the polygons of ``cover``. ``like`` reuses the mesh of another surface.

    >>> points = gpd.GeoSeries.from_xy([1, 2, 15], [1, 2, 3])
    >>> to_mesh(points, 10)["count"].tolist()
    [[2.0, 1.0]]
    """
    raster = Raster.of(data, band) if is_raster(data) else None
    layer = read(data) if raster is None else raster.footprint()
    if sum(given is not None for given in (cell_size, mesh_level, like)) > 1:
        raise DataError("Give only one of cell_size, mesh_level and like.")
    if like is not None:
        if not isinstance(like, Surface) or cover is not None:
            raise DataError("like must be a Surface, and brings its own cover.")
        return summarise(layer, raster, contents(like)[0], statistic, value)
    area = layer if cover is None else _as_cover(cover, layer)
    mesh = mesh_over(Frame.of(area), area, mesh_level or cell_size, clip=cover is not None)
    return summarise(layer, raster, mesh, statistic, value)


def _as_cover(cover: Any, layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    if isinstance(cover, shapely.Geometry):
        cover = gpd.GeoDataFrame(geometry=[cover], crs=layer.crs)
    return repair_polygons(read(cover))


def kind_of(layer: gpd.GeoDataFrame) -> str:
    """Tell whether a layer holds "points", "lines" or "polygons"."""
    shapes = np.asarray(layer.geometry.values)
    found = np.unique(shapely.get_dimensions(shapes[~shapely.is_empty(shapes)]))
    kinds = [list(STATISTICS)[dimension] for dimension in found[found >= 0]]
    if len(kinds) != 1:
        holds = f"mixes {' and '.join(kinds)}" if kinds else "has no geometry"
        raise DataError(f"The layer {holds}. Give it points, lines or polygons, one kind only.")
    return kinds[0]


def extent_of(frame: Frame, shapes: np.ndarray) -> shapely.Geometry:
    """Give the convex hull of shapes in the plane."""
    corners = shapely.get_coordinates(shapes)
    corners = corners[np.isfinite(corners).all(axis=1)]
    # On a plane that holds most of the globe, the straight sides of a hull mean nothing.
    cloud = shapely.linestrings(np.vstack([corners, corners[:1]]))
    return shapely.multipoints(corners) if frame.chords else shapely.convex_hull(cloud)


def default_cell_size(extent: shapely.Geometry, across: int = _CELLS_ACROSS) -> float:
    west, south, east, north = extent.bounds
    return round_step(max(east - west, north - south) / across or 1.0)


def mesh_over(
    frame: Frame, layer: gpd.GeoDataFrame, size: float | str | None, clip: bool = False
) -> Mesh:
    """Lay a mesh over a layer's extent, or with ``clip`` within its polygons."""
    shapes = frame.project(layer)
    extent = shapely.union_all(shapes) if clip else extent_of(frame, shapes)
    size = default_cell_size(extent) if size is None else size
    mesh = Mesh.covering(frame, extent, size, clip=clip)
    if clip or shapely.get_dimensions(shapes).max() == 2:
        return mesh
    # A point or line on the northern or eastern edge needs the next cell too.
    reach = 1e-5 * max(mesh.step) * (METRES_PER_DEGREE if mesh.geographic else 1)
    corners = shapely.get_coordinates(extent)
    return Mesh.covering(frame, shapely.multipoints([*corners, *corners + reach]), size, clip=False)


@dataclass(frozen=True)
class _Job:
    """The rows that have a place, their shapes in the plane, and the column asked for."""

    mesh: Mesh
    layer: gpd.GeoDataFrame
    shapes: np.ndarray
    column: Hashable | None
    names: RowNames


Grids = dict[str, tuple[FloatArray, str]]


def summarise(
    layer: gpd.GeoDataFrame,
    raster: Raster | None,
    mesh: Mesh,
    statistic: str | None,
    value: Any,
    names: RowNames | None = None,
) -> Surface:
    """Compute a statistic of a layer, or of a raster whose footprint it is, on a given mesh."""
    kind = kind_of(layer) if raster is None else "a raster"
    if statistic is None:
        statistic = "mean" if kind == "points" and value is not None else STATISTICS[kind][0]
    as_choice(statistic, f"The statistic of {kind}", STATISTICS[kind])
    if value is not None and (raster is not None or statistic not in ("sum", "mean", "share")):
        raise DataError(f"The {statistic} of {kind} uses no column. Leave value out.")
    if kind == "polygons":
        layer = repair_polygons(layer)
    shapes = mesh.frame.project(layer)
    if raster is not None:
        grids: Grids = {"mean": (raster.mean_on(mesh), "Mean of the raster")}
        if np.isnan(grids["mean"][0]).all():
            raise DataError("The raster has no value in any cell. Check its CRS and its band.")
    else:
        names = RowNames.guessed(layer) if names is None else names
        placed = np.isfinite(shapely.bounds(shapes)).all(axis=1)
        if kind != "polygons":
            _left_out(names[~placed], "having no location")
        if not placed.any():
            raise DataError("No row lies anywhere near the mesh. Check the layer's CRS.")
        column = None if value is None else find_column(layer, value)
        grids = _JOBS[statistic](_Job(mesh, layer[placed], shapes[placed], column, names[placed]))
    values, titles = ({name: grid[k] for name, grid in grids.items()} for k in (0, 1))
    return Surface(mesh, values, titles)  # type: ignore[arg-type]


def _left_out(rows: RowNames, reason: str) -> None:
    if len(rows):
        count = counted(len(rows), "row is", "rows are")
        notify(f"{count} left out for {reason} ({first_few(rows)}).")


def _tally(job: _Job, amounts: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Give each cell's number of points that have an amount, and the sum of those."""
    xy, row = shapely.get_coordinates(job.shapes, return_index=True)
    cell, known = statistics.point_cells(job.mesh, xy), np.isfinite(amounts)
    _left_out(job.names[np.unique(row[cell < 0])], "lying outside the mesh")
    _left_out(job.names[~known], f"a missing or infinite {job.column}")
    if job.column is not None and len(row) > len(job.shapes):
        notify(f"Each point of a multipoint carries its row's whole {job.column}.")
    cell = np.where(known[row], cell, -1)
    count = statistics.totals(job.mesh, cell, np.ones(len(cell)))
    return count, statistics.totals(job.mesh, cell, amounts[row])


def _amounts(job: _Job) -> tuple[FloatArray, str]:
    if job.column is None:
        raise DataError("A sum or a mean needs a column of numbers. Name one as value.")
    if job.layer[job.column].dtype.kind not in "iufb":
        raise DataError(f"The column {job.column} does not hold numbers. Choose another.")
    unit = job.layer.attrs.get("units", {}).get(job.column)
    name = f"{job.column} ({unit})" if unit and unit not in str(job.column) else str(job.column)
    return job.layer[job.column].to_numpy(dtype=np.float64, na_value=np.nan), name


def _count(job: _Job) -> Grids:
    return {"count": (_tally(job, np.ones(len(job.shapes)))[0], "Points in the cell")}


def _sum(job: _Job) -> Grids:
    amounts, name = _amounts(job)
    return {"sum": (_tally(job, amounts)[1], f"Sum of {name}")}


def _mean(job: _Job) -> Grids:
    amounts, name = _amounts(job)
    count, total = _tally(job, amounts)
    return {"mean": (total / np.where(count > 0, count, np.nan), f"Mean of {name}")}


def _distance(job: _Job) -> Grids:
    title = f"Distance to the nearest ({job.mesh.frame.unit})"
    return {"distance": (statistics.distances(job.mesh, job.shapes), title)}


def _length(job: _Job) -> Grids:
    lengths, whole = statistics.lengths(job.mesh, job.shapes), shapely.length(job.shapes).sum()
    if (outside := whole - lengths.sum()) > 1e-9 * whole:
        notify(f"{job.mesh.frame.length(outside)} of line lie outside the mesh, and are left out.")
    return {"length": (lengths, f"Length in the cell ({job.mesh.frame.unit})")}


def _share(job: _Job) -> Grids:
    if job.column is None:
        shares = statistics.area_shares(job.mesh, job.shapes, np.zeros(len(job.shapes), int), 1)
        return {"share": (shares[0], "Share of the cell that is covered")}
    labels = job.layer[job.column]
    _left_out(job.names[labels.isna().to_numpy()], f"a missing {job.column}")
    known = labels.notna().to_numpy()
    classes, names = pd.factorize(labels[known].map(_class_name), sort=True)
    if not 0 < len(names) <= min(MOST_CLASSES, _MOST_SHARES / len(job.mesh.cells)):
        most = min(MOST_CLASSES, _MOST_SHARES // len(job.mesh.cells))
        raise DataError(
            f"{job.column} has {counted(len(names), 'class', 'classes')}, and this mesh takes 1 to "
            f"{most}. Choose another column, or group its values."
        )
    shares = statistics.area_shares(job.mesh, job.shapes[known], classes, len(names))
    if (most_covered := np.nanmax(shares.sum(axis=0))) > 1.01:
        notify(f"Classes overlap, so a cell's shares add up to as much as {number(most_covered)}.")
    return {
        name: (share, f"Share of {job.column} = {name}")
        for name, share in zip(names, shares, strict=True)
    }


def _class_name(label: object) -> str:
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)


_JOBS: dict[str, Callable[[_Job], Grids]] = {
    "count": _count,
    "sum": _sum,
    "mean": _mean,
    "distance": _distance,
    "length": _length,
    "share": _share,
}
