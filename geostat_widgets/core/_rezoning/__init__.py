"""Areal interpolation: from the values of zones to those of the atoms within them."""

from .bounds import Bounds, Pieces
from .counts import count_variance
from .disaggregation import METHODS, NOISY_ATOMS, Disaggregation, disaggregate
