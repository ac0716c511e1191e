"""Views of an `ArealModel`."""

from .checks import ConvergenceChart, MethodTable, TruthChart, VolumeChart, VolumeCheck
from .controls import (
    ArealLayerControls,
    ArealMethodControls,
    ArealVariableControls,
    CellControls,
    FineTuning,
    PopulationControls,
    TargetControls,
    TruthControls,
)
from .examples import MeshUpload, PresetControls, TaskControls
from .maps import ArealMaps
from .summary import CellHistogram, StatisticControls
