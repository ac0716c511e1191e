"""GeoJSON in any wrapping: a collection, features or geometries in a row, or plain records."""

import re
from typing import Any

from pyproj import CRS

from ....core._messages import DataError
from .. import limits
from ..crs import UnsafeCrs, stored_crs, unreadable_crs
from ..source import File, Parsed
from . import ogr
from .features import Json, check_whole, is_geometry, shapes_of, table_of

_OWN_MEMBERS = {"type", "geometry", "coordinates", "geometries", "properties", "bbox", "crs"}


def parse(document: Any, file: File) -> Parsed:
    wholes = document if isinstance(document, list) else [document]
    features = [each for whole in wholes for each in _features(whole)]
    limits.check_shape(len(features))
    if not all(isinstance(feature, dict) for feature in features):
        raise DataError(f"{file.name} is JSON, but not of records. Export it as GeoJSON or CSV.")
    if not features:
        raise DataError(f"{file.name} has no features. Choose another file.")
    if isinstance(document, dict):
        check_whole(document, len(features))
    geometries = _geometries(features)
    if geometries is None:
        if features == [document] and document.get("type") != "Feature":
            raise DataError(f"{file.name} is JSON, but not GeoJSON. Export it as GeoJSON or CSV.")
        return Parsed(table_of([_values(each) if _is_feature(each) else each for each in features]))
    ids = [feature.get("id") for feature in features]
    table = table_of([_values(feature) for feature in features], ids)
    # PostGIS states the CRS in each geometry.
    holders = (each for group in (wholes, features, geometries) for each in group[:1000])
    member = next((h["crs"] for h in holders if _states_crs(h)), None)
    crs = stated_crs(member, file) if member else CRS.from_epsg(4326)
    return ogr.placed(table, shapes_of(geometries), crs)


def _features(whole: Any) -> list[Json]:
    members = whole.get("features") if isinstance(whole, dict) else None
    # A record of its own can list "features" too.
    is_collection = isinstance(members, list) and not any(isinstance(m, str) for m in members[:1])
    return [each or {} for each in (whole["features"] if is_collection else [whole])]


def _is_feature(record: Json) -> bool:
    return record.get("type") == "Feature" or isinstance(record.get("properties"), dict)


def _states_crs(holder: Any) -> bool:
    if not isinstance(holder, dict) or not holder.get("crs"):
        return False
    return isinstance(holder["crs"], dict) or "features" in holder or _is_feature(holder)


def _geometries(features: list[Json]) -> list[Any] | None:
    """Find each record's geometry. Open-data portals keep it under a name of their own."""
    found = [each if is_geometry(each) else each.get("geometry") for each in features]
    if any(isinstance(each, dict) for each in found):
        return found
    for feature in features[:100]:
        for name, value in feature.items():
            if is_geometry(value):
                return [each.pop(name, None) for each in features]
    return None


def _values(feature: Json) -> Json:
    properties = feature.get("properties")
    if isinstance(properties, dict):
        return properties
    own = _OWN_MEMBERS if _is_feature(feature) or is_geometry(feature) else {"geometry"}
    return {name: value for name, value in feature.items() if name not in own}


def stated_crs(member: Any, file: File) -> CRS | DataError:
    """Read the "crs" member of GeoJSON before 2016. A link is never followed."""
    facts = member.get("properties") or member if isinstance(member, dict) else {"name": member}
    name = next((facts[key] for key in ("name", "code", "urn") if facts.get(key)), None)
    link = str(facts.get("href") or facts.get("url") or "")
    if name is None and (code := re.search(r"/epsg/(?:0/)?(\d+)", link, re.IGNORECASE)):
        name = code[1]
    if name is None and link and file.path is None:
        return UnsafeCrs("The GeoJSON links to its CRS. Export it with an EPSG code instead.")
    if name is None:
        return unreadable_crs(link or member)
    name = "EPSG:4326" if str(name).endswith(("CRS84", "CRS:84")) else name
    return stored_crs(name, trusted=file.path is not None)
