"""Rasters: reading one band, and averaging it over the cells of a mesh."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from pathlib import Path
from typing import Any, NamedTuple, Self

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError

from ...core._arrays import FloatArray, as_count
from ...core._messages import DataError, counted, notify, warn
from .._gridded import contents
from .._mesh import Mesh
from .._reading import MOST_CELLS, Upload, as_file, embedded_crs, is_sealed
from .._surface import Surface

# Other drivers, VRT above all, can name further files and addresses to read.
_SIGNATURES = {
    **dict.fromkeys([b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"], "GTiff"),
    **dict.fromkeys([b"ncol", b"NCOL", b"Ncol", b"NCol"], "AAIGrid"),
}
_TOO_LARGE = f"The raster is over the limit of {MOST_CELLS:,} pixels. Crop or coarsen it."
_CRS_KEYS = {"crs_wkt", "spatial_ref", "grid_mapping_name"}
_KILOMETRES = ("km", "kilometer", "kilometers", "kilometre", "kilometres")


class Raster(NamedTuple):
    """One band with NaN for gaps, the six affine terms from (column, row) to x and y, and WKT."""

    values: FloatArray
    transform: tuple[float, ...]
    crs: str | None

    @classmethod
    def of(cls, source: Any, band: int = 1) -> Self:
        """Take a GeoTIFF or ASCII grid, an open rasterio dataset, a DataArray or a `Surface`."""
        band = as_count(band, "band")
        if isinstance(source, tuple):
            return cls(*_from_tuple(source))
        if isinstance(source, Surface):
            name = list(source.titles)[_checked_band(band, len(source.titles)) - 1]
            mesh, _ = contents(source)
            (x, y), (dx, dy) = mesh.origin, mesh.step
            return cls(
                source[name], (dx, 0, x, 0, dy, y), source.crs.to_wkt() if source.crs else None
            )
        if hasattr(source, "dims"):
            return cls(*_from_array(source))
        if hasattr(source, "dataset_mask"):
            return cls(*_from_dataset(source, band))
        with _opened(source) as dataset:
            return cls(*_from_dataset(dataset, band))

    def footprint(self) -> gpd.GeoDataFrame:
        """Give the raster's outline as a layer."""
        rows, columns = self.values.shape
        outline = shapely.segmentize(shapely.box(0, 0, columns, rows), max(rows, columns) / 50)
        a, b, x, d, e, y = self.transform
        placed = shapely.transform(outline, lambda at: at @ [[a, d], [b, e]] + [x, y])
        return gpd.GeoDataFrame(geometry=[placed], crs=self.crs)

    def positive_pixels(self, name: str) -> gpd.GeoDataFrame:
        """Give the centres of the pixels above 0, with their values in a column."""
        rows, columns = np.nonzero(self.values > 0)
        a, b, x, d, e, y = self.transform
        xy = (np.column_stack([columns, rows]) + 0.5) @ [[a, d], [b, e]] + [x, y]
        values = {name: self.values[rows, columns]}
        return gpd.GeoDataFrame(values, geometry=shapely.points(xy), crs=self.crs)

    def mean_on(self, mesh: Mesh) -> FloatArray:
        """Average the pixels over each cell in use, by the area that they have in common."""
        means = self._warped(mesh)
        if self.crs is not None and CRS.from_wkt(self.crs).is_geographic:
            # Raster and mesh may count longitude from different ends of the map.
            for turn in (-360, 360):
                if np.isnan(means).any():
                    turned = self._warped(mesh, turn)
                    means = np.where(np.isnan(means), turned, means)
        return means

    def _warped(self, mesh: Mesh, turn: float = 0) -> FloatArray:
        from rasterio import Affine
        from rasterio.warp import Resampling, reproject

        # Without a CRS on both sides, both are in one plane, and any name for it will do.
        theirs = mesh.crs.to_wkt() if mesh.crs else "EPSG:3857"
        ours = theirs
        if mesh.crs and mesh.frame.source_crs:
            ours = self.crs or mesh.frame.source_crs.to_wkt()
        (x, y), (dx, dy) = mesh.origin, mesh.step
        a, b, left, d, e, top = self.transform
        means = np.full(mesh.inside.shape, np.nan)
        # GDAL stretches the outermost pixels over a cell that sticks out, unless gaps ring them.
        reproject(
            np.pad(self.values, 1, constant_values=np.nan),
            means,
            src_transform=Affine(a, b, left + turn - a - b, d, e, top - d - e),
            src_crs=ours,
            src_nodata=np.nan,
            dst_transform=Affine(dx, 0, x, 0, -dy, y + dy * len(means)),
            dst_crs=theirs,
            dst_nodata=np.nan,
            resampling=Resampling.average,
            tolerance=0,
        )
        return means[::-1][mesh.inside]


def is_raster(source: Any) -> bool:
    """Tell a raster from a table or a layer, by its type or its first bytes."""
    if isinstance(source, gpd.GeoDataFrame | gpd.GeoSeries) or hasattr(source, "iloc"):
        return False
    if isinstance(source, Raster | Surface) or hasattr(source, "dims"):
        return True
    return hasattr(source, "dataset_mask") or _head(source) in _SIGNATURES


def band_names(source: Any) -> list[str]:
    """List the bands of what `Raster.of` takes. A band with no name has an empty one."""
    if isinstance(source, Surface):
        return list(source.titles)
    if isinstance(source, tuple) or hasattr(source, "dims"):
        return [""]
    with nullcontext(source) if hasattr(source, "dataset_mask") else _opened(source) as dataset:
        if dataset.width * dataset.height * dataset.count > MOST_CELLS:
            raise DataError(_TOO_LARGE)
        return [name or "" for name in dataset.descriptions]


def _head(source: Any) -> bytes:
    if isinstance(source, Upload):
        source = source.content
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source[:4])
    try:
        if isinstance(source, str | os.PathLike):
            with Path(source).expanduser().open("rb") as stream:
                return stream.read(4)
        start = source.tell()
        head = source.read(4)
        source.seek(start)
        return head
    except (AttributeError, OSError, ValueError):
        return b""


def _checked_band(band: int, count: int) -> int:
    if band > count:
        raise DataError(f"There is no band {band}: the raster has {counted(count, 'band')}.")
    if count > 1 and band == 1:
        notify(f"The first of the raster's {count} bands is used. Choose another with band.")
    return band


def _from_tuple(parts: tuple[Any, ...]) -> tuple[Any, ...]:
    try:
        values, transform, crs = parts
        values, (a, b, x, d, e, y) = np.asarray(values, dtype=np.float64), map(float, transform)
        if (
            values.ndim != 2
            or not values.size
            or not np.isfinite([x, y, 1 / (a * e - b * d)]).all()
        ):
            raise ValueError
        # GDAL would take other text for the name of a file.
        wkt = None if crs is None else embedded_crs(crs, trusted=not is_sealed()).to_wkt()
        return values, (a, b, x, d, e, y), wkt
    except (TypeError, ValueError, ZeroDivisionError, CRSError):
        raise DataError("The raster is damaged. Open it again from its file.") from None


@contextmanager
def _opened(source: Any) -> Iterator[Any]:
    import rasterio

    file = as_file(source)
    driver = _SIGNATURES.get(file.content[:4])
    if driver is None:
        raise DataError(f"{file.name} is no GeoTIFF or ASCII grid. Save it as one of those.")
    try:
        with ExitStack() as stack, warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            place = file.path or stack.enter_context(rasterio.MemoryFile(file.content)).name
            yield stack.enter_context(rasterio.open(place, driver=driver))
    except rasterio.errors.RasterioError:
        raise DataError(f"{file.name} is a damaged raster. Save it again as GeoTIFF.") from None


def _from_dataset(dataset: Any, band: int) -> tuple[Any, ...]:
    if dataset.width * dataset.height > MOST_CELLS:
        raise DataError(_TOO_LARGE)
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise DataError("The raster does not say where it lies. Georeference it first.")
    stored = dataset.read(_checked_band(band, dataset.count), masked=True, out_dtype=np.float64)
    values = stored.filled(np.nan) * dataset.scales[band - 1] + dataset.offsets[band - 1]
    values[np.isinf(values)] = np.nan
    return values, tuple(dataset.transform)[:6], dataset.crs.to_wkt() if dataset.crs else None


def _from_array(array: Any) -> tuple[Any, ...]:
    if hasattr(array, "data_vars"):
        # A Dataset, unlike one of its variables, still holds the variable that describes the CRS.
        array = array.set_coords([n for n, v in array.items() if _CRS_KEYS & v.attrs.keys()])
        grids = [each for each in array.data_vars.values() if each.ndim > 1]
        array = grids[0] if len(grids) == 1 else array
    array = array.squeeze()
    for x, y in (("x", "y"), ("lon", "lat"), ("longitude", "latitude")):
        if set(array.dims) == {x, y} <= set(array.coords) and hasattr(array, "dtype"):
            break
    else:
        raise DataError(
            "A raster from xarray must be a DataArray with coordinates x and y, or lon and lat, "
            f"and no other dimension; this has {', '.join(map(str, array.dims))}. Select a slice."
        )
    axes = [np.asarray(array[name], dtype=np.float64) for name in (x, y)]
    dx, dy = steps = [float(np.diff(axis).mean()) for axis in axes]
    for axis, step in zip(axes, steps, strict=True):
        if not np.abs(np.diff(axis) - step).max() < 0.01 * abs(step):
            raise DataError("The array's coordinates are not evenly spaced. Resample it first.")
    crs = _array_crs(array, in_degrees=x != "x")
    values = np.array(array.transpose(y, x), dtype=np.float64)
    values[np.isinf(values) | (values == array.attrs.get("_FillValue", np.nan))] = np.nan
    transform = (dx, 0.0, float(axes[0][0]) - dx / 2, 0.0, dy, float(axes[1][0]) - dy / 2)
    # CF lets a projected grid count in kilometres.
    if crs and crs.is_projected and array[x].attrs.get("units") in _KILOMETRES:
        scale = 1000 / crs.axis_info[0].unit_conversion_factor
        return values, tuple(scale * term for term in transform), crs.to_wkt()
    return values, transform, crs and crs.to_wkt()


def _array_crs(array: Any, *, in_degrees: bool) -> CRS | None:
    """Follow CF's ``grid_mapping`` to the coordinate that describes the CRS."""
    link = str(array.attrs.get("grid_mapping") or array.encoding.get("grid_mapping") or "")
    # Its long form lists several, as in "crs: x y wgs84: lat lon".
    groups = re.findall(r"(\S+):((?:\s+[^\s:]+(?=\s|$))*)", link)
    named = [name for name, axes in groups if set(axes.split()) >= set(array.dims)] or [link]
    # Arithmetic drops the attributes, but keeps the coordinate.
    likely = [name for name, each in array.coords.items() if _CRS_KEYS & each.attrs.keys()]
    name = next((name for name in (*named, *likely) if name in likely), None)
    try:
        if name is not None:
            return CRS.from_cf(dict(array.coords[name].attrs))
        if array.attrs.get("crs"):
            return CRS.from_user_input(array.attrs["crs"])
    except (CRSError, KeyError, ValueError):
        warn("The array's CRS cannot be read, so it is taken to be that of the other data.")
        return None
    if link and not in_degrees:
        warn(
            f"The array's CRS is in the variable {named[0]!r}, which it does not carry, so it is "
            'taken to be that of the other data. Open the file with decode_coords="all".'
        )
    return CRS.from_epsg(4326) if in_degrees else None
