"""Spatial autocorrelation: of the whole map, of each area, and by distance."""

from .bands import Correlogram, correlogram
from .conditional import row_standardized
from .global_tests import ASSUMPTIONS, JoinCounts, geary, general_g, join_counts, moran
from .inference import CORRECTIONS, GlobalTest, normal_p, significance
from .inputs import as_matrix, as_variable, is_constant
from .lattice import PATTERNS, grid_pattern, rook_lattice
from .local_tests import QUADRANTS, LocalG, LocalMoran, local_g, local_moran, with_self
from .rates import lag_count_p_values, variance_inflation
from .uneven_joins import uneven_join_counts
