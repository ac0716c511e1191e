"""CSV that a spreadsheet opens as it is meant: in UTF-8, and with no text run as a formula."""

import re
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from .._frame import WGS84
from .._gridded import Gridded
from .columns import distinct, flattened
from .grids import to_centres
from .layers import is_on_earth

# Where the list separator is a semicolon, a spreadsheet starts new cells inside ours.
_FORMULA = re.compile(
    r"""(?:^|(?<=[;\t\r\n]))(?=[ \u3000"]*[=+\-@＝＋－＠])(?![+-]?[0-9.]+\Z)|^(?=[\t\r\n])"""
)


def inert(text: str) -> str:
    """Put an apostrophe before whatever could start a formula.

    >>> inert("=1+1"), inert("-3.5"), inert("a-b")
    ("'=1+1", '-3.5', 'a-b')
    """
    return _FORMULA.sub("'", text)


def csv(result: Gridded | pd.DataFrame, _name: str) -> bytes:
    table = flattened(to_centres(result) if isinstance(result, Gridded) else result)
    if isinstance(result, gpd.GeoDataFrame) and result.active_geometry_name in result:
        _add_coordinates(table, result.geometry, bool(result.attrs.get("located")))
    for name in table.columns[table.dtypes.map(lambda kind: kind.kind == "O").to_numpy(bool)]:
        # A text that every row repeats is checked once.
        table[name] = table[name].map(cache(inert), na_action="ignore")
    table.columns = pd.Index([inert(name) for name in table.columns])
    # Without the byte-order mark, Excel reads the file in the computer's old code page.
    return table.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")


def _add_coordinates(table: pd.DataFrame, places: gpd.GeoSeries, always: bool) -> None:
    """Locate points. An outline can be longer than a spreadsheet's cell, so those are left out.

    Areas that no text tells apart get a point inside each, and others if that is ``always`` wanted.
    """
    shapes = np.array(places.values)
    if are_areas := (shapely.get_type_id(shapes) > 0).any():
        texts = (column for _, column in table.items() if column.dtype.kind == "O")
        if not always and len(table) > 1 and any(column.is_unique for column in texts):
            return
        shapes = shapely.point_on_surface(shapes)
    shapes[shapely.is_empty(shapes)] = None
    names = ("longitude", "latitude") if places.crs and places.crs.is_geographic else ("x", "y")
    columns = dict(zip(names, (shapely.get_x(shapes), shapely.get_y(shapes)), strict=True))
    if are_areas and "x" in columns and is_on_earth(places.crs):
        # A mesh may lie in a plane of our own, which a CSV cannot describe.
        degrees = gpd.GeoSeries(shapes, crs=places.crs).to_crs(WGS84)
        columns |= {"longitude": degrees.x.to_numpy(), "latitude": degrees.y.to_numpy()}
    for name, values in columns.items():
        if name not in table or not table[name].astype(object).equals(
            pd.Series(values, dtype=object)
        ):
            table[distinct([name], table.columns)[0]] = values
