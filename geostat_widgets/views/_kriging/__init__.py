"""The views of a kriging model."""

from .averages import AverageTable
from .cloud import CloudChart
from .contours import ContourControls
from .fit_controls import BinControls, FamilyControls, ParameterControls
from .limits import LimitControls
from .map import KrigingMap
from .mesh_controls import KrigingSummary, LayerControls, MeshControls
from .sample_card import SampleCard
from .structure_controls import CokrigingControls, DirectionControls, TrendControls
from .threshold import ThresholdControls, ThresholdSummary, areas_when_asked, limit_when_asked
from .time import PeriodPlayer, SeriesChart, TimeControls
from .uncertainty import UncertaintyControls
from .validation import CandidateTable, ComparisonTable, ValidationChart
from .variable import VariableControls
from .variogram import CrossVariogramChart, VariogramChart, VariogramMapChart
