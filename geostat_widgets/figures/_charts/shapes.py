"""Marks that the charts of several models share."""

import numpy as np

from ...core._arrays import FloatArray
from ...core._variogram import EmpiricalVariogram, Variogram
from .._colors import BLUE, GREY, ORANGE
from .._marks import Axis, Line, Points


def bin_points(bins: EmpiricalVariogram, color: str = BLUE, label: str = "") -> Points:
    """Draw the bins, larger with more pairs."""
    largest = np.interp(len(bins.lag), [20, 100], [7, 3])
    radius = 1.5 + (largest - 1.5) * np.sqrt(bins.count / bins.count.max(initial=1))
    return Points(bins.lag, bins.gamma, color, radius, label)


def lags_to(cutoff: float) -> np.ndarray:
    """Give distances for a curve that starts at the nugget, just above 0."""
    return cutoff * np.linspace(1e-6, 1, 50) ** 1.5


def model_curve(
    model: Variogram,
    cutoff: float,
    color: str = ORANGE,
    label: str = "",
    direction: float | None = None,
) -> Line:
    return Line(lags_to(cutoff), model(lags_to(cutoff), direction=direction), color, label)


def agreement(x: FloatArray, y: FloatArray, across: Axis, up: Axis) -> tuple[Line, Axis, Axis]:
    """Give the line on which x equals y, and both axes with the same limits."""
    known = np.isfinite(x) & np.isfinite(y)
    both = np.append(x[known], y[known])
    across, up = across.covering(both), up.covering(both)
    return Line(across.limits, across.limits, GREY, width=1, dashed=True), across, up
