"""The kernel density on a mesh."""

import numpy as np

from ...core._messages import DataError, notify
from ...core._pattern.density import default_bandwidth
from ...core._pattern.ellipse import Ellipse
from ...core._pattern.smoother import Smoother
from ...core._variogram.empirical import round_step
from ...core._variogram.model import NO_DIRECTIONS
from ...geodata._mesh import Mesh
from ...geodata._surface import Surface
from .._live.derived import derived
from .._settings import Number, Switch
from .events import EventState

_CELLS_ACROSS = 512


def rounded(length: float, digits: int = 2) -> float:
    return float(f"{length:.{digits}g}")


class DensityState(EventState):
    bandwidth = Number(
        positive=True, help="How far each event is spread: the standard deviation of its kernel."
    )
    angle = Number(0.0, help="The direction of the kernel's long axis, clockwise from north.")
    ratio = Number(
        1.0, least=0.01, most=1, help="The kernel's width over its length. At 1 it is round."
    )
    edge_correction = Switch(
        True, help="Make up for the part of each kernel that falls outside the window."
    )
    cell_size = Number(positive=True, help="The side of a cell of the mesh.")

    @derived("_window", "cell_size")
    def _cell_size(self) -> float:
        return self.cell_size or round_step(self._window.sides.max() / _CELLS_ACROSS)

    @derived("_cell_size")
    def _mesh(self) -> Mesh:
        return Mesh.covering(self._frame, self._window_shape, self._cell_size, geographic=False)

    @derived("_events")
    def default_bandwidth(self) -> float:
        """The bandwidth by Scott's rule, which applies while `bandwidth` is None."""
        try:
            return rounded(default_bandwidth(self._events.xy, weights=self._events.weights), 3)
        except DataError:
            notify("All events lie at one location, so the default bandwidth follows the window.")
            return rounded(self._window.sides.max() / 20)

    @derived("bandwidth", "default_bandwidth")
    def _bandwidth(self) -> float:
        return self.bandwidth or self.default_bandwidth

    @derived("_events", "_mesh")
    def _smoother(self) -> Smoother:
        mesh = self._mesh
        first = np.array([axis[0] for axis in mesh.axes])
        return Smoother(self._events, self._window.boundary, first, mesh.step[0], mesh.inside)

    @derived("_smoother", "_bandwidth", "angle", "ratio", "edge_correction")
    def surface(self) -> Surface:
        """The mesh's ``density``: events per km², or without a CRS per square unit."""
        if self.ratio != 1 and self._frame.chords:
            raise DataError(NO_DIRECTIONS)
        kernel = Ellipse.of_kernel(self._bandwidth, self.angle if self.ratio < 1 else 0, self.ratio)
        if kernel.across < 0.499 * self._cell_size:
            notify(
                "The kernel is narrower than half a cell, so the map misses events between the "
                "cells' centres. Choose smaller cells, or a wider kernel."
            )
        size, unit = self._area_unit
        density = self._smoother.density(kernel, self.edge_correction) * size
        title = f"{self._heading} per {unit}"
        return Surface(self._mesh, {"density": density}, {"density": title})
