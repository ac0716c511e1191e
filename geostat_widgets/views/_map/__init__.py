"""The one map, and its layers."""

from .images import MeshLayer, PointLayer, PolygonLayer
from .map import Map
from .vectors import LineLayer, MarkerLayer
from .view import ColorControls, MapView, with_card
