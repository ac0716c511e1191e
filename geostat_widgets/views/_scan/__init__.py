"""Views of a cluster scan, and the map and controls that a power study shares."""

from .controls import (
    WINDOW_HINTS,
    CaseControls,
    ScanLayerControls,
    SignificanceControls,
    WindowControls,
    baseline_controls,
    opacity_control,
    region_controls,
)
from .course import CourseChart, ReplayChart, ReplaySummary, ScanPlayer
from .map import WINDOW_COLORS, ScanMap
from .region_map import PLAIN, RegionMap
from .results import ClusterTable, NullChart, WindowChart, WindowTable
from .time_controls import OngoingControls, ScanLimitControls, ScanTimeControls, StrataControls
