"""A raster whose bands explain a variable, such as an elevation model."""

import os
from collections.abc import Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from pathlib import PureWindowsPath
from typing import Any, Self

import numpy as np
import shapely
from pyproj import CRS

from ..core._arrays import FloatArray
from ..core._messages import DataError, collecting_notices, first_few
from ._frame import WGS84, Frame
from ._mesh import MOST_CELLS, Mesh
from ._overlay import Raster, band_names, is_raster
from ._reading import Upload

_MOST_BANDS = 16


@dataclass(frozen=True, eq=False, repr=False)
class Covariates:
    """Named bands. ``file`` is the path or the upload's name that they were read from."""

    bands: dict[str, Raster]
    file: str | None = None
    uploaded: bool = False

    @staticmethod
    def takes(source: Any) -> bool:
        if isinstance(source, dict):
            return source.keys() == {"bands", "file"}
        return isinstance(source, Covariates) or is_raster(source)

    @classmethod
    def of(cls, source: Any) -> "Covariates":
        """Take whatever `Raster` does, an xarray Dataset of several grids, or `as_plain`'s dict."""
        if isinstance(source, Covariates):
            return source
        if isinstance(source, dict):
            return cls._from_plain(source)
        if hasattr(source, "data_vars"):
            return cls(_variables_of(source))
        uploaded, is_path = isinstance(source, Upload), isinstance(source, str | os.PathLike)
        file = source.name if uploaded else os.fsdecode(source) if is_path else None
        own = file or getattr(source, "name", None) or "raster"
        stem = str(own) if hasattr(source, "dims") else PureWindowsPath(str(own)).stem
        if hasattr(source, "seek"):
            source = source.read()
        titles, bands = band_names(source), {}
        if len(titles) > _MOST_BANDS:
            raise DataError(f"The raster has over {_MOST_BANDS} bands. Keep those of the drift.")
        for number, title in enumerate(titles, start=1):
            name = title or (stem if len(titles) == 1 else f"{stem} {number}")
            with collecting_notices() if len(titles) > 1 else nullcontext():
                bands[f"{name} {number}" if name in bands else name] = Raster.of(source, number)
        return cls(bands, file, uploaded)

    @classmethod
    def _from_plain(cls, plain: dict[str, Any]) -> Self:
        bands, file = plain["bands"], plain.get("file")
        if not isinstance(bands, dict) or {type(band) for band in bands.values()} != {tuple}:
            raise DataError("The raster is damaged. Open it again from its file.")
        bands = {str(name): Raster.of(band) for name, band in bands.items()}
        return cls(bands, None if file is None else str(file), uploaded=True)

    def as_plain(self) -> dict[str, Any]:
        """Give values that can be saved, without the folders of this computer."""
        file = self.file and PureWindowsPath(self.file).name
        return {"bands": {name: tuple(band) for name, band in self.bands.items()}, "file": file}

    @property
    def columns(self) -> list[str]:
        return list(self.bands)

    @property
    def first(self) -> Raster:
        return next(iter(self.bands.values()))

    def chosen(self, names: Sequence[Any]) -> list[str]:
        """Find the band of each name. One band alone goes by any name."""
        if len(names) == len(self.bands) == 1:
            return self.columns
        known = {name.casefold(): name for name in self.bands}
        if absent := [name for name in names if str(name).casefold() not in known]:
            raise DataError(
                f"The raster has no band {first_few(absent)}, so the drift is unknown on the "
                f"map. Choose from: {first_few(self.bands, _MOST_BANDS)}."
            )
        return [known[str(name).casefold()] for name in names]

    def at(self, frame: Frame, xy: FloatArray, names: Sequence[Any]) -> FloatArray:
        """Give the (n, names) values of the pixels that hold points of the plane, or NaN."""
        return np.column_stack([_pixels(self.bands[n], frame, xy) for n in self.chosen(names)])

    def edge(self, frame: Frame) -> FloatArray:
        """Give points of the plane around the raster."""
        corners = shapely.get_coordinates(self.first.footprint().geometry.values)
        xy = frame.from_crs(corners, _crs_of(self.first, frame))
        return xy[np.isfinite(xy).all(axis=1)]

    def mesh(self, frame: Frame) -> Mesh | None:
        """Give the pixels with a value as a mesh, if they are few enough and lie as one would."""
        raster = self.first
        (a, b, x, d, e, y), crs = raster.transform, _crs_of(raster, frame)
        geographic = crs is not None and crs.equals(WGS84, ignore_axis_order=True)
        fits = geographic or (crs == frame.crs and not frame.chords)
        if b or d or a < 0 or not fits or raster.values.size > MOST_CELLS:
            return None
        inside = np.isfinite(raster.values[:: 1 if e > 0 else -1])
        south = min(y, y + e * len(inside))
        mesh = Mesh(frame, (x, south), (a, abs(e)), inside, geographic)
        return mesh.keeping(np.isfinite(mesh.centres).all(axis=1))

    def __repr__(self) -> str:
        rows, columns = self.first.values.shape
        return f"<Raster of {columns} × {rows} pixels: {', '.join(self.bands)}>"


def _variables_of(dataset: Any) -> dict[str, Raster]:
    grids = [name for name, grid in dataset.data_vars.items() if grid.ndim > 1]
    if not grids:
        raise DataError("The xarray Dataset holds no grid. Give one with x and y, or lon and lat.")
    # Each goes as a Dataset, which keeps the variable that describes the CRS.
    return {str(name): Raster.of(dataset.drop_vars(set(grids) - {name})) for name in grids}


def _crs_of(raster: Raster, frame: Frame) -> CRS | None:
    """A raster with no CRS is in the data's, and so is any raster beside data with none."""
    if frame.crs is None:
        return None
    return frame.source_crs if raster.crs is None else CRS.from_wkt(raster.crs)


def _pixels(raster: Raster, frame: Frame, xy: FloatArray) -> FloatArray:
    (a, b, x, d, e, y), crs = raster.transform, _crs_of(raster, frame)
    rows, columns = raster.values.shape
    with np.errstate(invalid="ignore"):
        offset = frame.to_crs(xy, crs) - (x, y)
        if crs is not None and crs.is_geographic:
            middle = (a * columns + b * rows) / 2
            offset[:, 0] -= 360 * np.rint((offset[:, 0] - middle) / 360)
        place = offset @ np.linalg.inv([[a, d], [b, e]])
    within = ((place > -1e-6) & (place < (columns + 1e-6, rows + 1e-6))).all(axis=1)
    # A way through another CRS must not move a point on an edge into the pixel before.
    column, row = np.clip(place[within] + 1e-7, 0, (columns - 1, rows - 1)).astype(np.int64).T
    values = np.full(len(xy), np.nan)
    values[within] = raster.values[row, column]
    return values
