"""Buffers around sources, round or stretched by a wind, and the events in them."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._arrays import BoolArray, FloatArray
from .._work import checkpoint
from .ellipse import Ellipse
from .points import Pattern

CORNERS = 128


@dataclass(frozen=True)
class Buffer:
    """An ellipse with the area of a circle of ``radius``, ``stretch`` times as long as wide.

    It lies along a wind that blows from ``wind_from``, in degrees clockwise from north. If
    ``downwind``, the source is its upwind focus, and otherwise its centre.
    """

    radius: float
    stretch: float = 1.0
    wind_from: float = 0.0
    downwind: bool = True

    @property
    def _ellipse(self) -> Ellipse:
        root = np.sqrt(self.stretch)
        return Ellipse(self.radius * root, self.radius / root, self.wind_from + 180)

    def _centres(self, sources: FloatArray) -> FloatArray:
        if self.stretch == 1 or not self.downwind or sources.shape[1] != 2:
            return sources
        return sources + np.sqrt(1 - self.stretch**-2) * self._ellipse.axes[0]

    def outlines(self, sources: FloatArray) -> FloatArray:
        """Give the (sources, corners, 2) rings, for drawing. Counting uses the exact ellipse."""
        turn = np.linspace(0, 2 * np.pi, CORNERS, endpoint=False)
        ring = np.column_stack([np.cos(turn), np.sin(turn)]) @ self._ellipse.axes
        return self._centres(sources)[:, None] + ring

    def count(self, sources: FloatArray, events: Pattern) -> tuple[FloatArray, BoolArray]:
        """Give the weight in each source's buffer, and whether each event lies in any."""
        origin, ellipse = sources[0], self._ellipse
        tree = KDTree(ellipse.to_circle(events.xy - origin), balanced_tree=False)
        totals, in_any = np.zeros(len(sources)), np.zeros(len(events), dtype=bool)
        for row, centre in enumerate(ellipse.to_circle(self._centres(sources) - origin)):
            checkpoint(row / len(sources))
            held = np.array(tree.query_ball_point(centre, 1 + 1e-12), dtype=np.int64)
            totals[row], in_any[held] = events.weights[held].sum(), True
        return totals, in_any
