"""The parts that a scan and a power study share: the regions, and the windows over them."""

from .grouping import Grouping
from .regions import NO_BASELINE, Included, Regions
from .windowing import USUAL_REGIONS, WINDOW_SETTINGS, Significance, Windowing
