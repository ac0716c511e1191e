"""Areal interpolation: from the values of zones to those of the atoms within them."""

from .disaggregation import METHODS, Disaggregation, disaggregate
