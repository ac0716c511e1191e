"""Views of the weights, the tests and the teaching grid."""

from .controls import (
    AlphaControls,
    AutocorrelationLayerControls,
    JoinControls,
    OwnWeightControls,
    PermutationControls,
    SecondVariableControls,
    SnapControls,
    WeightControls,
)
from .distance import CorrelogramChart
from .grid import TeachingGrid
from .map import AutocorrelationMap, NeighborCard
from .scatter import MoranScatter
from .verdicts import GlobalTests
