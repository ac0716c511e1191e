"""Spatial autocorrelation: of the whole map, of each area, and by distance."""

from .bands import Correlogram, correlogram
from .global_tests import JoinCounts, geary, general_g, join_counts, moran
from .inference import GlobalTest, Significance, significance
from .local_tests import LocalG, LocalMoran, local_g, local_moran

__all__ = [
    "Correlogram",
    "GlobalTest",
    "JoinCounts",
    "LocalG",
    "LocalMoran",
    "Significance",
    "correlogram",
    "geary",
    "general_g",
    "join_counts",
    "local_g",
    "local_moran",
    "moran",
    "significance",
]
