"""Point patterns: kernel density, K functions and nearness to sources."""

from .buffers import CORNERS, Buffer
from .chance import NULLS
from .density import default_bandwidth, kernel_density
from .ellipse import Ellipse
from .k_function import CORRECTIONS, KFunction, cross_k, ripley_k
from .nearest import NearestSourceTest, nearest_source_test, nearest_sources
from .points import Pattern
from .smoother import Smoother
from .window import Window
