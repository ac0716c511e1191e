"""The words of a variogram, for every panel that shows one."""

from ...core._variogram import Variogram
from ...figures._charts import variogram_formula
from ...geodata._frame import Frame

FAMILY_TOOLTIPS = {
    "Sph": "Spherical: rises almost straight, and reaches the sill at the range.",
    "Exp": "Exponential: rises steeply, and nears the sill slowly.",
    "Cir": "Circular: like Sph, with a sharper bend at the range.",
    "Gau": "Gaussian: starts flat, for a very smooth surface.",
    "Mat": "Matérn: between Exp and Gau, by its smoothness κ.",
}


def formula(model: Variogram, frame: Frame) -> str:
    """Write a model with its parameters, as HTML."""
    equation, *remarks = variogram_formula(model, frame)
    return f'{equation} <div class="gw-hint">{" · ".join(remarks)}</div>'
