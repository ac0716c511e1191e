"""A map on a Matplotlib Axes."""

from .printing import draw_map, map_size
