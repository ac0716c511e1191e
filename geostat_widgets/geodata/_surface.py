"""Results on a mesh."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import geopandas as gpd
from pyproj import CRS

from ..core._arrays import FloatArray
from ._mesh import Mesh

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Surface:
    """Named grids on one mesh, such as ``surface["prediction"]`` or ``surface.prediction``.

    Each is (len(y), len(x)), from south to north, with NaN outside the area covered.
    """

    _mesh: Mesh
    _values: Mapping[str, FloatArray]
    titles: Mapping[str, str]
    """What each grid holds, with its unit."""

    @property
    def x(self) -> FloatArray:
        """The centres of the columns, in `crs`."""
        return self._mesh.axes[0]

    @property
    def y(self) -> FloatArray:
        """The centres of the rows, in `crs`."""
        return self._mesh.axes[1]

    @property
    def crs(self) -> CRS | None:
        return self._mesh.crs

    def to_xarray(self) -> "xr.Dataset":
        """Give the grids on the dimensions y and x, with the CRS in ``spatial_ref``."""
        from ._export.grids import to_dataset

        return to_dataset(self)

    def to_geodataframe(self) -> gpd.GeoDataFrame:
        """Give one polygon for each cell covered, with a ``mesh_code`` on Japan's standard mesh."""
        from ._export.grids import to_cells

        return to_cells(self)

    def to_file(self, path: str | os.PathLike[str]) -> None:
        """Write a .tif, .nc, .gpkg, .geojson or .csv file, whole or not at all."""
        from ._export import write

        write(self, path)

    def __getitem__(self, name: str) -> FloatArray:
        return self._mesh.to_grid(self._values[name])

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(f"A surface has no {name!r}.")
        return self[name]

    def __repr__(self) -> str:
        return f"<Surface of {len(self.x)} × {len(self.y)} cells: {', '.join(self._values)}>"
