"""The one map, and its layers."""

from .highlight import Highlight
from .images import MeshLayer, PointLayer, PolygonLayer
from .map import Map
from .vectors import LineLayer, MarkerLayer
from .view import ColorControls, MapView, on_move, set_viewpoints, viewpoints, with_card
