"""Marks that the charts of several models share."""

import numpy as np

from ...core._arrays import BoolArray, FloatArray
from ...core._messages import number
from ...core._variogram import EmpiricalVariogram, Variogram, structures
from ...geodata._frame import Frame
from ...models._model import Model
from ...models._variable import Areas
from .._colors import BLUE, GREY, ORANGE, SELECTED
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


def variogram_formula(model: Variogram, frame: Frame) -> list[str]:
    """Write a model with its parameters: the equation first, and then any remarks."""
    terms = [number(0 if model.nugget < 2e-9 * model.sill else model.nugget)]
    for part in structures(model):
        terms.append(f"{number(part.partial_sill)} {part.family}(h / {frame.length(part.range)})")
    lines = [f"γ(h) = {' + '.join(terms)}"]
    if "Mat" in (model.family, model.nested):
        lines.append(f"κ = {number(model.smoothness)}")
    if model.practical_range != model.range:
        lines.append(f"practical range {frame.length(model.practical_range)}")
    if model.ratio != 1:
        lines.append(f"along {number(model.angle)}°, × {number(model.ratio, 2)} across")
    return lines


def disc_radius(count: int) -> float:
    return float(np.interp(count, [100, 2000], [3.5, 2.2]))


def chosen_points(
    model: Model, x: FloatArray, y: FloatArray, selected: BoolArray, clicked: int | None
) -> list[Points]:
    """Mark the selected areas and the clicked one, where they have a place in the chart."""
    known, marks = np.isfinite(x) & np.isfinite(y), []
    if (chosen := selected & known).any():
        radius = disc_radius(known.sum()) + 0.5
        marks.append(Points(x[chosen], y[chosen], SELECTED, radius, "Selected", 1))
    if clicked is not None and known[clicked]:
        name = Areas.of(model).names[clicked]
        marks.append(Points(x[clicked], y[clicked], SELECTED, 8, name, 0.6))
    return marks
