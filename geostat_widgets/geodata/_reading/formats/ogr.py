"""The one call of GDAL, through pyogrio.

pyogrio cannot name a driver, and some drivers follow links. So a stranger's bytes reach GDAL only
in a private folder, in a form that a single driver takes: each caller says how.
"""

import warnings
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ....core._messages import DataError, counted, notify
from .. import limits
from ..dates import stored_times
from ..numeric import rows_named
from ..source import Parsed


class Layer(NamedTuple):
    table: pd.DataFrame
    shapes: np.ndarray | None
    crs: str | None


def read(place: str | Path, **options: Any) -> Layer:
    """Read a layer. Curves come as short straight segments, and a broken shape as None."""
    from pyogrio import raw

    with warnings.catch_warnings():
        # GDAL's remarks name our private files. The callers report what was lost.
        warnings.filterwarnings("ignore", module="pyogrio")
        facts, _, blobs, columns = raw.read(place, datetime_as_string=True, **options)
    count = len(blobs) if blobs is not None else len(columns[0]) if len(columns) else 0
    limits.check_shape(count, len(columns))
    table = pd.DataFrame(dict(enumerate(columns)), index=pd.RangeIndex(count))
    for k, (name, kind) in enumerate(zip(facts["fields"], facts["dtypes"], strict=True)):
        if str(kind).startswith("datetime"):
            table[k] = stored_times(table[k].rename(name))
    table.columns = pd.Index(facts["fields"].tolist())
    return Layer(table, None if blobs is None else _shapes(blobs), facts["crs"])


def _shapes(blobs: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        shapes = shapely.from_wkb(blobs, on_invalid="ignore")
        broken = shapely.is_missing(shapes)
        shapes[broken] = shapely.from_wkb(blobs[broken], on_invalid="fix")
    closed = broken & ~shapely.is_missing(shapes)
    if closed.any():
        notify(
            f"Open rings were closed in {counted(int(closed.sum()), 'shape')}: "
            f"{rows_named(pd.RangeIndex(len(shapes)), closed)}."
        )
    return shapes


def placed(
    table: pd.DataFrame, shapes: np.ndarray | None, crs: CRS | DataError | None, **facts: Any
) -> Parsed:
    """Put a table and its shapes together. ``crs`` may be the reason why there is none."""
    if shapes is None:
        return Parsed(table, **facts)
    corners, rows = shapely.get_coordinates(shapes, return_index=True)
    shapes[rows[~np.isfinite(corners).all(axis=1)]] = None
    table = table.rename(columns={"geometry": "geometry_text"})
    if isinstance(crs, DataError):
        return Parsed(gpd.GeoDataFrame(table, geometry=shapes), crs_fault=crs, **facts)
    return Parsed(gpd.GeoDataFrame(table, geometry=shapes, crs=crs), **facts)
