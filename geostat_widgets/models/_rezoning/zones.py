"""The sources, the targets, and the atoms into which they cut each other."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._messages import DataError, collecting_notices, counted, first_few, notify
from ...core._variogram.empirical import round_step
from ...geodata._mesh import JAPANESE_LEVELS, Mesh
from ...geodata._overlay.atoms import NOTABLE_SHARE, Atoms, overlay
from ...geodata._overlay.pieces import cell_shapes, only, overlaps
from ...geodata._overlay.to_mesh import default_cell_size, extent_of, kind_of
from ...geodata._polygons import repair_polygons
from .._live.derived import derived
from .._model import Model, numbers_in
from .._settings import Choice, Column, Layer, Number

_DEFAULT_CELLS = 3000
_MOST_CELLS_ACROSS = 300


@dataclass(frozen=True, eq=False)
class Overlay:
    """Atoms, with the targets' shapes in the plane and, if they are cells, their mesh."""

    atoms: Atoms
    targets: np.ndarray
    mesh: Mesh | None

    @property
    def coverage(self) -> FloatArray:
        """The share of each target that lies in the sources."""
        areas = np.nan_to_num(shapely.area(self.targets))
        covered = self.atoms.membership @ self.atoms.areas
        return np.minimum(covered / np.where(areas > 0, areas, 1.0), 1.0)


def report(rows: Any, singular: str, plural: str, rest: str = "") -> None:
    """Give a notice about some labelled rows, if there are any."""
    if len(rows):
        notify(f"{counted(len(rows), singular, plural)} ({first_few(rows)}).{rest}")


@contextmanager
def about(layer: str) -> Iterator[None]:
    """Say which layer the notices and errors of a block are about."""
    try:
        with collecting_notices() as notices:
            yield
    except DataError as error:
        raise DataError(f"{layer}: {error}") from None
    for text in notices:
        notify(f"{layer}: {text}")


class ZoneState(Model):
    value = Column(help="The variable to move to other zones.")
    target = Layer(help="The polygons that receive the values. Without them, a mesh does.")
    cell_size = Number(positive=True, help="The side of a cell of the mesh.")
    mesh_level = Choice(
        JAPANESE_LEVELS, None, help="Use a level of Japan's standard mesh (JIS X 0410)."
    )
    sliver = Number(
        1e-6,
        least=0,
        most=0.2,
        help="A piece below this share of both its source and its target is a drawing error.",
    )

    def _accept(self, data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        return repair_polygons(data) if kind_of(data) == "polygons" else data

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        if given.get("target") is not None and given.get("mesh_level") is not None:
            raise DataError("Give target or mesh_level, not both: a mesh takes the targets' place.")
        return {}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        return {"mesh_level": None} if "cell_size" in changed else {}

    @derived()
    def _shapes(self) -> np.ndarray:
        return self._in_plane(self.data)

    def _in_plane(self, layer: gpd.GeoDataFrame) -> np.ndarray:
        """Project a layer, keeping long borders along their parallels and meridians."""
        frame, shapes = self._frame, layer.geometry
        if layer.crs is not None and layer.crs.is_geographic:
            shapes = gpd.GeoSeries(
                shapely.segmentize(np.asarray(shapes.values), 0.5), crs=layer.crs
            )
        projected = frame.project(shapes)
        if frame.chords:
            areas = shapely.get_dimensions(projected) == 2
            within = frame.project(shapes[areas].representative_point())
            finite = np.isfinite(shapely.get_coordinates(projected[areas])).all()
            if not (finite and shapely.contains(projected[areas], within).all()):
                raise DataError(
                    "The polygons reach all around the globe, and no plane can hold them. "
                    "Work on one part of the world at a time."
                )
        return projected

    def _check_near(self, shapes: np.ndarray) -> None:
        if not shapely.STRtree(shapes).query(self._shapes).size:
            raise DataError(
                "The layer lies nowhere near the source zones. Check the file and its CRS."
            )

    @derived()
    def _geometry(self) -> str:
        return kind_of(self.data)

    @derived("_shapes", "_geometry")
    def _polygons(self) -> np.ndarray:
        if self._geometry != "polygons":
            raise DataError(
                f"Source zones must be polygons, and these data are {self._geometry}. Open "
                "polygons, or summarise these on a mesh: choose a statistic, and no target."
            )
        # Projecting can make a narrow inlet cross itself.
        with about("Sources"):
            shapes = mended(self._shapes)
        first, second = overlaps(shapes, NOTABLE_SHARE)
        report(
            self.data.index[np.union1d(first, second)],
            "",
            "source zones overlap one another",
            " Where they do, counts add up and rates are averaged.",
        )
        return shapes

    @derived("value")
    def _values(self) -> FloatArray:
        if self.value is None:
            raise DataError("No variable is chosen. Set value to a column of numbers.")
        values = numbers_in(self.data, self.value)
        return np.where(np.isfinite(values), values, np.nan)

    @derived("_polygons", "_values")
    def _known(self) -> bytes:
        """Which sources take part: as bytes, so that a variable with like gaps reuses the atoms."""
        known = np.isfinite(self._values)
        report(
            self.data.index[~known],
            f"source zone has no {self.value}, and is left out",
            f"source zones have no {self.value}, and are left out",
        )
        known &= ~shapely.is_missing(self._polygons)
        if not known.any():
            raise DataError(f"No source zone has a value of {self.value}. Choose another variable.")
        return known.tobytes()

    @derived("_shapes")
    def _extent(self) -> shapely.Geometry:
        return extent_of(self._frame, self._shapes)

    @derived("_extent", "_shapes")
    def _default_cell_size(self) -> float:
        area = float(np.nansum(shapely.area(self._shapes)))
        if not area:
            return default_cell_size(self._extent)
        finest = default_cell_size(self._extent, _MOST_CELLS_ACROSS)
        return max(round_step(np.sqrt(area / _DEFAULT_CELLS)), finest)

    @derived("_default_cell_size", "cell_size", "mesh_level")
    def _cell_choice(self) -> float | str:
        """The mesh's level or cell size."""
        return self.mesh_level or self.cell_size or self._default_cell_size

    @derived("_default_cell_size", "cell_size")
    def _cell_side(self) -> float:
        return self.cell_size or self._default_cell_size

    @derived("target", "_shapes")
    def _target_shapes(self) -> np.ndarray:
        with about("Targets"):
            shapes = mended(self._in_plane(repair_polygons(self.target)))
            self._check_near(shapes)
        return shapes

    @derived("_polygons", "_known", "_target_shapes", "_extent", "_cell_choice", "sliver")
    def _overlay(self) -> Overlay:
        sources = only(self._polygons, np.frombuffer(self._known, dtype=bool))
        if self.target is not None:
            cut = Overlay(
                overlay(sources, self._target_shapes, self.sliver), self._target_shapes, None
            )
            self._report_coverage(cut)
            return cut
        mesh = Mesh.covering(self._frame, self._extent, self._cell_choice, clip=False)
        cells = cell_shapes(mesh)
        # Cells are exact, so their smallest pieces are real.
        atoms = overlay(sources, cells, 0.0, disjoint=True)
        used = np.flatnonzero(atoms.membership.sum(axis=1))
        inside = np.zeros_like(mesh.inside)
        inside.flat[mesh.cells[used]] = True
        atoms = replace(atoms, membership=atoms.membership[used])
        return Overlay(atoms, cells[used], replace(mesh, inside=inside))

    def _report_coverage(self, cut: Overlay) -> None:
        labels, coverage = self.target.index, cut.coverage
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


def mended(shapes: np.ndarray) -> np.ndarray:
    """Mend the polygons that projecting has made invalid."""
    lost = ~shapely.is_missing(shapes) & ~np.isfinite(shapely.bounds(shapes)).all(axis=1)
    if lost.any():
        raise DataError(
            f"{counted(int(lost.sum()), 'polygon lies', 'polygons lie')} too far from the source "
            "zones to be projected with them. Check the layer's CRS."
        )
    faulty = ~shapely.is_missing(shapes) & ~shapely.is_valid(shapes)
    if not faulty.any():
        return shapes
    notify(f"{counted(int(faulty.sum()), 'polygon was', 'polygons were')} mended after projecting.")
    valid = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return only(valid, shapely.area(valid) > 0)
