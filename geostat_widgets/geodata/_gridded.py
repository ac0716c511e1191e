"""Named values on a mesh: a surface, less its ways out to other libraries and files."""

from collections.abc import Mapping
from dataclasses import dataclass

from pyproj import CRS

from ..core._arrays import FloatArray
from ._mesh import Mesh


@dataclass(frozen=True, eq=False, repr=False)
class Gridded:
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


def contents(surface: Gridded) -> tuple[Mesh, Mapping[str, FloatArray]]:
    """Give back what a surface is made of: its mesh, and each grid's values in the cells in use."""
    match surface:
        case Gridded(mesh, values):
            return mesh, values
