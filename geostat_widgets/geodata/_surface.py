"""Results on a mesh."""

import os
from dataclasses import dataclass
from typing import TYPE_CHECKING

import geopandas as gpd

from ..core._arrays import FloatArray
from ._export import to_cells, to_dataset, write
from ._gridded import Gridded

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True, eq=False, repr=False)
class Surface(Gridded):
    """Named grids on one mesh, such as ``surface["prediction"]`` or ``surface.prediction``.

    Each is (len(y), len(x)), from south to north, with NaN outside the area covered.
    """

    def to_xarray(self) -> "xr.Dataset":
        """Give the grids on the dimensions y and x, with the CRS in ``spatial_ref``."""
        return to_dataset(self)

    def to_geodataframe(self) -> gpd.GeoDataFrame:
        """Give one polygon for each cell covered, with a ``mesh_code`` on Japan's standard mesh."""
        return to_cells(self)

    def to_file(self, path: str | os.PathLike[str]) -> None:
        """Write a .tif, .nc, .gpkg, .geojson or .csv file, whole or not at all."""
        write(self, path)

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(f"A surface has no {name!r}.")
        return self[name]

    def __repr__(self) -> str:
        return f"<Surface of {len(self.x)} × {len(self.y)} cells: {', '.join(self._values)}>"
