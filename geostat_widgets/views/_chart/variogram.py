"""The marks and words of a variogram, for every panel that shows one."""

import numpy as np

from ...core._messages import number
from ...core._variogram import EmpiricalVariogram, Variogram, structures
from ...figures._colors import BLUE, ORANGE
from ...figures._marks import Line, Points
from ...geodata._frame import Frame

FAMILY_TOOLTIPS = {
    "Sph": "Spherical: rises almost straight, and reaches the sill at the range.",
    "Exp": "Exponential: rises steeply, and nears the sill slowly.",
    "Cir": "Circular: like Sph, with a sharper bend at the range.",
    "Gau": "Gaussian: starts flat, for a very smooth surface.",
    "Mat": "Matérn: between Exp and Gau, by its smoothness κ.",
}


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


def formula(model: Variogram, frame: Frame) -> str:
    """Write a model with its parameters, as HTML."""
    terms, parts = (
        [number(0 if model.nugget < 2e-9 * model.sill else model.nugget)],
        structures(model),
    )
    terms += [f"{number(p.partial_sill)} {p.family}(h / {frame.length(p.range)})" for p in parts]
    html = f"γ(h) = {' + '.join(terms)}"
    extras = [f"κ = {number(model.smoothness)}"] if "Mat" in (model.family, model.nested) else []
    if model.practical_range != model.range:
        extras.append(f"practical range {frame.length(model.practical_range)}")
    if model.ratio != 1:
        extras.append(f"along {number(model.angle)}°, × {number(model.ratio, 2)} across")
    return f'{html} <div class="gw-hint">{" · ".join(extras)}</div>'
