"""The targets, and the atoms into which they and the sources cut each other."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._messages import DataError
from ...core._variogram import round_step
from ...geodata._mesh import JAPANESE_LEVELS, Mesh
from ...geodata._naming import RowNames
from ...geodata._overlay import (
    NOTABLE_SHARE,
    Atoms,
    cell_shapes,
    default_cell_size,
    extent_of,
    only,
    overlay,
)
from .._live import Among, Part, derived
from .._settings import Choice, Layer, Number
from .sources import Sources, about, report

_DEFAULT_CELLS = 3000
_MOST_CELLS_ACROSS = 300


@dataclass(frozen=True, eq=False)
class Overlay:
    """Atoms, with the targets' shapes in the plane and, if they are cells, their mesh."""

    atoms: Atoms
    targets: np.ndarray
    mesh: Mesh | None = None

    @property
    def coverage(self) -> FloatArray:
        """The share of each target that lies in the sources."""
        areas = np.nan_to_num(shapely.area(self.targets))
        covered = self.atoms.membership @ self.atoms.areas
        return np.minimum(covered / np.where(areas > 0, areas, 1.0), 1.0)


class Zoning(Part):
    sources: Sources

    target = Layer(help="The polygons that receive the values. Without them, a mesh does.")
    cell_size = Number(None, positive=True, help="The side of a cell of the mesh.")
    mesh_level = Choice(
        JAPANESE_LEVELS, None, help="Use a level of Japan's standard mesh (JIS X 0410)."
    )
    sliver = Number(
        1e-6,
        least=0,
        most=0.2,
        help="A piece below this share of both its source and its target is a drawing error.",
    )

    def set_defaults(self, given: Among) -> None:
        if self.target is not None and self.mesh_level is not None:
            raise DataError("Give target or mesh_level, not both: a mesh takes the targets' place.")

    def follow(self, changed: Among) -> None:
        if changed(Zoning.cell_size):
            self.mesh_level = None

    @derived
    def extent(self) -> shapely.Geometry:
        return extent_of(self.frame, self.sources.shapes)

    @derived
    def usual_cell_size(self) -> float:
        area = float(np.nansum(shapely.area(self.sources.shapes)))
        if not area:
            return default_cell_size(self.extent)
        finest = default_cell_size(self.extent, _MOST_CELLS_ACROSS)
        return max(round_step(np.sqrt(area / _DEFAULT_CELLS)), finest)

    @derived
    def cell_side(self) -> float:
        return self.cell_size or self.usual_cell_size

    @derived
    def cell_choice(self) -> float | str:
        return self.mesh_level or self.cell_side

    @derived
    def target_names(self) -> RowNames:
        return RowNames.guessed(self.target)

    @derived
    def target_shapes(self) -> np.ndarray:
        with about("Targets"):
            return self.sources.polygons_of(self.target)

    @derived
    def cut(self) -> Overlay:
        sources = only(self.sources.polygons, np.frombuffer(self.sources.known, dtype=bool))
        if self.target is not None:
            cut = Overlay(overlay(sources, self.target_shapes, self.sliver), self.target_shapes)
            self._report_coverage(cut)
            return cut
        mesh = Mesh.covering(self.frame, self.extent, self.cell_choice, clip=False)
        cells = cell_shapes(mesh)
        # Cells are exact, so their smallest pieces are real.
        atoms = overlay(sources, cells, 0.0, disjoint=True)
        used = np.flatnonzero(atoms.membership.sum(axis=1))
        inside = np.zeros_like(mesh.inside)
        inside.flat[mesh.cells[used]] = True
        atoms = replace(atoms, membership=atoms.membership[used])
        return Overlay(atoms, cells[used], replace(mesh, inside=inside))

    def _report_coverage(self, cut: Overlay) -> None:
        labels, coverage = self.target_names, cut.coverage
        report(
            labels[(coverage == 0) & ~shapely.is_missing(cut.targets)],
            "target lies outside the sources, and gets no value",
            "targets lie outside the sources, and get no value",
        )
        report(
            labels[(coverage > 0) & (coverage < 1 - NOTABLE_SHARE)],
            "target lies partly outside the sources",
            "targets lie partly outside the sources",
            " The value is that of the part inside.",
        )
