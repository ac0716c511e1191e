"""The columns that only repeat the geometry: its place, or its size."""

from collections.abc import Hashable, Mapping

import numpy as np
import shapely

from ...core._arrays import FloatArray
from .._reading import axis_of

_FEWEST_ROWS = 6


def named_coordinates(names: list[Hashable]) -> set[Hashable]:
    """Find the names of axes. A lone ``y`` is a variable, and so is ``sales_north``."""
    axes = {name: found for name in names if (found := axis_of(name))}
    found_axes: set[Hashable] = set()
    for pair, loosest in (({"longitude", "latitude"}, 2), ({"x", "y"}, 1)):
        near = {n: axis for n, (axis, loose) in axes.items() if axis in pair and loose <= loosest}
        if set(near.values()) == pair:
            found_axes |= near.keys()
    return found_axes | {n for n in axes if str(n).casefold() in ("lat", "latitude", "longitude")}


def repeated_places(shapes: np.ndarray, columns: Mapping[Hashable, FloatArray]) -> set[Hashable]:
    """Find copies of x or y, and pairs of columns that give the same places in another CRS."""
    bounds = shapely.bounds(shapes)
    xy = (bounds[:, :2] + bounds[:, 2:]) / 2
    usable = np.isfinite(xy).all(axis=1)
    whole = {n: v[usable] for n, v in columns.items() if np.isfinite(v[usable]).all()}
    if usable.sum() < 2 or not whole:
        return set()
    xy, values, names = xy[usable], np.array([*whole.values()]), list(whole)
    gaps = np.abs(values[:, :, None] - xy).max(axis=1)
    repeats = (gaps < 1e-3 * np.ptp(xy, axis=0)).any(axis=1)
    if len(xy) >= _FEWEST_ROWS and np.ptp(xy, axis=0).all():
        # A polygon's label point lies anywhere in it, and a coordinate may be rounded.
        extents = (bounds[usable, 2:] - bounds[usable, :2]) / xy.std(axis=0)
        slack = 1e-3 + min(float(np.mean(extents**2)) / 30, 0.01)
        x, y = _standard(xy.T)
        terms = np.column_stack([x**0, x, y] + ([x * x, x * y, y * y] if len(xy) > 11 else []))
        scores = _standard(values).T
        slopes = np.linalg.lstsq(terms, scores)[0]
        smooth = ~repeats & ((scores - terms @ slopes).var(axis=0) < slack)
        along_x, along_y = (smooth & (np.abs(slope) > 0.7) for slope in slopes[1:3])
        # One smooth column alone may be a trend.
        if (along_x & ~along_y).any() and (along_y & ~along_x).any():
            repeats |= along_x | along_y
    return {name for name, repeated in zip(names, repeats, strict=True) if repeated}


def repeated_sizes(
    shapes: np.ndarray, columns: Mapping[Hashable, FloatArray], in_degrees: bool
) -> set[Hashable]:
    """Find the columns that are the shapes' areas or lengths, in any unit."""
    areas, found = shapely.area(shapes), set()
    if in_degrees:
        areas = areas * np.cos(np.radians(shapely.bounds(shapes)[:, 1::2].mean(axis=1)))
    for sizes in (areas, shapely.length(shapes)):
        usable = sizes > 0
        if usable.sum() >= _FEWEST_ROWS and columns:
            logs, values = np.log(sizes[usable]), np.array([*columns.values()])[:, usable]
            scatter = (np.log(values) - logs).std(axis=1)
            alike = scatter < min(0.05, logs.std() / 10 - 1e-3)
            found |= {name for name, same in zip(columns, alike, strict=True) if same}
    return found


def _standard(rows: FloatArray) -> FloatArray:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return np.nan_to_num(centred / centred.std(axis=1, keepdims=True))
