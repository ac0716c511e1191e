"""Shapes with their values, as GeoPackage, GeoJSON and KML."""

import io
import re
import warnings
from typing import Any

import geopandas as gpd
import numpy as np
from pyproj import CRS

from .._frame import WGS84
from .._gridded import Gridded
from .columns import flattened
from .grids import to_cells


def is_on_earth(crs: CRS | None) -> bool:
    return crs is not None and (crs.is_geographic or crs.is_projected)


def geopackage(result: Gridded | gpd.GeoDataFrame, name: str) -> bytes:
    layer = _as_layer(result, ("fid", "geom"))
    # Older GIS warn about any later version, and these layers use nothing newer.
    return _written(layer, name, "GPKG", dataset_options={"VERSION": "1.2"})


def geojson(result: Gridded | gpd.GeoDataFrame, name: str) -> bytes:
    layer = _as_layer(result, ()).to_crs(WGS84)
    # The standard has GDAL wind the rings its way, and cut shapes at the 180th meridian.
    options = {"RFC7946": "YES", "COORDINATE_PRECISION": "9"}
    return _written(layer, name, "GeoJSON", layer_options=options)


def kml(result: gpd.GeoDataFrame, name: str) -> bytes:
    # Google Earth would show a description as HTML.
    layer = _as_layer(result, ("description",)).to_crs(WGS84)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Longitude .* has been modified")
        return _written(layer, name, "KML")


def _as_layer(result: Gridded | gpd.GeoDataFrame, reserved: tuple[str, ...]) -> gpd.GeoDataFrame:
    layer = to_cells(result) if isinstance(result, Gridded) else result
    table = flattened(layer, ("geometry", *reserved))
    return gpd.GeoDataFrame(table, geometry=np.asarray(layer.geometry.values), crs=layer.crs)


def _written(layer: gpd.GeoDataFrame, name: str, driver: str, **options: Any) -> bytes:
    import pyogrio

    content = io.BytesIO()
    name = re.sub(r"^(?i:gpkg|sqlite)|\W", "_", name).strip("_") or "layer"
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.write_dataframe(layer, content, layer=name, driver=driver, **options)
    return content.getvalue()
