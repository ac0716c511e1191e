"""Further GIS formats, for a path only: their drivers can follow links to other files."""

import geopandas as gpd

from .. import limits
from ..source import File, Parsed, choose_layer, suffix_of


def recognises(file: File) -> bool:
    return file.path is not None and suffix_of(file.name) in (".fgb", ".gml", ".kml", ".gpx")


def parse(file: File) -> Parsed:
    layers = tuple(gpd.list_layers(file.path)["name"])
    layer = choose_layer(layers, file.layer)
    frame = gpd.read_file(file.path, layer=layer, rows=limits.MOST_ROWS + 1)
    limits.check_shape(len(frame))
    return Parsed(frame, layers=layers, layer=layer)
