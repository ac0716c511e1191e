"""FlatGeobuf, GML and GPX, for a path only: GDAL reads them in place, and may follow links."""

import re
import warnings
from pathlib import Path

from .. import limits
from ..crs import stored_crs
from ..source import File, Parsed, choose_best, suffix_of
from . import ogr
from .delimited import opening

_GML = {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"}
# A GPX always has these layers. Its points carry the times and the heights.
_GPX_LAYERS = ("waypoints", "track_points", "route_points", "tracks", "routes")


def _driver(file: File) -> str | None:
    if file.content.startswith(b"fgb\x03"):
        return "FlatGeobuf"
    text = opening(file)
    if not text.lstrip().startswith("<") or "<OGRVRTDataSource" in text:
        return None
    if re.search(r"<gpx[\s>]", text):
        return "GPX"
    return "GML" if "opengis.net/gml" in text or suffix_of(file.name) == ".gml" else None


def recognises(file: File) -> bool:
    return file.path is not None and _driver(file) is not None


def parse(file: File) -> Parsed:
    import pyogrio

    assert file.path is not None
    path, driver = file.path.resolve(), _driver(file)
    options = _GML if driver == "GML" else {}
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="pyogrio")
        layers = _gml_layers(path) if options else tuple(pyogrio.list_layers(path)[:, 0])
    likely = _GPX_LAYERS if driver == "GPX" else layers
    filled = [n for n in likely if len(ogr.read(path, layer=n, max_features=1, **options).table)]
    name = choose_best(layers, filled, file.layer)
    table, shapes, crs = ogr.read(path, layer=name, max_features=limits.MOST_ROWS + 1, **options)
    stated = stored_crs(crs, trusted=True) if crs else None
    return ogr.placed(table, shapes, stated, layers=layers, layer=name)


def _gml_layers(path: Path) -> tuple[str, ...]:
    """Ask for each layer in turn: `list_layers` takes no options, and would fetch the schema."""
    import pyogrio
    from pyogrio.errors import DataLayerError

    names: list[str] = []
    try:
        while True:
            facts = pyogrio.read_info(path, layer=len(names), **_GML)
            names.append(facts["layer_name"])
    except DataLayerError:
        return tuple(names)
