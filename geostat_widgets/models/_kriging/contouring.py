"""Contours of the prediction."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray
from ...core._messages import number
from ...core._variogram import round_step
from ...geodata._contours import as_levels, traced
from .._live import Among, Part, derived
from .._settings import Numbers, Switch
from .layers import Mapping
from .meshing import Meshing
from .prediction import Solving
from .recoding import Recoding
from .samples import Sampling

_USUAL_LEVELS = 6


class Contour(NamedTuple):
    """The lines of one level, each (n, 2) in the frame's plane."""

    level: float
    lines: list[FloatArray]
    is_threshold: bool


class Contouring(Part):
    sampling: Sampling
    solving: Solving
    meshing: Meshing
    mapping: Mapping

    contours = Switch(False, help="Draw lines along which the prediction is the same.")
    contour_levels = Numbers(None, help="The values of the contours; by default, round ones.")

    def follow(self, changed: Among) -> None:
        if changed(Sampling.value, Recoding.bearing, Recoding.category):
            self.contour_levels = None

    @derived
    def limits(self) -> tuple[float, ...]:
        """The threshold, once it is set or mapped."""
        mapping = self.mapping
        matters = mapping.threshold is not None or mapping.layer in ("exceedance", "frequency")
        return (mapping.used_threshold,) if matters else ()

    @derived
    def chosen_levels(self) -> tuple[float, ...]:
        """The levels that are set, or else round ones, spread like the map's colours."""
        if self.contour_levels is not None:
            return tuple(as_levels(self.contour_levels).tolist())
        even = np.linspace(*self.sampling.value_range, _USUAL_LEVELS + 2)
        values = self.sampling.scale.back(even)
        if self.sampling.transform == "none":
            step = round_step((values[-1] - values[0]) / (_USUAL_LEVELS + 1))
            levels = step * np.arange(values[0] // step + 1, np.ceil(values[-1] / step))
        else:
            steps = np.array([round_step(gap / 2) if gap else 1 for gap in np.diff(values)[1:]])
            levels = steps * np.round(values[1:-1] / steps)
        return tuple(sorted({float(f"{level:.12g}") + 0.0 for level in levels}))

    @derived
    def predicted(self) -> FloatArray:
        """The prediction in each cell, from what the screen has kriged."""
        scale, is_mean = self.sampling.scale, self.solving.back_transform == "mean"
        mean, variance = self.meshing.on_screen(variance=is_mean)
        return scale.mean(mean, variance) if is_mean else scale.back(mean)

    @derived
    def drawn(self) -> tuple[Contour, ...]:
        """The contours on the map. With none to draw, this reads no result of kriging."""
        levels = np.unique([*(self.chosen_levels if self.contours else ()), *self.limits])
        if not len(levels):
            return ()
        mesh = self.meshing.mesh
        return tuple(
            Contour(
                float(level),
                [self.frame.from_map(line) for line in lines] if mesh.geographic else lines,
                level in self.limits,
            )
            for level, lines in zip(levels, traced(mesh, self.predicted, levels), strict=True)
        )

    def _exported(self, filled: bool) -> gpd.GeoDataFrame:
        levels = [*self.chosen_levels, *self.limits]
        table = self.meshing.surface_with({}, {}).contours(levels, filled=filled)
        if filled:
            names = list(map(self._band_name, table["lower"], table["upper"]))
        else:
            names = [self.sampling.with_unit(level) for level in table["level"]]
        table.insert(0, "name", names)
        table.insert(1, "variable", self.meshing.prediction_title)
        return table

    def _band_name(self, lower: float, upper: float) -> str:
        with_unit = self.sampling.with_unit
        if np.isnan(lower):
            return "all values" if np.isnan(upper) else f"up to {with_unit(upper)}"
        if np.isnan(upper):
            return f"above {with_unit(lower)}"
        return f"{number(lower)} to {with_unit(upper)}"

    @derived
    def contour_lines(self) -> gpd.GeoDataFrame:
        table = self._exported(filled=False)
        table.insert(3, "is_threshold", table["level"].isin(self.limits))
        return table

    @derived
    def contour_bands(self) -> gpd.GeoDataFrame:
        return self._exported(filled=True)
