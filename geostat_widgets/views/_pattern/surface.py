"""The lowest layers of the map: density or relative risk, and the significant areas."""

import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import number
from ...core._pattern import RiskTest
from ...figures._colors import ColorScale, key
from ...geodata._gridded import contents
from ...geodata._surface import Surface
from ...models._pattern import Area, Recording
from .._map import LineLayer, Map, MeshLayer

_HIGH, _LOW = "#67001f", "#053061"


class SurfaceLayers:
    def __init__(self, map: Map, recording: Recording) -> None:
        self._map, self._recording, self.cells = map, recording, MeshLayer(map)
        self._high, self._low = LineLayer(map, _HIGH, 3), LineLayer(map, _LOW, 2, dashed=True)
        self._areas: list[Area] = []

    def show(self, palette: str, surface: Surface) -> None:
        mesh, grids = contents(surface)
        (title,), note = surface.titles.values(), ""
        if "risk" in grids:
            values, scale = _paled(grids["risk"], grids["evidence"])
            note = "<div>Pale with few cases</div>"
        else:
            values = grids["density"]
            peak = float(values.max()) or 1.0
            if peak < 0.1:
                per = 10 ** min(int(-np.log10(peak)) + 2, 15)
                values, peak = values * per, peak * per
                title = f"{self._recording.heading} per {per:,} {self._recording.area_unit[1]}"
            scale = ColorScale.between(0, peak, palette)
        self.cells.show(mesh, values, scale)
        self._map.set_legend(scale.legend(title) + note, "1")

    def outline(self, outlined: tuple[RiskTest, list[Area]] | None) -> None:
        test, self._areas = outlined or (None, [])
        self.dim_outlines(False)
        lines = []
        for sign, name in (1, key(_HIGH, "line") + "High"), (-1, key(_LOW, "dashes") + "Low"):
            if p_values := [p_value for own, _, p_value in self._areas if own == sign]:
                lines.append(f"{name} (p = {number(min(p_values), 2)})")
        if test is not None and not lines:
            lines = ["No area stands out", f"from chance (p = {number(test.p_value, 2)})"]
        self._map.set_legend("".join(f"<div>{line}</div>" for line in lines), "1b")

    def dim_outlines(self, stale: bool) -> None:
        for sign, layer in (1, self._high), (-1, self._low):
            if shapes := [shape for own, shape, _ in self._areas if own == sign]:
                layer.show(shapes, 0.25 if stale else 1.0)
            else:
                layer.clear()


def _paled(ratios: FloatArray, evidence: FloatArray) -> tuple[FloatArray, ColorScale]:
    """Halving and doubling lie equally far from 1. A lone case must not outshine a cluster."""
    gaps = np.isnan(ratios)
    reach = float(np.clip(ratios[~gaps & (evidence > 0.7)].max(initial=1), 3, 10))
    missing = "Few people" if gaps.any() else None
    scale = ColorScale.between(1 / reach, reach, "diverging", transform="log", missing=missing)
    return np.where(gaps, np.nan, ratios.clip(1 / reach, reach) ** evidence), scale
