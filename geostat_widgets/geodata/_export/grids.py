"""A surface as an xarray Dataset, as raster files, and as a table of cells."""

import re
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from .._frame import WGS84
from .._gridded import Gridded, contents
from .._mesh import Mesh
from .grid_mapping import grid_mapping

if TYPE_CHECKING:
    import xarray as xr


def to_dataset(surface: Gridded) -> "xr.Dataset":
    import xarray as xr

    crs, (mesh, values) = surface.crs, contents(surface)
    coordinates: dict[str, Any] = {
        axis: (axis, centres, _axis_attributes(mesh, axis))
        for axis, centres in zip("xy", mesh.axes, strict=True)
    }
    if crs is not None:
        coordinates["spatial_ref"] = ((), np.int32(0), grid_mapping(mesh, crs))
    link = {} if crs is None else {"grid_mapping": "spatial_ref"}
    grids = {
        name: (("y", "x"), surface[name], {"long_name": surface.titles.get(name, name), **link})
        for name in values
    }
    return xr.Dataset(grids, coordinates, {"Conventions": "CF-1.8"})


def _axis_attributes(mesh: Mesh, axis: str) -> dict[str, str]:
    if mesh.geographic:
        name, towards = ("longitude", "east") if axis == "x" else ("latitude", "north")
        return {"axis": axis.upper(), "standard_name": name, "units": f"degrees_{towards}"}
    unit = {} if mesh.crs is None else {"units": "m"}
    return {"axis": axis.upper(), "standard_name": f"projection_{axis}_coordinate", **unit}


def netcdf(surface: Gridded, _name: str) -> bytes:
    dataset = to_dataset(surface)
    # SciPy writes classic NetCDF with no further library, but its names must be plain.
    plain = {
        name: f"grid_{k}"
        for k, name in enumerate(dataset.data_vars, start=1)
        if not re.fullmatch(r"[A-Za-z]\w*", str(name), re.ASCII)
    }
    no_gaps = {axis: {"_FillValue": None} for axis in "xy"}
    return bytes(dataset.rename(plain).to_netcdf(engine="scipy", encoding=no_gaps))


def geotiff(surface: Gridded, _name: str) -> bytes:
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    mesh, values = contents(surface)
    rows, columns = mesh.inside.shape
    (west, south), (dx, dy) = mesh.origin, mesh.step
    with MemoryFile() as file:
        with file.open(
            driver="GTiff",
            width=columns,
            height=rows,
            count=len(values),
            dtype="float64",
            nodata=np.nan,
            crs=None if mesh.crs is None else mesh.crs.to_wkt(),
            transform=Affine(dx, 0, west, 0, -dy, south + rows * dy),
            compress="deflate",
            interleave="band",
        ) as raster:
            for band, name in enumerate(values, start=1):
                raster.write(surface[name][::-1], band)
                raster.set_band_description(band, name)
                raster.update_tags(band, long_name=surface.titles.get(name, name))
        return bytes(file.read())


def to_cells(surface: Gridded) -> gpd.GeoDataFrame:
    mesh, _ = contents(surface)
    return gpd.GeoDataFrame(_cell_table(surface, {}), geometry=mesh.polygons(), crs=mesh.crs)


def to_centres(surface: Gridded) -> pd.DataFrame:
    """Give the cells by their centres: in the data's own x and y, and in degrees if they can."""
    mesh, _ = contents(surface)
    frame = mesh.frame
    places: dict[str, Any] = {}
    if frame.source_crs is None or not frame.source_crs.is_geographic:
        places["x"], places["y"] = frame.to_crs(mesh.centres, frame.source_crs).T
    if frame.crs is not None:
        east, north = (
            mesh.native_centres if mesh.geographic else frame.to_crs(mesh.centres, WGS84)
        ).T
        places["longitude"] = np.where(np.abs(east) > 180, (east + 180) % 360 - 180, east)
        places["latitude"] = north
    return _cell_table(surface, places)


def _cell_table(surface: Gridded, places: dict[str, Any]) -> pd.DataFrame:
    mesh, values = contents(surface)
    codes = mesh.codes()
    return pd.DataFrame({**({} if codes is None else {"mesh_code": codes}), **places, **values})
