"""Telling that x and y have changed places."""

import numpy as np
from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from ...core._arrays import FloatArray

# West, south, east and north of the seas and ice where swapped places tend to land.
_EMPTY = (
    (-90, -90, 90, -62),  # Antarctica: the eastern Americas
    (-35, -62, 10, -17),  # South Atlantic: Brazil and Argentina
    (-28, -17, 8, 3),
    (44, -4, 72, 1),  # Indian Ocean: western Europe
    (48, 1, 72, 5),
    (50, 5, 72, 9),
    (51.5, 9, 72, 12),
    (46.5, 11.9, 53, 13.3),
    (49.5, 12.8, 72, 14.5),
    (54.5, 12, 72, 16),
    (40, -11, 72, -4),
    (0, 71.5, 50, 76),  # Barents Sea: India
    (-90, 84, 90, 90),
)


def off_earth(x: FloatArray, y: FloatArray) -> np.ndarray:
    return (np.abs(y) > 90) | (x < -180.5) | (x > 360.5)


def why_swapped(x: FloatArray, y: FloatArray, crs: CRS | None) -> str | None:
    """Give a reason to think that the coordinates are swapped, if there is one."""
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if crs is None or not len(x):
        return None
    if crs.is_geographic and off_earth(x, y).any():
        return None if off_earth(y, x).any() else "latitudes cannot exceed 90°"
    step = len(x) // 500 + 1
    x, y = x[::step], y[::step]
    area = crs.area_of_use
    if area and area.east - area.west < 360:
        if _share_within(x, y, crs) < 0.1 and _share_within(y, x, crs) > 0.9:
            return f"the points lie outside the area of {crs.name}, and inside it when swapped"
    elif crs.is_geographic and _share_empty(x, y) > 0.6 and _share_empty(y, x) < 0.1:
        return None if off_earth(y, x).any() else "most points lie in open sea or on polar ice"
    return None


def _share_empty(lon: FloatArray, lat: FloatArray) -> float:
    inside = [(w <= lon) & (lon <= e) & (s <= lat) & (lat <= n) for w, s, e, n in _EMPTY]
    return float(np.any(inside, axis=0).mean())


def _share_within(x: FloatArray, y: FloatArray, crs: CRS) -> float:
    assert crs.area_of_use is not None
    west, south, east, north = crs.area_of_use.bounds
    try:
        to_degrees = Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)
    except ProjError:
        return 1.0
    lon, lat = np.array(to_degrees.transform(x.tolist(), y.tolist()))
    with np.errstate(invalid="ignore"):
        along = (lon - west + 0.5) % 360 <= (east - west) % 360 + 1
    return float((along & (south - 0.5 <= lat) & (lat <= north + 0.5)).mean())
