"""The mesh, and the kriged surface on it."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._kriging.kriger import Estimate
from ...core._kriging.problem import Targets
from ...core._messages import DataError, counted, notify
from ...core._variogram.empirical import round_step
from ...geodata._mesh import JAPANESE_LEVELS, Mesh
from ...geodata._surface import Surface
from .._live.derived import derived
from .._settings import Choice, Layer, Number
from .prediction import PredictionState

COVERS = ("hull", "box", "outline", "grid")
_CELLS_ACROSS = 330


class MeshState(PredictionState):
    cell_size = Number(positive=True, help="The side of a cell of the mesh.")
    mesh_level = Choice(
        JAPANESE_LEVELS, None, help="Use a level of Japan's standard mesh (JIS X 0410)."
    )
    cover = Choice(COVERS, "hull", help="The area to fill with cells.")
    outline = Layer(help="The polygons of the study area.")

    def _defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        has_outline = given.get("outline") is not None
        return {**super()._defaults(given), "cover": "outline" if has_outline else "hull"}

    def _follow(self, changed: set[str]) -> dict[str, Any]:
        follow = super()._follow(changed)
        if "outline" in changed and (self.outline is not None or self.cover == "outline"):
            follow["cover"] = "hull" if self.outline is None else "outline"
        if "cell_size" in changed:
            follow["mesh_level"] = None
        return follow

    @derived("outline")
    def _outline(self) -> shapely.Geometry | None:
        if self.outline is None:
            return None
        from ...geodata._polygons import repair_polygons

        return shapely.union_all(self._frame.project(repair_polygons(self.outline)))

    @derived("_located")
    def _hull(self) -> shapely.Geometry:
        return shapely.convex_hull(
            shapely.linestrings(np.vstack([self._located, self._located[0]]))
        )

    @derived("cover", "_outline", "_hull", "_grid_points", "max_distance")
    def _area(self) -> shapely.Geometry:
        if self.cover == "grid":
            return shapely.envelope(shapely.linestrings(self._grid_points))
        if self.cover == "outline":
            if self._outline is None:
                raise DataError("There is no outline to cover. Give one, or cover the hull.")
            if self._outline.distance(self._hull) > 2 * self.max_distance:
                raise DataError("The outline lies far from all samples. Check its CRS.")
            return self._outline
        margin = self._hull.length / 150
        area = self._hull.envelope if self.cover == "box" else self._hull.buffer(margin / 2, 4)
        # Samples on a line enclose nothing, so they get a strip.
        thin = self._hull.area < margin * self._hull.length / 4
        if thin:
            area = self._hull.buffer(2 * margin, 4)
        return area.envelope if self.cover == "box" else area

    @derived("_area", "cell_size")
    def _cell_size(self) -> float:
        west, south, east, north = self._area.bounds
        return self.cell_size or round_step(max(east - west, north - south) / _CELLS_ACROSS)

    @derived("_area", "_cell_size", "mesh_level", "_grid_lookup")
    def _mesh(self) -> Mesh:
        if self.cover == "grid":
            mesh = Mesh.through(self._frame, self._grid_points)[0]
        else:
            size = self.mesh_level or self._cell_size
            mesh = Mesh.covering(self._frame, self._area, size, clip=self.cover != "box")
        known = self._with_drift(mesh)
        if not len(known.cells):
            raise DataError("The grid carries no drift in the area of the mesh. Check its CRS.")
        if blank := len(mesh.cells) - len(known.cells):
            notify(f"{counted(blank, 'cell stays', 'cells stay')} blank for lack of a drift.")
        return known

    def _with_drift(self, mesh: Mesh) -> Mesh:
        """Keep the cells where the drift is known."""
        if not self.drift:
            return mesh
        inside = mesh.inside.copy()
        inside[mesh.inside] = np.isfinite(self._covariates_at(mesh.centres)).all(axis=1)
        return replace(mesh, inside=inside)

    def _coarser(self, most_cells: int) -> Mesh:
        factor = int(np.ceil(np.sqrt(len(self._mesh.cells) / most_cells)))
        coarse = self._mesh if factor == 1 else self._with_drift(self._mesh.coarsened(factor))
        return coarse if len(coarse.cells) else self._mesh

    @derived("_mesh")
    def _mesh_covariates(self) -> FloatArray:
        return self._covariates_at(self._mesh.centres)

    def _mesh_targets(self, mesh: Mesh) -> Targets:
        covariates = self._mesh_covariates if mesh is self._mesh else None
        return self._targets(self._kriger, mesh.centres, covariates)

    def _sketch(self, mesh: Mesh, variance: bool) -> Estimate:
        return self._kriger.sketch(self._mesh_targets(mesh), variance, self.executor)

    @derived("_kriger", "_mesh_covariates", "executor")
    def _quick_estimate(self) -> Estimate:
        """For the screen: the means, and the variances only where they come free."""
        return self._checked(self._sketch(self._mesh, variance=False))

    @derived("_quick_estimate")
    def _shown_estimate(self) -> Estimate:
        if self._kriger.variance_is_free:
            return self._quick_estimate
        return self._checked(self._sketch(self._mesh, variance=True))

    @derived("_quick_estimate")
    def _estimate(self) -> Estimate:
        """For results that leave the screen, which are the same to the last digit every time."""
        if self._kriger.variance_is_free:
            return self._quick_estimate
        targets = self._mesh_targets(self._mesh)
        return self._checked(self._kriger.predict(targets, executor=self.executor))

    def _checked(self, estimate: Estimate) -> Estimate:
        """Say so if the map strays from the samples by more than their whole range."""
        z, mean = self._usable.z, estimate[0]
        if max(z.min() - mean.min(), mean.max() - z.max()) > np.ptp(z) > 0:
            if self.mean is not None:
                remedy = f"Check the known mean, which is that of {self._kriged_name}."
            elif self.trend != "none" or self.drift:
                remedy = "Choose a simpler trend, or more neighbours."
            else:
                remedy = "Give the variogram a nugget, or choose another family."
            notify(f"Parts of the map lie far outside the range of the samples. {remedy}")
        return estimate

    @property
    def _prediction_title(self) -> str:
        kind = "" if self.transform == "none" else f", {self.back_transform}"
        return self._titled(self.value) + kind

    def _kriged_surface(self) -> Surface:
        titles = {
            "prediction": self._prediction_title,
            "std": f"Std. error of {self._kriged_name}",
            "lower": f"{self._titled(self.value)}, 2.5 % quantile",
            "upper": f"{self._titled(self.value)}, 97.5 % quantile",
        }
        return Surface(self._mesh, self._summarize(self._estimate), titles)
