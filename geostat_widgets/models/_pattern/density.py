"""The kernel density on a mesh."""

import numpy as np

from ...core._messages import DataError, Remedy, notify, warn
from ...core._pattern import Ellipse, Smoother, default_bandwidth
from ...core._variogram import NO_DIRECTIONS, round_step
from ...geodata._mesh import Mesh
from ...geodata._surface import Surface
from .._live import Part, derived
from .._settings import Number, Numbers, Switch
from .events import Recording

_CELLS_ACROSS = 512
_LEAST_CELLS = 2
"""The narrowest bandwidth that is offered. At a quarter as wide, it is still filtered."""

Scale = tuple[tuple[float, float, float], float]
"""The least, most and step of a slider, and its value."""


def rounded(length: float, digits: int = 2) -> float:
    return float(f"{length:.{digits}g}")


class Smoothing(Part):
    recording: Recording

    bandwidth = Number(
        None,
        positive=True,
        help="How far each event is spread: the standard deviation of its kernel.",
    )
    angle = Number(0.0, help="The direction of the kernel's long axis, clockwise from north.")
    ratio = Number(
        1.0, least=0.01, most=1, help="The kernel's width over its length. At 1 it is round."
    )
    edge_correction = Switch(
        True, help="Make up for the part of each kernel that falls outside the window."
    )
    cell_size = Number(None, positive=True, help="The side of a cell of the mesh.")
    cursor = Numbers(None, length=2, help="Where the pointer is, in the frame's plane.")
    cursor.tag(private=True)

    @derived
    def step(self) -> float:
        return self.cell_size or round_step(self.recording.used_window.sides.max() / _CELLS_ACROSS)

    @derived
    def mesh(self) -> Mesh:
        return Mesh.covering(self.frame, self.recording.window_shape, self.step, geographic=False)

    @derived
    def default_bandwidth(self) -> float:
        """The bandwidth by Scott's rule, which applies while `bandwidth` is None."""
        events = self.recording.events
        try:
            return rounded(default_bandwidth(events.xy, weights=events.weights), 3)
        except DataError:
            notify("All events lie at one location, so the default bandwidth follows the window.")
            return rounded(self.recording.used_window.sides.max() / 20)

    @derived
    def used_bandwidth(self) -> float:
        return self.bandwidth or self.default_bandwidth

    @derived
    def scale(self) -> Scale:
        """Its step is in powers of ten."""
        rule, side = self.default_bandwidth, float(self.recording.used_window.sides.max())
        return (min(_LEAST_CELLS * self.step, rule), max(side / 5, rule), 0.01), self.used_bandwidth

    @derived
    def smoother(self) -> Smoother:
        mesh, events, window = self.mesh, self.recording.events, self.recording.used_window
        first = np.array([axis[0] for axis in mesh.axes])
        return Smoother(events, window.boundary, first, mesh.step[0], mesh.inside)

    @derived
    def kernel(self) -> Ellipse:
        if self.ratio != 1 and self.frame.chords:
            raise DataError(NO_DIRECTIONS)
        angle = self.angle if self.ratio < 1 else 0
        return Ellipse.of_kernel(self.used_bandwidth, angle, self.ratio)

    @derived
    def surface(self) -> Surface:
        """The mesh's ``density``: events per km², or without a CRS per square unit."""
        kernel = self.kernel
        if kernel.across < 0.499 * self.step:
            wide_enough = rounded(0.55 * self.step * self.used_bandwidth / kernel.across, 3)
            warn(
                "The kernel is narrower than half a cell, so the map misses events between the "
                "cells' centres. Choose smaller cells, or a wider kernel.",
                Remedy("Widen the kernel", {"bandwidth": wide_enough}),
            )
        size, unit = self.recording.area_unit
        density = self.smoother.density(kernel, self.edge_correction) * size
        title = f"{self.recording.heading} per {unit}"
        return Surface(self.mesh, {"density": density}, {"density": title})
