"""Results as files. A new format needs a function that gives its bytes, and a line in `FORMATS`."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from ...core._atomic import write_atomically
from ...core._messages import DataError, first_few
from .._gridded import Gridded
from . import grids, layers, text
from .columns import distinct
from .grids import to_cells, to_centres, to_dataset


@dataclass(frozen=True)
class Format:
    title: str
    suffixes: tuple[str, ...]
    media_type: str
    help: str
    takes: tuple[type, ...]
    encode: Callable[[Any, str], bytes]
    """Takes the result and a name for its layer."""
    needs_crs: bool = False

    def suits(self, result: object) -> bool:
        if not isinstance(result, self.takes):
            return False
        return not self.needs_crs or layers.is_on_earth(getattr(result, "crs", None))


_MAPPED = (Gridded, gpd.GeoDataFrame)
FORMATS = (
    Format(
        "GeoTIFF",
        (".tif", ".tiff"),
        "image/tiff",
        "A raster for a GIS, with one band for each grid.",
        (Gridded,),
        grids.geotiff,
    ),
    Format(
        "NetCDF",
        (".nc",),
        "application/x-netcdf",
        "Grids for xarray, R's terra and climate tools.",
        (Gridded,),
        grids.netcdf,
    ),
    Format(
        "GeoPackage",
        (".gpkg",),
        "application/geopackage+sqlite3",
        "Shapes and their values for a GIS.",
        _MAPPED,
        layers.geopackage,
    ),
    Format(
        "GeoJSON",
        (".geojson", ".json"),
        "application/geo+json",
        "Shapes and their values for a web map, in longitude and latitude.",
        _MAPPED,
        layers.geojson,
        needs_crs=True,
    ),
    Format(
        "KML",
        (".kml",),
        "application/vnd.google-earth.kml+xml",
        "Shapes and their values for Google Earth.",
        (gpd.GeoDataFrame,),
        layers.kml,
        needs_crs=True,
    ),
    Format(
        "CSV",
        (".csv",),
        "text/csv",
        "A table for a spreadsheet.",
        (Gridded, pd.DataFrame),
        text.csv,
    ),
)


def formats_for(result: object) -> tuple[Format, ...]:
    return tuple(format_ for format_ in FORMATS if format_.suits(result))


def to_bytes(result: object, name: str) -> bytes:
    """Give the content of a file called ``name``, whose suffix chooses the format.

    >>> to_bytes(pd.DataFrame({"note": ["=1+1"], "z": [-2]}), "a.csv").decode("utf-8-sig").split()
    ['note,z', "'=1+1,-2"]
    """
    stem, suffix = Path(name).stem, Path(name).suffix.lower()
    for format_ in FORMATS:
        if suffix in format_.suffixes and isinstance(result, format_.takes):
            if not format_.suits(result):
                raise DataError(
                    f"{format_.title} is in longitude and latitude, and these data have no CRS. "
                    "Choose GeoPackage or CSV, or give the data their CRS."
                )
            return format_.encode(result, stem)
    usable = first_few(format_.suffixes[0] for format_ in formats_for(result))
    raise DataError(f"This result cannot be written as {name!r}. End the name in one of {usable}.")


def write(result: object, path: str | os.PathLike[str]) -> None:
    write_atomically(path, to_bytes(result, Path(path).name))
