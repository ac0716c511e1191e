"""Changing spatial units: from source zones to targets, or from anything to a mesh."""

from .ancillary import Ancillary
from .interpolation import Attempt, Interpolation
from .model import ArealModel
from .pictures import Picture, Pictures, layers_for
from .presets import FIRST_SETTINGS, PRESETS, Example
from .scoring import Scoring
from .sources import Sources
from .summary import Summary
from .zones import Zoning
