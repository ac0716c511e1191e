"""Esri JSON, as ArcGIS services and the Features To JSON tool write it."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from pyproj import CRS

from ....core._messages import DataError
from .. import limits
from ..crs import stored_crs
from ..findings import rows_named
from ..source import File, Parsed, choose_layer
from . import ogr
from .features import Json, built, check_whole, positions, table_of


def _feature_sets(document: Json) -> dict[str, Json]:
    """Give the layers of a feature collection, as web maps keep them."""
    layers = document.get("layers")
    sets = {}
    for k, layer in enumerate(layers if isinstance(layers, list) else (), start=1):
        if isinstance(layer, dict) and layer.get("featureSet", {}).get("features"):
            about = layer.get("layerDefinition", {})
            sets[str(about.get("name") or k)] = {"fields": about.get("fields")} | layer[
                "featureSet"
            ]
    return sets


def describes(document: Json) -> bool:
    if _feature_sets(document):
        return True
    features = document.get("features")
    if not isinstance(features, list):
        return isinstance(document.get("error"), dict) and "code" in document["error"]
    return any(
        isinstance(each, dict)
        and "properties" not in each
        and ("attributes" in each or _bare(each.get("geometry")))
        for each in features[:100]
    )


def parse(document: Json, file: File) -> Parsed:
    if sets := _feature_sets(document):
        layer = choose_layer(list(sets), file.layer)
        return replace(parse(sets[layer], file), layers=tuple(sets), layer=layer)
    if "features" not in document:
        said = str(document["error"].get("message"))[:80]
        raise DataError(f"{file.name} holds a server's error ({said!r}). Download it again.")
    features = document["features"]
    limits.check_shape(len(features))
    table = table_of([feature.get("attributes") or {} for feature in features])
    for field in document.get("fields") or ():
        name = field.get("name")
        is_date = field.get("type") == "esriFieldTypeDate" and name in table
        if is_date and table[name].dtype.kind in "if":
            table[name] = pd.to_datetime(table[name], unit="ms", utc=True)
    check_whole(document, len(features))
    geometries = [feature.get("geometry") or {} for feature in features]
    if not any(geometries):
        return Parsed(table)
    curved = np.array([bool({"curveRings", "curvePaths"} & {*each}) for each in geometries])
    if curved.any():
        raise DataError(
            f"The layer has curved shapes ({rows_named(table.index, curved)}). Export it with "
            "straight segments, or as a GeoPackage."
        )
    has_z = bool(document.get("hasZ") or any(each.get("hasZ") for each in geometries))
    has_m = bool(document.get("hasM") or any(each.get("hasM") for each in geometries))
    bare = [{"geometry": _bare(each, only_m=has_m and not has_z)} for each in geometries]
    # The type only opens the file: GDAL tells each shape's own by its members.
    shapes = built("ESRIJSON", {"geometryType": "esriGeometryPoint", "features": bare})
    holders = (each.get("spatialReference") for each in (document, *geometries))
    return ogr.placed(table, shapes, _crs(next(filter(None, holders), {}), file))


def _bare(geometry: Any, *, only_m: bool = False) -> Json | None:
    if not isinstance(geometry, dict):
        return None
    for key in ("rings", "paths", "points"):
        if key in geometry:
            return {key: positions(geometry[key]), "hasM": only_m}
    if "x" not in geometry:
        return None
    return dict(zip("xyz", positions([geometry.get(axis) for axis in "xyz"]), strict=False))


def _crs(reference: Json, file: File) -> CRS | DataError | None:
    numbers = filter(None, (reference.get("latestWkid"), reference.get("wkid")))
    codes = [str(number).removesuffix(".0") for number in numbers]
    stated = [f"{authority}:{code}" for code in codes for authority in ("EPSG", "ESRI")]
    stated += filter(None, (reference.get("wkt2"), reference.get("wkt")))
    crs = None
    for definition in stated:
        # ArcGIS's own numbers for Web Mercator.
        known = "EPSG:3857" if definition in ("EPSG:102100", "EPSG:102113") else definition
        if isinstance(crs := stored_crs(known, trusted=file.path is not None), CRS):
            break
    return crs
