"""Results on a mesh."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import geopandas as gpd

from ..core._arrays import FloatArray, as_choice
from ..core._brief import brief, html_table
from ._contours import as_levels, contour_bands, contour_lines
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

    def contours(
        self, levels: float | Iterable[float], *, of: str | None = None, filled: bool = False
    ) -> gpd.GeoDataFrame:
        """Give the lines on which a grid has the ``levels``, in `crs`: a row for each line.

        ``of`` names the grid; by default it is the first, such as the prediction. With ``filled``,
        give the bands between the levels, with their ``lower`` and ``upper`` ends.
        """
        name = next(iter(self._values)) if of is None else as_choice(of, "of", tuple(self._values))
        trace = contour_bands if filled else contour_lines
        return trace(self._mesh, self._values[name], as_levels(levels))

    def to_file(self, path: str | os.PathLike[str]) -> None:
        """Write a .tif, .nc, .gpkg, .geojson or .csv file, whole or not at all."""
        write(self, path)

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(f"A surface has no {name!r}.")
        return self[name]

    def __repr__(self) -> str:
        return f"<Surface of {len(self.x)} × {len(self.y)} cells: {', '.join(self._values)}>"

    def _repr_html_(self) -> str:
        title = f"Surface of {len(self.x)} × {len(self.y)} cells"
        return html_table(title, ((name, brief(self[name])) for name in self._values))
