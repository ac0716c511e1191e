"""What each map shows, said once for the screen and for paper. Matplotlib is not imported here."""

from . import classes as class_map
from . import kriging as kriging_map
from . import pattern as pattern_map
from . import power as power_map
from . import rezoning as rezoning_map
from . import sandbox as sandbox_map
from . import scan as scan_map
from .canvas import TILE, Canvas, from_world, to_world
from .classes import BOX_COLORS, QUADRANT_COLORS, QUIET, class_colors
from .drawings import (
    Cells,
    Dots,
    Drawing,
    Fills,
    Key,
    Labels,
    Legend,
    Lines,
    Pins,
    bar_label,
    border_color,
    border_look,
    excluded_points,
    has_rim,
    strokes,
    usual_radius,
)
from .power import titled
from .regions import PLAIN, WINDOW_COLORS, Ground
from .sampling import cells_at_pixels
from .scan import cluster_colors
from .scenes import Scene, map_names, map_scene, shown_map
