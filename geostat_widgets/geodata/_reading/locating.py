"""Giving a table's rows their places: from two columns, a WKT column, or its own geometry."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core._arrays import FloatArray
from ...core._messages import DataError, Remedy, counted, notify, warn
from .columns import are_degrees, axis_of, folded, is_degrees, unit_in
from .crs import parse_crs
from .findings import rows_named
from .misplaced import AS_DEGREES, check_unit, looks_like_degrees
from .scanning import as_text, matching, scan
from .sexagesimal import Parts, combine
from .spelling import Kind, read_angle
from .suspects import as_floats
from .swaps import off_earth, why_swapped
from .wkb import check_nesting

SWAPPED = "Longitude and latitude were swapped, and have been put right"
_SWAP = Remedy("Swap x and y", reading={"swap": True})
_WKT = re.compile(
    r"\s*(?:SRID=(\d+);)?\s*(?:MULTI)?(?:POINT|LINESTRING|POLYGON|GEOMETRYCOLLECTION)"
    r"\s*Z?M?\s*(?:\(|EMPTY)",
    re.IGNORECASE,
)
_HEX_WKB = re.compile(r"0[01]0[0-7]0[0-9A-F]{31,}$", re.IGNORECASE)


@dataclass(frozen=True)
class Places:
    """Where the rows are, before any check: every vertex, and the row that it belongs to."""

    x: FloatArray
    y: FloatArray
    crs: CRS | None
    shapes: np.ndarray | None = None
    rows: np.ndarray | None = None

    def swapped(self) -> "Places":
        shapes = self.shapes
        if shapes is not None:
            shapes = shapely.transform(shapes, lambda xy: xy[:, ::-1])
        return Places(self.y, self.x, self.crs, shapes, self.rows)

    def without(self, rows: np.ndarray) -> "Places":
        """Take the place from the rows where a mask holds."""
        if self.shapes is not None:
            return of_shapes(np.where(rows, np.array(None), self.shapes), self.crs)
        return Places(np.where(rows, np.nan, self.x), np.where(rows, np.nan, self.y), self.crs)

    def points(self) -> tuple[FloatArray, FloatArray]:
        """Give x and y for each row; NaN where the row is no single point."""
        if self.shapes is None or self.rows is None:
            return self.x, self.y
        xy = np.full((2, len(self.shapes)), np.nan)
        single = (np.bincount(self.rows, minlength=len(self.shapes)) == 1)[self.rows]
        xy[:, self.rows[single]] = self.x[single], self.y[single]
        return xy[0], xy[1]


def of_shapes(shapes: np.ndarray, crs: CRS | None) -> Places:
    corners, rows = shapely.get_coordinates(shapes, return_index=True)
    return Places(corners[:, 0], corners[:, 1], crs, shapes, rows)


def geometry_column(frame: pd.DataFrame) -> Hashable | None:
    """Find the column of shapes, or of their WKT or hexadecimal WKB."""
    if isinstance(frame, gpd.GeoDataFrame) and frame.active_geometry_name in frame:
        return frame.active_geometry_name
    for name, column in frame.items():
        first = column.iloc[:1000].dropna().iloc[:3].tolist() if column.dtype.kind == "O" else []
        if any(
            isinstance(cell, shapely.Geometry)
            or (isinstance(cell, str) and (_WKT.match(cell) or _HEX_WKB.match(cell)))
            for cell in first
        ):
            return name
    return None


def from_geometry(column: pd.Series, crs: CRS | None) -> Places:
    first = next(iter(column.dropna()), None)
    if isinstance(first, str):
        cells = as_text(column)
        bare = cells.str.replace(r"^(?i:SRID)=\d+;", "", regex=True).to_numpy(dtype=object)
        decode = shapely.from_wkt
        if _HEX_WKB.match(first):
            decode = shapely.from_wkb
            bare[:] = [_from_hex(cell) for cell in bare]
            check_nesting(bare)
        # GEOS recurses into nested collections without bound.
        bare[cells.str.upper().str.count("COLLECTION").to_numpy(dtype=int) > 20] = None
        shapes = decode(bare, on_invalid="ignore")
        stated = _WKT.match(first)
        code = int(stated[1] or 0) if stated else int(shapely.get_srid(shapes).max())
        crs = crs or (parse_crs(code) if code > 0 else None)
    else:
        series = gpd.GeoSeries(column)
        shapes, crs = np.asarray(series.values), crs or series.crs
    return of_shapes(shapes, crs)


def _from_hex(cell: str) -> bytes | None:
    try:
        return bytes.fromhex(cell) or None
    except ValueError:
        return None


def from_columns(
    frame: pd.DataFrame,
    x: Hashable,
    y: Hashable,
    crs: CRS | None,
    decimal: str,
    parts: Sequence[Parts] = (),
    swap: bool | None = None,
) -> Places:
    """Read two columns as coordinates. Those that hold text are replaced by their numbers."""
    if x == y:
        raise DataError(f"x and y are both the column {x!r}. Choose two different columns.")
    (xs, x_letters), (ys, y_letters) = (_coordinates(frame[name], decimal) for name in (x, y))
    for name, values in ((x, xs), (y, ys)):
        if not np.isfinite(values).any():
            raise DataError(f"The column {name!r} holds no coordinates. Choose another column.")
        if frame[name].dtype.kind not in "iuf":
            frame[name] = values
    if parts:
        xs, ys = combine(frame, parts, (xs, ys))
    xs, ys = _signed(x, xs, "w|west|西経"), _signed(y, ys, "s|south|南緯")
    if x_letters & {"n", "s"} and y_letters & {"e", "w"}:
        notify(f"{x!r} holds N or S and {y!r} holds E or W, so the two were swapped.")
        xs, ys = ys, xs
    if crs is None and (x_letters or y_letters or are_degrees(x, y)):
        crs = CRS.from_epsg(4326)
    names = [(axis_of(name) or ("",))[0] for name in (x, y)]
    if names == ["latitude", "longitude"] and not swap:
        warn(f"x is {x!r} and y is {y!r}: longitude and latitude may be swapped.", _SWAP)
    elif crs and folded(x)[:1] == "x" and _calls_northing_x(crs) and swap is None:
        warn(
            f"In {crs.name}, surveyors call the northing X. {x!r} was taken as the easting; "
            "if it is the northing, swap x and y.",
            _SWAP,
        )
    return Places(xs, ys, crs)


def _calls_northing_x(crs: CRS) -> bool:
    directions = [axis.direction for axis in crs.axis_info[:2]]
    return directions == ["north", "east"] and crs.axis_info[0].abbrev == "X"


def _signed(name: Hashable, values: FloatArray, negative: str) -> FloatArray:
    """Follow a header such as ``Longitude (°W)``."""
    words = folded(unit_in(name) or name)
    if is_degrees(name) and re.search(f"(?:^| )(?:{negative})$", words) and np.nanmin(values) >= 0:
        notify(f"{name!r} counts west or south, so its values were made negative.")
        return -values
    return values


def _coordinates(column: pd.Series, decimal: str) -> tuple[FloatArray, set[str]]:
    """Give the numbers, and the compass letters or degree signs that came with them."""
    if column.dtype.kind in "iuf":
        return as_floats(column), set()
    cells = as_text(column)
    found = scan(cells)
    in_degrees = is_degrees(column.name)
    values = found.values if in_degrees else found.with_decimal(min(found.decimal_marks or decimal))
    values = np.where(found.kinds == Kind.NUMBER, values, np.nan)
    worded = found.kinds == Kind.TEXT
    if not worded.any():
        return values, set()
    codes, spellings = pd.factorize(cells[worded])
    angles, letters = zip(*map(read_angle, spellings.tolist()), strict=True)
    values[worded] = np.array(angles)[codes]
    return values, {*filter(None, letters), *("°" * bool(matching(cells, ".*[°º度].*").any()))}


def checked(places: Places, index: pd.Index, swap: bool | None, unplaced: np.ndarray) -> Any:
    """Give the geometry array. ``swap=None`` swaps only what is impossible as it stands.

    The ``unplaced`` rows are known to have no place, and need no further word.
    """
    if swap:
        places = places.swapped()
    x, y, crs = places.x, places.y, places.crs
    known = np.isfinite(x) & np.isfinite(y)
    reason = why_swapped(x, y, crs)
    off = known & off_earth(x, y) if crs and crs.is_geographic else np.zeros(len(x), dtype=bool)
    if off.any():
        if reason and swap is None and off.sum() == known.sum():
            notify(f"{SWAPPED}: {reason}.")
            return checked(places, index, True, unplaced)
        rows = off
        if places.rows is not None:
            rows = np.bincount(places.rows[off], minlength=len(index)) > 0
        remedy = "Correct them, see if the two are swapped, or give the projected CRS with crs=."
        if reason:
            remedy = "Longitude and latitude look swapped: correct those rows, or pass swap=True."
        raise DataError(
            f"{counted(int(rows.sum()), 'row has', 'rows have')} an impossible longitude or "
            f"latitude, such as ({x[off][0]:g}, {y[off][0]:g}): {rows_named(index, rows)}. {remedy}"
        )
    if reason and swap is None:
        axes = "Longitude and latitude" if crs and crs.is_geographic else "x and y"
        warn(f"{axes} may be swapped: {reason}. If so, pass swap=True.", _SWAP)
    if crs is None and looks_like_degrees(x[known], y[known]):
        warn(
            "The coordinates have no CRS and are taken as planar, but they look like degrees. "
            "If they are longitude and latitude, pass crs=4326.",
            AS_DEGREES,
        )
    check_unit(x, y, crs)
    shapes = places.shapes
    if shapes is None:
        shapes, lost = shapely.points(x, y), ~known
        shapes[lost] = None
    else:
        lost = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    lost &= ~unplaced
    if lost.any():
        notify(
            f"{counted(int(lost.sum()), 'row has', 'rows have')} no readable coordinates, and so "
            f"no place on the map: {rows_named(index, lost)}."
        )
    return gpd.array.GeometryArray(shapes, crs=crs)
