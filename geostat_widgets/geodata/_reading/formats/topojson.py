"""TopoJSON. Its arcs are joined here: GDAL drops rows without a shape, and misplaces 3D points."""

from typing import Any

import numpy as np
import shapely
from pyproj import CRS

from ....core._messages import notify
from .. import limits
from ..source import File, Parsed, choose_layer
from . import ogr
from .features import Json, shapes_of, table_of
from .geojson import stated_crs

_VERTEX_BYTES = 40
"""What a vertex takes as GeoJSON."""


def describes(document: Json) -> bool:
    return document.get("type") == "Topology"


def parse(document: Json, file: File) -> Parsed:
    layers = tuple(document["objects"])
    layer = choose_layer(layers, file.layer)
    chosen = document["objects"][layer]
    members = chosen["geometries"] if chosen.get("type") == "GeometryCollection" else [chosen]
    table = table_of([m.get("properties") or {} for m in members], [m.get("id") for m in members])
    topology = _Topology(document)
    # An arc is stored once, however many shapes use it.
    limits.check_unzipped(_VERTEX_BYTES * topology.count(members))
    shapes = shapes_of([topology.geometry(member) for member in members])
    crs = stated_crs(document["crs"], file) if document.get("crs") else _likely_crs(shapes)
    return ogr.placed(table, shapes, crs, layers=layers, layer=layer)


def _likely_crs(shapes: np.ndarray) -> CRS | None:
    """Many topologies are projected already, to the pixels of a web page."""
    corners = np.abs(shapely.get_coordinates(shapes))
    if (corners <= (360, 90.001)).all():
        notify("The TopoJSON names no CRS, and was taken to be in longitude and latitude.")
        return CRS.from_epsg(4326)
    notify("The TopoJSON names no CRS and is not in degrees, so it is taken as planar.")
    return None


class _Topology:
    def __init__(self, document: Json) -> None:
        transform = document.get("transform") or {}
        self._scale = np.array(transform.get("scale", (1, 1))[:2], dtype=np.float64)
        self._shift = np.array(transform.get("translate", (0, 0))[:2], dtype=np.float64)
        self._arcs = []
        for arc in document.get("arcs") or ():
            steps = np.array([position[:2] for position in arc], dtype=np.float64).reshape(-1, 2)
            self._arcs.append(self._moved(steps.cumsum(axis=0) if transform else steps))

    def count(self, nested: Any) -> int:
        if isinstance(nested, dict):
            return self.count(nested.get("arcs") or nested.get("geometries") or [])
        if isinstance(nested, list):
            return sum(map(self.count, nested))
        return len(self._arc(nested))

    def geometry(self, member: Json) -> Json | None:
        kind = member.get("type")
        if kind == "GeometryCollection":
            return {"type": kind, "geometries": list(map(self.geometry, member["geometries"]))}
        if kind in ("Point", "MultiPoint") and member.get("coordinates"):
            places = np.array(member["coordinates"], dtype=np.float64)[..., :2]
            return {"type": kind, "coordinates": self._moved(places).tolist()}
        arcs = member.get("arcs")
        return {"type": kind, "coordinates": self._joined(arcs)} if arcs else None

    def _moved(self, places: np.ndarray) -> np.ndarray:
        return places * self._scale + self._shift

    def _arc(self, number: Any) -> np.ndarray:
        index = int(number)
        return self._arcs[index] if index >= 0 else self._arcs[~index][::-1]

    def _joined(self, nested: list[Any]) -> list[Any]:
        if not nested or isinstance(nested[0], list):
            return [self._joined(each) for each in nested]
        # Each arc starts where the last one ends.
        pieces = [self._arc(index)[k > 0 :] for k, index in enumerate(nested)]
        return np.concatenate(pieces).tolist()
