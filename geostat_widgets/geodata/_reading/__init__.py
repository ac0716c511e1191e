"""Reading the tables and layers that people bring."""

from typing import Any

import geopandas as gpd
import pandas as pd

from ...core._messages import DataError
from .columns import coordinate_pairs, find_column, is_degrees, value_columns

__all__ = ["find_column", "read", "value_columns"]


def read(
    source: Any, *, x: Any = None, y: Any = None, crs: Any = None, layer: Any = None
) -> gpd.GeoDataFrame:
    """Read a table or a layer as a GeoDataFrame."""
    if isinstance(source, gpd.GeoDataFrame) and x is None and y is None:
        return source.copy() if crs is None else source.set_crs(crs, allow_override=True)
    table = source if isinstance(source, pd.DataFrame) else pd.read_csv(source)
    if x is None or y is None:
        pairs = coordinate_pairs(table.columns)
        if not pairs:
            raise DataError("No coordinate columns were found. Name them with x= and y=.")
        x, y = pairs[0]
    x, y = find_column(table, x), find_column(table, y)
    crs = crs or (4326 if is_degrees(x) else None)
    frame = gpd.GeoDataFrame(table.copy(), geometry=gpd.points_from_xy(table[x], table[y]), crs=crs)
    frame.attrs = {**table.attrs, "coordinates": (x, y)}
    return frame
