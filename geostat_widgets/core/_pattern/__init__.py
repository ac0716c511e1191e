"""Point patterns: kernel density, K functions and nearness to sources."""

from .density import default_bandwidth, kernel_density
from .k_function import cross_k, ripley_k
from .nearest import nearest_source_test

__all__ = ["cross_k", "default_bandwidth", "kernel_density", "nearest_source_test", "ripley_k"]
