"""Views of the census atlas, and those that it shares with the autocorrelation panel."""

from .class_map import ClassMap
from .controls import (
    AdjustmentControls,
    AreaLayerControls,
    ClassControls,
    DistanceControls,
    HotSpotControls,
    LayerSwitch,
    RateControls,
    RatioControls,
    ShadeControls,
)
from .funnel import FunnelPlot
from .groups import GroupControls
from .histogram import AreaHistogram
from .hot_spots import AreaVariogram, FamilyComparison, HotSpotRanking, ResidualBoxPlot
from .map import AreaCard, AreaMap, Card
