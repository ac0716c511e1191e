"""Point patterns: kernel density, K functions and nearness to sources."""

from .at_risk import AtRisk, share_places, without_cases
from .buffers import CORNERS, Buffer
from .chance import NULLS
from .contrast import KContrast, k_contrast, nearest_contrast
from .density import default_bandwidth, kernel_density
from .ellipse import Ellipse
from .k_function import CORRECTIONS, KFunction, cross_k, ripley_k
from .nearest import NearestSourceTest, nearest_source_test, nearest_sources
from .points import Pattern
from .risk import LEVEL, MOST_NODES, RiskMap, RiskTest, Spots
from .smoother import Smoother
from .stand_in import StandIn, hull_of
from .window import Window
