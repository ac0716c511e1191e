"""Circles times runs of periods, laid out for the compiled searches."""

from typing import NamedTuple

import numpy as np

from .._arrays import FloatArray, IntArray
from .windows import Layout

LANES = 64
"""The maps that are searched side by side."""


class Cylinders(NamedTuple):
    """A scan in space alone has one period, and one run."""

    layout: Layout
    runs: IntArray  # (runs, 2) the first period, and the one after the last
    expected: FloatArray  # (n, periods), summed along the periods
    total: float  # of cases, with those of any earlier periods

    @classmethod
    def in_space(cls, layout: Layout, total: float) -> "Cylinders":
        return cls(layout, np.array([[0, 1]], np.int64), layout.share[:, None] * total, total)

    def circle(self, centre: int, size: int) -> IntArray:
        return self.layout.nearest[centre, :size].astype(np.int64)
