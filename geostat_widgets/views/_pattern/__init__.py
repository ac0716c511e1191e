"""The views of a point pattern."""

from .charts import CrossKChart, NearestSourceChart, RipleyKChart
from .controls import (
    BandwidthControls,
    EnvelopeControls,
    EventWeightControls,
    KernelControls,
    PatternLayerControls,
    PatternSummary,
    RadiusControls,
    WindControls,
)
from .map import PatternMap
from .people import PeopleControls, RiskControls
from .sources import SourceControls, SourceRanking
