"""The mesh, and the kriged surface on it."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import shapely
from scipy.spatial import KDTree

from ...core._arrays import FloatArray
from ...core._kriging import Estimate, Targets
from ...core._messages import DataError, counted, notify
from ...core._variogram import round_step
from ...geodata import _globe
from ...geodata._mesh import JAPANESE_LEVELS, Mesh
from ...geodata._polygons import repair_polygons
from ...geodata._surface import Surface
from .._common import Workers
from .._live import Among, Part, derived
from .._settings import Choice, Layer, Number
from .gridding import Gridding
from .prediction import Solving
from .samples import Sampling

COVERS = ("hull", "box", "outline", "grid")
_CELLS_ACROSS = 330


class Meshing(Part):
    sampling: Sampling
    gridding: Gridding
    solving: Solving
    workers: Workers

    cell_size = Number(None, positive=True, help="The side of a cell of the mesh.")
    mesh_level = Choice(
        JAPANESE_LEVELS, None, help="Use a level of Japan's standard mesh (JIS X 0410)."
    )
    cover = Choice(COVERS, "hull", help="The area to fill with cells.")
    outline = Layer(help="The polygons of the study area.")
    reach = Number(None, positive=True, help="Cells farther than this from any sample stay blank.")

    def set_defaults(self, given: Among) -> None:
        self.cover = "hull" if self.outline is None else "outline"

    def follow(self, changed: Among) -> None:
        if changed(Meshing.outline) and (self.outline is not None or self.cover == "outline"):
            self.cover = "hull" if self.outline is None else "outline"
        if changed(Meshing.cell_size):
            self.mesh_level = None

    @derived
    def boundary(self) -> shapely.Geometry | None:
        if self.outline is None:
            return None
        shapes = self.frame.project(self._polygons)
        # These would cross themselves in the plane, and are only drawn.
        return (
            shapely.geometrycollections(shapes) if self._is_worldwide else shapely.union_all(shapes)
        )

    @derived
    def _polygons(self) -> gpd.GeoDataFrame:
        return repair_polygons(self.outline)

    @derived
    def _is_worldwide(self) -> bool:
        return self.outline is not None and _globe.is_worldwide(self.frame, self._polygons)

    @derived
    def _hull(self) -> shapely.Geometry:
        located = self.sampling.located
        return shapely.convex_hull(shapely.linestrings(np.vstack([located, located[0]])))

    @derived
    def _area(self) -> shapely.Geometry:
        if self.cover == "grid":
            return shapely.envelope(shapely.linestrings(self.gridding.points))
        if self.cover == "outline":
            if self.boundary is None:
                raise DataError("There is no outline to cover. Give one, or cover the hull.")
            if self.boundary.distance(self._hull) > 2 * self.sampling.max_distance:
                raise DataError("The outline lies far from all samples. Check its CRS.")
            return self.boundary
        margin = self._hull.length / 150
        area = self._hull.envelope if self.cover == "box" else self._hull.buffer(margin / 2, 4)
        # Samples on a line enclose nothing, so they get a strip.
        thin = self._hull.area < margin * self._hull.length / 4
        if thin:
            area = self._hull.buffer(2 * margin, 4)
        return area.envelope if self.cover == "box" else area

    @derived
    def _latitudes(self) -> tuple[float, float] | None:
        """Those of a mesh that reaches all around the Earth, or None for any other."""
        if self.cover == "outline" and self._is_worldwide:
            return tuple(self._polygons.total_bounds[1::2])
        if self.cover == "grid" or not _globe.circles_the_globe(self.frame, self._area):
            return None
        if self.cover == "outline":
            return _globe.latitudes_of(self.frame, self._area)
        return _globe.latitudes_around(self.frame, self.sampling.located, self._hull.length / 300)

    @derived
    def used_cell_size(self) -> float:
        if self._latitudes is not None:
            return self.cell_size or round_step(_globe.usual_cell_size(self._latitudes))
        west, south, east, north = self._area.bounds
        return self.cell_size or round_step(max(east - west, north - south) / _CELLS_ACROSS)

    @derived
    def _lattice(self) -> Mesh:
        raster, frame = self.gridding.raster, self.frame
        if self.cover == "grid" and raster is None:
            return Mesh.through(frame, self.gridding.points)[0]
        if self.cover == "grid" and raster and (pixels := raster.mesh(frame)) is not None:
            return pixels
        if self._latitudes is None or self.mesh_level is not None:
            size = self.mesh_level or self.used_cell_size
            return Mesh.covering(frame, self._area, size, clip=self.cover != "box")
        band = _globe.band(frame, self._latitudes, self.used_cell_size)
        if self.cover == "outline" and self._is_worldwide:
            return _globe.within_layer(band, self._polygons)
        is_whole = self.cover == "box" or (
            self.cover == "hull" and _globe.reaches_far_side(frame, self._area)
        )
        return band if is_whole else band.clipped(self._area)

    @derived
    def _known(self) -> Mesh:
        known = self._with_drift(self._lattice)
        if not len(known.cells):
            raise DataError("The grid carries no drift in the area of the mesh. Check its CRS.")
        if blank := len(self._lattice.cells) - len(known.cells):
            notify(f"{counted(blank, 'cell stays', 'cells stay')} blank for lack of a drift.")
        return known

    @derived
    def _gaps(self) -> FloatArray:
        """The distance from each cell to its nearest sample."""
        tree = KDTree(self.sampling.samples.positions, balanced_tree=False)
        return tree.query(self.frame.positions(self._known.centres))[0]

    @derived
    def mesh(self) -> Mesh:
        if self.reach is None:
            return self._known
        if self._gaps.min() > self.reach:
            raise DataError("No cell is within reach of a sample. Raise the reach.")
        return self._known.keeping(self._gaps <= self.reach)

    def _with_drift(self, mesh: Mesh) -> Mesh:
        """Keep the cells where the drift is known."""
        if not self.sampling.drift:
            return mesh
        return mesh.keeping(np.isfinite(self.solving.covariates_at(mesh.centres)).all(axis=1))

    def coarser(self, most_cells: int) -> Mesh:
        factor = int(np.ceil(np.sqrt(len(self.mesh.cells) / most_cells)))
        coarse = self.mesh if factor == 1 else self._with_drift(self.mesh.coarsened(factor))
        return coarse if len(coarse.cells) else self.mesh

    @derived
    def _mesh_covariates(self) -> FloatArray:
        return self.solving.covariates_at(self.mesh.centres)

    def _mesh_targets(self, mesh: Mesh) -> Targets:
        covariates = self._mesh_covariates if mesh is self.mesh else None
        return self.solving.targets(self.solving.kriger, mesh.centres, covariates)

    def sketch(self, mesh: Mesh, variance: bool) -> Estimate:
        return self.solving.kriger.sketch(self._mesh_targets(mesh), variance, self.workers.executor)

    @derived
    def _quick_estimate(self) -> Estimate:
        """For the screen: the means, and the variances only where they come free."""
        return self.sketch(self.mesh, variance=False)

    @derived
    def _full_estimate(self) -> Estimate:
        return self.sketch(self.mesh, variance=True)

    def on_screen(self, variance: bool) -> Estimate:
        costs_more = variance and not self.solving.kriger.variance_is_free
        return self._full_estimate if costs_more else self._quick_estimate

    @derived
    def estimate(self) -> Estimate:
        """For results that leave the screen, which are the same to the last digit every time."""
        if self.solving.kriger.variance_is_free:
            return self._quick_estimate
        targets = self._mesh_targets(self.mesh)
        return self.solving.kriger.predict(targets, executor=self.workers.executor)

    @property
    def prediction_title(self) -> str:
        kind = "" if self.sampling.transform == "none" else f", {self.solving.back_transform}"
        return self.sampling.title + kind

    def surface_with(self, grids: Mapping[str, FloatArray], names: Mapping[str, str]) -> Surface:
        """Give the kriged grids, and further ones with their titles."""
        titles = {
            "prediction": self.prediction_title,
            "std": f"Std. error of {self.sampling.kriged_name}",
            "lower": f"{self.sampling.title}, 2.5 % quantile",
            "upper": f"{self.sampling.title}, 97.5 % quantile",
        }
        kriged = self.solving.summarize(self.estimate)
        return Surface(self.mesh, {**kriged, **grids}, {**titles, **names})
