"""The census atlas and its hot spots."""

from .choropleth import Bubbles, Choropleth
from .hot_spots import HotSpots
from .model import AreaModel
