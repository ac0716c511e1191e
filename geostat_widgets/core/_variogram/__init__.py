"""Empirical variograms, their models and the fit."""

from .cloud import VariogramCloud, VariogramMap, variogram_cloud, variogram_map
from .empirical import (
    BINNINGS,
    ESTIMATORS,
    Binner,
    EmpiricalVariogram,
    bin_edges,
    distance_step,
    empirical_variogram,
    pair_up,
    round_step,
    without_drift,
)
from .families import FAMILIES
from .fit import WEIGHTINGS, fit_anisotropy, fit_coregionalization, fit_variogram, no_more_alike
from .model import (
    NO_DIRECTIONS,
    Coregionalization,
    Variogram,
    correlation_at,
    in_ranges,
    nested_share,
    rise_of,
    structures,
)
from .pairs import EDGE_SLACK, SORTABLE, Pairing, all_pairs, largest_distance
from .rates import risk_variogram
