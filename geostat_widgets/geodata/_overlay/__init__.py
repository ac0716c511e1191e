"""Laying layers over each other: atoms of two sets of zones, and anything onto a mesh."""

from .atoms import NOTABLE_SHARE, Atoms, overlay
from .mergers import merge_neighbours
from .pieces import cell_shapes, only, overlaps
from .rasters import Raster, band_names, is_raster
from .shares import Shares
from .to_mesh import (
    MOST_CLASSES,
    STATISTICS,
    default_cell_size,
    extent_of,
    kind_of,
    mesh_over,
    summarise,
    to_mesh,
)
