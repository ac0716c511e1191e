"""Giving a plain table of cases its polygons or centroids."""

from typing import Any

import geopandas as gpd

from ...core._messages import DataError, first_few
from .._reading import find_column, join, open_source, propose_keys, read


def placed(table: Any, places: Any, region: Any = None) -> tuple[gpd.GeoDataFrame, Any]:
    """Give each row its place, and add a row for each place that has none. Name the key too."""
    shapes, raw = read(places), open_source(table)
    if shapes.index.name is not None and shapes.index.name not in shapes:
        shapes = shapes.reset_index()
    rows = raw.frame
    region = None if region is None else find_column(rows, region)
    key, region = propose_keys(shapes, rows, None, region)
    key = region if key is None and region in shapes else key
    if key is None or region is None:
        raise DataError(
            f"No column of the places ({first_few(shapes.columns, 8)}) holds the regions of the "
            "cases. Give both a column of the same codes, and name it as region."
        )
    # The table's own columns keep their names, since the settings call them so.
    twice = [name for name in shapes if name in rows and name not in (key, shapes.geometry.name)]
    if twice or key != region:
        shapes = shapes.drop(columns=twice).rename(columns={key: region})
    return join(shapes, raw, region, repeated="keep"), region
