"""The parts that a scan and a power study share: the regions, and the windows over them."""

from .columns import amount_columns, guess_cases
from .regions import Regions
from .windowing import USUAL_REGIONS, WINDOW_SETTINGS, Significance, Windowing
