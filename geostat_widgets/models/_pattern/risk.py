"""The map of relative risk, and its significant areas."""

import geopandas as gpd
import numpy as np
import shapely

from ...core._arrays import FloatArray
from ...core._messages import DataError, notify
from ...core._pattern import MOST_NODES, Ellipse, RiskMap, RiskTest
from ...geodata._gridded import contents
from ...geodata._surface import Surface
from .._common import Chance, Workers
from .._live import Among, Part, derived
from .._settings import Choice
from .association import Association
from .comparison import Comparison
from .density import Smoothing
from .events import Recording
from .people import People

Area = tuple[int, shapely.Geometry, float]
"""1 for high risk or -1 for low, the outline in the plane, and the p-value of its peak."""


class Risk(Part):
    recording: Recording
    people: People
    comparison: Comparison
    smoothing: Smoothing
    association: Association
    chance: Chance
    workers: Workers

    layer = Choice(("density", "risk"), "density", help="What the map shows.")

    def follow(self, changed: Among) -> None:
        if changed(People.controls, People.case_column, People.population):
            self.layer = "density" if self.people.kind is None else "risk"

    @derived
    def _map(self) -> RiskMap | None:
        if (at_risk := self.comparison.at_risk) is None:
            return None
        window, kernel = self.recording.used_window, self.smoothing.kernel
        if kernel.across < (least := window.sides.max() / MOST_NODES):
            notify(f"For the risk, the kernel is widened to {self.frame.length(least)}.")
            kernel = Ellipse(max(kernel.along, least), least, kernel.angle)
        bounds = np.reshape(window.shape.bounds, (2, 2))
        return RiskMap(at_risk, kernel, bounds, self.comparison.spots)

    @derived
    def ratios(self) -> FloatArray | None:
        """The relative risk in the mesh's cells, and NaN where hardly anybody lives."""
        if self._map is None:
            return None
        mesh = self.smoothing.mesh
        ratios = np.where(self._map.is_peopled(*mesh.axes), self._map.ratio(*mesh.axes), np.nan)
        return ratios[mesh.inside]

    @derived
    def risk_test(self) -> RiskTest | None:
        """Whether the risk differs anywhere: ``p_value``. None without people at risk."""
        if self._map is None:
            return None
        return self._map.test(self.association.simulations, self.chance.seed, self.workers.executor)

    @derived
    def risk_surface(self) -> Surface | None:
        """The ``relative_risk``, its logarithm, and where it is ``significant``: 1 high, -1 low."""
        if self._map is None or self.risk_test is None or self.ratios is None:
            return None
        mesh = self.smoothing.mesh
        signs = self.risk_test.signs(*mesh.axes)[mesh.inside]
        ratios = np.where(signs == 0, self.ratios, self._map.ratio(*mesh.axes)[mesh.inside])
        grids = {"relative_risk": ratios, "log_relative_risk": np.log(ratios), "significant": signs}
        titles = "Relative risk", "Log of the relative risk", "Significant: 1 high, -1 low"
        return Surface(mesh, grids, dict(zip(grids, titles, strict=True)))

    @derived
    def _areas(self) -> list[Area]:
        test, window = self.risk_test, self.recording.window_shape
        found = [
            (sign, shapely.make_valid(area, method="structure") & window, p_value)
            for sign in (1, -1)
            for area, p_value in ([] if test is None else test.areas(sign))
        ]
        return [area for area in found if area[1].area > 0]

    @derived
    def risk_areas(self) -> gpd.GeoDataFrame | None:
        """The areas of "high" or "low" ``risk``, with their ``cases`` and the ``expected``."""
        if (at_risk := self.comparison.at_risk) is None:
            return None
        signs, shapes, p_values = np.array(self._areas, dtype=object).reshape(-1, 3).T
        place, row = shapely.STRtree(shapes).query(shapely.points(at_risk.xy), "intersects")
        cases = at_risk.cases(at_risk.place[None])[:, 0]
        expected = at_risk.people * cases.sum() / at_risk.people.sum()
        columns = {
            "risk": np.where(signs > 0, "high", "low"),
            "cases": np.bincount(row, cases[place], len(shapes)),
            "expected": np.bincount(row, expected[place], len(shapes)),
            "p_value": p_values.astype(float),
        }
        crs = self.data.crs
        outlines = shapely.transform(shapes, lambda xy: self.frame.to_crs(xy, crs))
        return gpd.GeoDataFrame(columns, geometry=list(outlines), crs=crs)

    # What the views draw. The layer that is not shown costs nothing.

    @derived
    def shown(self) -> Surface:
        if self.layer == "density":
            return self.smoothing.surface
        if self._map is None or self.ratios is None:
            raise DataError("Relative risk needs controls or a population. Bring one of them.")
        mesh = self.smoothing.mesh
        grids = {"risk": self.ratios, "evidence": self._map.evidence(*mesh.axes)[mesh.inside]}
        return Surface(mesh, grids, {"risk": "Relative risk"})

    @derived
    def outlined(self) -> tuple[RiskTest, list[Area]] | None:
        test = self.risk_test if self.layer == "risk" else None
        return None if test is None else (test, self._areas)

    @derived
    def at_cursor(self) -> float | None:
        cursor = self.smoothing.cursor
        if cursor is None or (cell := self.smoothing.mesh.locate_points(np.array([cursor]))[0]) < 0:
            return None
        return float(contents(self.shown)[1][self.layer][cell])
