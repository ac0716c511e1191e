"""From parsed JSON to a table and its shapes.

GDAL builds the shapes. It gets coordinates alone, since it would fetch a linked CRS or the next
page of a service, and a prefix on the file's name pins its driver.
"""

import json
import tempfile
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from ....core._messages import counted, notify, warn
from .. import limits
from ..dates import stored_times
from ..numeric import rows_named
from . import ogr

Json = dict[str, Any]
_NAMES = "Point LineString Polygon MultiPoint MultiLineString MultiPolygon GeometryCollection"
_TYPES = {name.lower(): name for name in _NAMES.split()}


def is_geometry(value: Any) -> bool:
    """Tell a GeoJSON geometry from a record that has a "type" or "coordinates" of its own."""
    if not isinstance(value, dict) or str(value.get("type")).lower() not in _TYPES:
        return False
    return "coordinates" in value or "geometries" in value


def table_of(records: list[Json], ids: list[Any] | None = None) -> pd.DataFrame:
    limits.check_shape(len(records), len({name for record in records for name in record}))
    table = pd.DataFrame(records, index=pd.RangeIndex(len(records)))
    for name, column in table.items():
        if column.dtype.kind == "O":
            table[name] = stored_times(column)
    if ids and "id" not in table and any(each is not None for each in ids):
        table.insert(0, "id", ids)
    return table


def check_whole(document: Json, count: int) -> None:
    """Warn of a server's answer that is one page of several. ArcGIS and WFS each say so."""
    properties, matched = document.get("properties"), document.get("numberMatched")
    facts = document | (properties if isinstance(properties, dict) else {})
    if facts.get("exceededTransferLimit") or (isinstance(matched, int) and matched > count):
        warn(
            f"The server sent only the first {counted(count, 'feature')}, so the map has gaps. "
            "Download the whole layer."
        )


def shapes_of(geometries: list[Any]) -> np.ndarray:
    """Build GeoJSON geometries. One that is broken becomes None."""
    try:
        # Plain points are the usual case, and ten times as fast without GDAL.
        if all(each["type"] == "Point" for each in geometries):
            places = np.array([each["coordinates"] for each in geometries], dtype=np.float64)
            if places.ndim == 2 and places.shape[1] > 1 and not np.isnan(places[:, 2:]).any():
                return shapely.points(places[:, :3])
    except (TypeError, KeyError, ValueError):
        pass
    bare = [_bare(each) for each in geometries]
    features = [{"type": "Feature", "geometry": each} for each in bare]
    shapes = built("GeoJSON", {"type": "FeatureCollection", "features": features})
    stated = np.array([_count(each) for each in bare])
    partial = (shapely.get_num_coordinates(shapes) < stated) & ~shapely.is_missing(shapes)
    if partial.any():
        notify(
            f"{counted(int(partial.sum()), 'shape')} lost a part or a hole with broken "
            f"coordinates: {rows_named(pd.RangeIndex(len(shapes)), partial)}."
        )
    return shapes


def built(driver: str, document: Json) -> np.ndarray:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.json")
        path.write_text(json.dumps(document, separators=(",", ":")), encoding="ascii")
        shapes = ogr.read(f"{driver}:{path}").shapes
    return np.full(len(document["features"]), None) if shapes is None else shapes


def _bare(geometry: Any, depth: int = 0) -> Json | None:
    if not is_geometry(geometry) or depth > 10:
        return None
    kind = _TYPES[geometry["type"].lower()]
    if kind == "GeometryCollection":
        members = (_bare(each, depth + 1) for each in geometry.get("geometries") or ())
        return {"type": kind, "geometries": list(filter(None, members))}
    return {"type": kind, "coordinates": positions(geometry.get("coordinates"))}


def positions(nested: Any) -> Any:
    """Keep x, y and any height of each position, as numbers. GDAL refuses a height of null."""
    if not isinstance(nested, list):
        return None
    if nested and not any(isinstance(each, list) for each in nested[:2]):
        try:
            return [float(each) for each in nested[: 2 if None in nested[2:3] else 3]]
        except (TypeError, ValueError, OverflowError):
            return [None, None]
    with suppress(TypeError):
        if set(map(len, nested)) == {2} and set(map(type, chain(*nested))) <= {int, float}:
            return nested
    return [positions(each) for each in nested]


def _count(nested: Any) -> int:
    if isinstance(nested, dict):
        return _count(nested.get("coordinates")) + sum(map(_count, nested.get("geometries", ())))
    if not nested:
        return 0
    if not isinstance(nested[0], list):
        return 1
    is_line = bool(nested[0]) and not isinstance(nested[0][0], list)
    return len(nested) if is_line else sum(map(_count, nested))
