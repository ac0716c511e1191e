"""Views of a power study."""

from .controls import (
    NoiseControls,
    PenaltyControls,
    PlantingControls,
    PowerLayerControls,
    PresetControls,
    PriorControls,
    RunControls,
    TrialControls,
)
from .map import PowerMap
from .outbreak import DelayChart, OutbreakControls, OutbreakSummary
from .results import DistributionTables, PowerSummary, ProfileChart
