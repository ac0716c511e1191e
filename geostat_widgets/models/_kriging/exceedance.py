"""How much ground lies above the threshold: in truth, and on the predicted map."""

from typing import NamedTuple

from ...core._messages import number
from .._live import Part, derived
from .contouring import Contouring
from .layers import Mapping
from .meshing import Meshing
from .samples import Sampling

_SMOOTHING = "Kriging smooths away the highs and lows between samples, so the map shows {}."
_GAPS = {
    "less": "less ground above the limit than there is likely to be",
    "more": "more ground above the limit than there is likely to be",
    "same": "only roughly which ground is above the limit",
}


class AreasInWords(NamedTuple):
    """Plain text for the screen and the report."""

    limit: str
    likely: str
    interval: str
    on_map: str
    total: str
    why: str


class Exceedance(Part):
    sampling: Sampling
    meshing: Meshing
    mapping: Mapping
    contouring: Contouring

    @derived
    def predicted_area_above(self) -> float:
        """The area of the cells whose prediction is above the threshold; see `area_above`."""
        above = self.contouring.predicted > self.mapping.used_threshold
        return float(self.meshing.mesh.cell_areas[above].sum())

    @derived
    def in_words(self) -> AreasInWords:
        area, on_map = self.mapping.area_above, self.predicted_area_above
        per, unit = 1.0, "square units" if self.frame.crs is None else "m²"
        if self.frame.crs is not None and area.total > 1e6:
            per, unit = 1e6, "km²"
        median, lower, upper, total, mapped = (number(size / per) for size in (*area, on_map))
        gap = "less" if on_map < 0.95 * area.median else "more"
        gap = "same" if abs(on_map - area.median) <= 0.05 * area.median else gap
        return AreasInWords(
            self.sampling.with_unit(self.mapping.used_threshold),
            f"{median} {unit}",
            f"{lower} to {upper} {unit}",
            f"{mapped} {unit}",
            f"{total} {unit}",
            _SMOOTHING.format(_GAPS[gap]),
        )
