"""The census atlas and its hot spots."""

from .choropleth import LAYERS, Bubbles, Choropleth
from .expectation import SIDES, Expectation, Funnel
from .hot_spots import HotSpots
from .model import AreaModel
