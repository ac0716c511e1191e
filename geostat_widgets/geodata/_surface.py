"""Results on a mesh."""

from collections.abc import Mapping
from dataclasses import dataclass

from pyproj import CRS

from ..core._arrays import FloatArray
from ._mesh import Mesh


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

    def __getitem__(self, name: str) -> FloatArray:
        return self._mesh.to_grid(self._values[name])

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("_") or name not in self._values:
            raise AttributeError(f"A surface has no {name!r}.")
        return self[name]

    def __repr__(self) -> str:
        return f"<Surface of {len(self.x)} × {len(self.y)} cells: {', '.join(self._values)}>"
