"""What the views draw. Unlike the results, these do without sources."""

from typing import NamedTuple

import geopandas as gpd
import numpy as np

from ...core._arrays import FloatArray, IntArray
from ...core._pattern.buffers import Buffer
from ...core._variogram.empirical import round_step
from .._live.derived import derived
from .._settings import Numbers, Switch
from .exposure import ExposureState, InBuffers

PLAIN, BUFFERED, CLAIMED, EMPTY = range(4)
"""An event is in no buffer, in one, nearest to the selected source, or weighs nothing."""
_LEAST_CELLS = 2
"""The narrowest bandwidth that is offered. At a quarter as wide, it is still filtered."""


class Scale(NamedTuple):
    """The least, most and step of a slider, and its value."""

    span: tuple[float, float, float]
    value: float


class DisplayState(ExposureState):
    _cursor = Numbers(length=2, help="Where the pointer is, in the frame's plane.")
    _adding = Switch(False, help="Press this, then click the map where the source should be.")

    @derived("_bandwidth", "_cell_size")
    def _bandwidth_scale(self) -> Scale:
        """Its step is in powers of ten."""
        rule, side = self.default_bandwidth, float(self._window.sides.max())
        least, most = min(_LEAST_CELLS * self._cell_size, rule), max(side / 5, rule)
        return Scale((least, most, 0.01), self._bandwidth)

    @derived("_radius")
    def _radius_scale(self) -> Scale:
        step = round_step(self._max_radius / 150)
        return Scale((step, self._max_radius, step), self._radius)

    @derived("_sources")
    def _has_sources(self) -> bool:
        return len(self._sources) > 0

    @derived("source_table")
    def _standings(self) -> gpd.GeoDataFrame | None:
        return self.source_table if len(self._sources) else None

    @derived("in_buffers")
    def _exposed(self) -> InBuffers | None:
        return self.in_buffers if len(self._sources) else None

    @derived("_nearest", "_buffered", "selected_source")
    def _event_classes(self) -> IntArray:
        classes = np.full(len(self._events), PLAIN)
        if len(self._sources):
            classes[self._buffered[1]] = BUFFERED
            classes[self._sources.numbers[self._nearest[0]] == self.selected_source] = CLAIMED
        classes[self._events.weights == 0] = EMPTY
        return classes

    @derived("_outlines", "_events")
    def _drawn_rings(self) -> FloatArray:
        """The buffers; or with no sources, the radius about the event nearest to the middle."""
        if len(self._sources):
            return self._outlines
        xy = self._events.counting.xy
        middle = np.hypot(*(xy - np.median(xy, axis=0)).T).argmin()
        return self._rings(Buffer(self._radius), xy[[middle]])

    @derived("_cursor", "surface")
    def _at_cursor(self) -> float | None:
        if self._cursor is None:
            return None
        cell = self._mesh.locate_points(np.array([self._cursor]))[0]
        return None if cell < 0 else float(self.surface._values["density"][cell])
