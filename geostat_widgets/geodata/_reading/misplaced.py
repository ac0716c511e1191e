"""Coordinates that can be read but cannot be meant: rows at (0, 0), and degrees called metres."""

import numpy as np
import pandas as pd
from pyproj import CRS

from ...core._arrays import FloatArray
from ...core._messages import Remedy, counted, notify, warn
from .findings import rows_named
from .swaps import off_earth

AS_DEGREES = Remedy("Read as longitude and latitude", reading={"crs": 4326})
_OPEN_SEA = 3.0
"""Degrees from (0, 0) within which there is no land."""


def looks_like_degrees(x: FloatArray, y: FloatArray) -> bool:
    """Tell places on the globe from a small local grid, which starts near zero or is whole."""
    if not len(x) or (off_earth(x, y).any() and off_earth(y, x).any()):
        return False
    near_origin = all(-1 <= v.min() <= 0.2 * np.ptp(v) for v in (x, y))
    return not near_origin and bool((x % 1).any() and (y % 1).any())


def check_unit(x: FloatArray, y: FloatArray, crs: CRS | None) -> None:
    """Warn of degrees under a CRS in metres or feet."""
    if crs is None or not crs.is_projected or crs.axis_info[0].unit_conversion_factor > 1.5:
        return
    if off_earth(x[:100], y[:100]).any():
        return
    known = np.isfinite(x) & np.isfinite(y)
    x, y = x[known], y[known]
    if off_earth(x, y).any() or not looks_like_degrees(x, y):
        return
    # A plane made for one site has its origin among the data.
    if crs.area_of_use is None and all(abs(v.mean()) <= np.ptp(v) for v in (x, y)):
        return
    warn(
        f"The CRS, {crs.name}, measures in the {crs.axis_info[0].unit_name}, but the coordinates "
        f"look like degrees, such as ({x[0]:g}, {y[0]:g}), so places and distances may be wrong. "
        "If they are longitude and latitude, pass crs=4326.",
        AS_DEGREES,
    )


def stray_zeros(x: FloatArray, y: FloatArray, crs: CRS | None) -> np.ndarray:
    """Find the rows at (0, 0), if that is far from all others and so stands for no place."""
    zeros = (x == 0) & (y == 0)
    if not zeros.any():
        return zeros
    rest = np.isfinite(x) & np.isfinite(y) & ~zeros
    x, y = x[rest], y[rest]
    geographic = crs is not None and crs.is_geographic
    if len(x) < (2 if geographic else 4):
        return np.zeros_like(zeros)
    gap, extent = np.hypot(x, y).min(), np.hypot(np.ptp(x), np.ptp(y))
    if geographic:
        # A lattice over the globe has a node there, and more along both axes.
        surveyed = (x % 1).any() and not ((x == 0).any() and (y == 0).any())
        if gap > _OPEN_SEA and (surveyed or gap > extent):
            return zeros
        # A buoy is there too, but it has no more rows than other places do.
        return zeros & (zeros.sum() > 5 * len(x) / len(pd.unique(x + 1j * y)))
    return zeros & (gap > extent * (1 if crs or looks_like_degrees(x, y) else 3))


def report_zeros(index: pd.Index, zeros: np.ndarray, keep: bool) -> None:
    found = f"{counted(int(zeros.sum()), 'row lies', 'rows lie')} at (0, 0), far from all others"
    if keep:
        warn(
            f"{found}, and kept there: {rows_named(index, zeros)}. If that stands for no "
            "location, the map's extent and all distances are wrong.",
            Remedy("Leave them off the map", reading={"sentinels": "missing"}),
        )
    else:
        notify(
            f"{found}. That was taken for a mark of no location, and left off the map"
            f' (sentinels="keep" keeps them): {rows_named(index, zeros)}.'
        )
