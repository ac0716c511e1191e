"""GeoJSON, read without GDAL, which would follow a linked CRS."""

import json
import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from shapely.geometry import shape

from ....core._messages import DataError
from .. import limits
from ..crs import parse_crs
from ..decoding import decode
from ..source import File, Parsed
from .delimited import opening

_COMMENTS = r"\s*(?://[^\n]*\n\s*)*"


def recognises(file: File) -> bool:
    return bool(re.match(rf"{_COMMENTS}(?:\x1e?\{{|\[\s*\{{)", opening(file)))


def parse(file: File) -> Parsed:
    document = _load(re.sub(f"^{_COMMENTS}", "", decode(file.content, file.encoding), count=1))
    features = document if isinstance(document, list) else document.get("features", [document])
    limits.check_shape(len(features))
    if not features:
        raise DataError(f"{file.name} has no features. Choose another file.")
    features = [{"geometry": f} if "coordinates" in f or "geometries" in f else f for f in features]
    if not any("geometry" in feature for feature in features):
        if isinstance(document, list):
            return Parsed(_table(features))
        raise DataError(f"{file.name} is JSON, but not GeoJSON. Export it as GeoJSON or CSV.")
    table = _table([feature.get("properties") or {} for feature in features])
    if "id" not in table and any("id" in feature for feature in features):
        table.insert(0, "id", [feature.get("id") for feature in features])
    crs = _crs(document.get("crs") if isinstance(document, dict) else None)
    shapes = _shapes([feature.get("geometry") for feature in features])
    table = table.rename(columns={"geometry": "geometry_text"})
    return Parsed(gpd.GeoDataFrame(table, geometry=shapes, crs=crs))


def _load(text: str) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        if error.msg == "Extra data" or text.startswith("\x1e"):
            return [json.loads(line.strip()) for line in text.split("\n") if line.strip()]
        raise DataError(
            f"The JSON is broken at line {error.lineno:,}, column {error.colno:,} ({error.msg}). "
            "Export it again."
        ) from None


def _table(records: list[dict[str, Any]]) -> pd.DataFrame:
    limits.check_shape(len(records), len({name for record in records for name in record}))
    return pd.DataFrame(records, index=pd.RangeIndex(len(records)))


def _crs(member: Any) -> Any:
    if not member:
        return 4326
    properties = member.get("properties", {}) if isinstance(member, dict) else {"name": member}
    name = properties.get("name", properties.get("code"))
    if name is None:
        raise DataError("The GeoJSON links to its CRS. Export it with an EPSG code instead.")
    return 4326 if str(name).endswith("CRS84") else parse_crs(str(name), trusted=False)


def _shapes(geometries: list[Any]) -> np.ndarray:
    if all(g and g.get("type") == "Point" and len(g["coordinates"]) == 2 for g in geometries):
        return shapely.points(np.array([g["coordinates"] for g in geometries], dtype=np.float64))
    shapes = np.empty(len(geometries), dtype=object)
    shapes[:] = [shape(geometry) if geometry else None for geometry in geometries]
    return shapes
