"""Weights, the tests that stand on them, and the teaching grid."""

from .grid import LARGEST_GRID, SMALLEST_GRID
from .joins import Joins
from .layers import Around, Mapping
from .local import CLUSTERS, SPOTS, LocalTests
from .model import AutocorrelationModel
from .neighbors import CONTIGUITIES, Weighting
from .paired import PairedVariable
from .testing import Testing
from .whole_map import JOINS, STATISTICS, Verdict, WholeMap
