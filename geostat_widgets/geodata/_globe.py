"""Meshes that reach all around the Earth, where no outline in a plane tells their bounds."""

import geopandas as gpd
import numpy as np
import shapely

from ..core._arrays import FloatArray
from ..core._messages import DataError
from ._frame import METRES_PER_DEGREE, WGS84, Frame
from ._mesh import NO_CELL, Mesh, check_cell_count

_USUAL_CELLS = 100_000
_POLAR = 60
"""Samples beyond this latitude surround the pole closely enough to map it."""


def circles_the_globe(frame: Frame, shape: shapely.Geometry) -> bool:
    """Tell whether a shape in the plane holds a pole, or reaches the far side's meridian."""
    if not frame.chords:
        return False
    latitudes = np.linspace(-90, 90, 721)
    behind = frame.from_map(np.column_stack([latitudes * 0 + frame.centre[0] + 180, latitudes]))
    return reaches_far_side(frame, shape) or bool(shapely.intersects_xy(shape, *behind.T).any())


def reaches_far_side(frame: Frame, shape: shapely.Geometry) -> bool:
    """Tell whether a shape passes the rim of the plane, which is the point opposite its centre."""
    return not np.isfinite(frame.to_map(shapely.get_coordinates(shape))).all()


def latitudes_around(frame: Frame, xy: FloatArray, margin: float) -> tuple[float, float]:
    """Give the band that holds some points, with a margin in metres, and any pole near them."""
    latitude, spare = frame.to_map(xy)[:, 1], margin / METRES_PER_DEGREE
    south, north = latitude.min() - spare, latitude.max() + spare
    return -90.0 if south < -_POLAR else south, 90.0 if north > _POLAR else north


def usual_cell_size(latitudes: tuple[float, float]) -> float:
    return METRES_PER_DEGREE * float(np.sqrt(360 * np.ptp(latitudes) / _USUAL_CELLS))


def band(frame: Frame, latitudes: tuple[float, float], size: float) -> Mesh:
    """Lay cells from 180° W to 180° E, as near to ``size`` in height as goes into 90°."""
    quarter = max(1, round(90 * METRES_PER_DEGREE / size))
    step = 90 / quarter
    first = max(np.floor(latitudes[0] / step + 1e-9), -quarter)
    rows = max(min(np.ceil(latitudes[1] / step - 1e-9), quarter) - first, 1)
    check_cell_count(4 * quarter, rows)
    inside = np.ones((int(rows), 4 * quarter), dtype=bool)
    mesh = Mesh(frame, (-180.0, float(first * step)), (step, step), inside, geographic=True)
    # The plane has no place for the point opposite its centre.
    return mesh.keeping(np.isfinite(mesh.centres).all(axis=1))


def within_layer(mesh: Mesh, polygons: gpd.GeoDataFrame) -> Mesh:
    """Keep the cells that are centred in polygons in degrees, where their edges are straight."""
    crs = polygons.crs or mesh.frame.source_crs or WGS84
    shape = shapely.union_all(np.asarray(polygons.geometry.values))
    x, y = mesh.frame.to_crs(mesh.centres, crs).T
    shapely.prepare(shape)
    keep = np.any([shapely.intersects_xy(shape, x + turn, y) for turn in (-360, 0, 360)], axis=0)
    if not keep.any():
        raise DataError(NO_CELL)
    return mesh.keeping(keep)


def is_worldwide(frame: Frame, polygons: gpd.GeoDataFrame) -> bool:
    """Tell whether polygons in degrees would be torn in the plane: wide, or at its far side."""
    crs, (west, south, east, north) = polygons.crs or frame.source_crs, polygons.total_bounds
    if not frame.chords or crs is None or not crs.is_geographic:
        return False
    longitude, latitude = frame.centre[0] + 180, -frame.centre[1]
    is_behind = (longitude - west + 10) % 360 < east - west + 20
    return bool(east - west > 180 or (is_behind and south - 10 < latitude < north + 10))


def latitudes_of(frame: Frame, shape: shapely.Geometry) -> tuple[float, float]:
    """Give the band that holds a shape in the plane."""
    edge = frame.to_map(shapely.get_coordinates(shape.segmentize(shape.length / 2000)))[:, 1]
    poles = np.array([[0.0, -90], [0, 90]])
    held = poles[shapely.intersects_xy(shape, *frame.from_map(poles).T), 1]
    latitudes = np.append(np.where(np.isfinite(edge), edge, -frame.centre[1]), held)
    return float(latitudes.min()), float(latitudes.max())
