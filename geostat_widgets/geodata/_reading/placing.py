"""Choosing the columns that say where a table's rows are."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from . import locating
from .columns import are_degrees, axis_of, coordinate_pairs, find_column
from .findings import rows_named
from .locating import Places
from .mesh_codes import mesh_cells, mesh_column
from .sexagesimal import Parts, find_parts, is_fraction
from .spelling import Kind, kind_of
from .swaps import off_earth

_NEAR = 0.02
"""Degrees by which a rounded coordinate may miss its shape."""


@dataclass(frozen=True)
class Placing:
    """Shapes, mesh codes, or x and y. A plain table has none of them."""

    geometry: Hashable | None = None
    mesh: Hashable | None = None
    x: Hashable | None = None
    y: Hashable | None = None
    parts: tuple[Parts, ...] = ()
    beside: tuple[Hashable, ...] = ()
    """The longitude and latitude that agree with the shapes, and so give their CRS."""

    @property
    def columns(self) -> tuple[Hashable, ...]:
        """Give the columns that remain in the table and hold coordinates, x and y first."""
        others = (name for parts in self.parts for name in parts.others)
        names = (self.x, self.y, *others, self.mesh, *self.beside)
        return tuple(name for name in names if name is not None)

    def places(
        self, frame: pd.DataFrame, crs: CRS | None, decimal: str, swap: bool | None
    ) -> Places:
        if self.geometry is not None:
            places = locating.from_geometry(frame[self.geometry], crs)
            return _completed(places, frame, self.beside, decimal) if self.beside else places
        if self.mesh is not None:
            return locating.of_shapes(mesh_cells(frame[self.mesh]), crs or CRS.from_epsg(4326))
        if self.x is None:
            raise DataError(
                f"No coordinate columns were found among: {first_few(frame.columns, 20)}. Choose "
                "them with x= and y=, by name or number, or join the table to polygons."
            )
        return locating.from_columns(frame, self.x, self.y, crs, decimal, self.parts, swap)


def choose_placing(
    frame: pd.DataFrame, units: Mapping[Any, str], decimal: str, crs: CRS | None, x: Any, y: Any
) -> Placing:
    if x is None and y is None:
        return default_placing(frame, units, decimal, crs)
    if x is None or y is None:
        usual = _likeliest_pair(frame)
        if usual is None:
            raise DataError("Only one coordinate column is named. Give both x and y.")
        x, y = usual[0] if x is None else x, usual[1] if y is None else y
    return _by_columns(frame, units, find_column(frame, x), find_column(frame, y))


def default_placing(
    frame: pd.DataFrame, units: Mapping[Any, str], decimal: str, crs: CRS | None
) -> Placing:
    geometry = locating.geometry_column(frame)
    if geometry is not None and (crs is not None or isinstance(frame, gpd.GeoDataFrame)):
        return Placing(geometry)
    pair = _likeliest_pair(frame)
    if geometry is not None:
        if pair is None or not are_degrees(*pair):
            return Placing(geometry)
        return _shapes_or_degrees(frame, geometry, _by_columns(frame, units, *pair), decimal)
    is_loose = pair is None or any((axis_of(name) or ("", 2))[1] == 2 for name in pair)
    if is_loose and not (pair and are_degrees(*pair)) and (mesh := mesh_column(frame)) is not None:
        return Placing(mesh=mesh)
    if pair is None:
        return Placing()
    placing = _by_columns(frame, units, *pair)
    if is_loose and not placing.parts:
        notify(f"The columns {pair[0]!r} and {pair[1]!r} were taken as x and y.")
    return placing


def _by_columns(frame: pd.DataFrame, units: Mapping[Any, str], x: Any, y: Any) -> Placing:
    return Placing(x=x, y=y, parts=find_parts(frame, units, x, y))


def _likeliest_pair(frame: pd.DataFrame) -> tuple[Hashable, Hashable] | None:
    whole = coordinate_pairs(name for name in frame.columns if not is_fraction(name))
    pairs = whole or coordinate_pairs(frame.columns)
    if len(pairs) < 2:
        return next(iter(pairs), None)
    sample = frame.iloc[:: len(frame) // 1000 + 1]
    faults = {pair: _faults(frame, sample, *pair) for pair in pairs[:20]}
    best = min(faults, key=faults.__getitem__)
    if are_degrees(*best) and _is_whole(sample, best):
        # Whole degrees may be a part of the angles that another pair holds in full.
        full = (p for p in faults if faults[p] <= faults[best] and not _is_whole(sample, p))
        return next((p for p in full if are_degrees(*p) and _agree(sample, p, best)), best)
    return best


def _faults(frame: pd.DataFrame, sample: pd.DataFrame, x: Any, y: Any) -> tuple[bool, bool, bool]:
    """Tell whether a pair is empty, holds words, or is impossible as degrees."""
    empty = not (frame[x].notna().any() and frame[y].notna().any())
    worded = any(
        all(kind_of(str(cell)) <= Kind.TEXT for cell in frame[name].dropna().iloc[:20])
        for name in (x, y)
        if frame[name].dtype.kind not in "iuf"
    )
    xs, ys = _numeric(sample, (x, y))
    off = are_degrees(x, y) and (off_earth(xs, ys) & off_earth(ys, xs)).mean() > 0.5
    return empty, worded, bool(off)


def _numeric(sample: pd.DataFrame, pair: tuple[Any, Any]) -> np.ndarray:
    columns = (pd.to_numeric(sample[name].astype(object), errors="coerce") for name in pair)
    return np.array([column.to_numpy(dtype=np.float64, na_value=np.nan) for column in columns])


def _is_whole(sample: pd.DataFrame, pair: tuple[Any, Any]) -> bool:
    values = _numeric(sample, pair)
    values = values[np.isfinite(values)]
    return bool(len(values)) and not (values % 1).any()


def _agree(sample: pd.DataFrame, first: tuple[Any, Any], second: tuple[Any, Any]) -> bool:
    apart = np.abs(np.abs(_numeric(sample, first)) - np.abs(_numeric(sample, second)))
    return bool((apart <= 1).mean() > 0.5)


def _shapes_or_degrees(
    frame: pd.DataFrame, geometry: Hashable, degrees: Placing, decimal: str
) -> Placing:
    """Decide between shapes that state no CRS, and the longitude and latitude beside them."""
    sample = frame[frame[geometry].notna()]
    sample = sample.iloc[:: len(sample) // 200 + 1].copy()
    try:
        with collecting_notices():
            shapes = locating.from_geometry(sample[geometry], None)
            points = degrees.places(sample, None, decimal, None)
    except DataError:
        return Placing(geometry)
    west, south, east, north = shapely.bounds(shapes.shapes).T
    known = np.isfinite(west + points.x + points.y)
    if shapes.crs is not None or not known.any():
        return Placing(geometry)
    within = (west - _NEAR <= points.x) & (points.x <= east + _NEAR)
    within &= (south - _NEAR <= points.y) & (points.y <= north + _NEAR)
    if within[known].mean() >= 0.8:
        return Placing(geometry, beside=(degrees.x, degrees.y))
    are_points = ((west == east) & (south == north))[known].all()
    if not are_points or off_earth(points.x, points.y).any():
        return Placing(geometry)
    notify(
        f"The points in {geometry!r} state no CRS and differ from {degrees.x!r} and "
        f"{degrees.y!r}, which were taken as x and y."
    )
    return degrees


def _completed(
    places: Places, frame: pd.DataFrame, beside: tuple[Hashable, ...], decimal: str
) -> Places:
    """Put shapes in WGS 84, and give the rows that lack a point the one that stands beside it."""
    x, y = beside
    shapes = places.shapes
    assert shapes is not None
    lacking = shapely.is_missing(shapes)
    if lacking.any() and (shapely.get_type_id(shapes) <= 0).all():
        points = locating.from_columns(frame, x, y, None, decimal)
        lacking &= np.isfinite(points.x + points.y)
        if lacking.any():
            shapes[lacking] = shapely.points(points.x[lacking], points.y[lacking])
            notify(
                f"{counted(int(lacking.sum()), 'row')} without a shape took {x!r} and {y!r}: "
                f"{rows_named(frame.index, lacking)}."
            )
    return locating.of_shapes(shapes, CRS.from_epsg(4326))
