"""The values and the shape of a KML placemark."""

import html
import re
from typing import Any
from xml.etree.ElementTree import Element

import pandas as pd

from ....core._messages import counted, first_few, notify
from .features import Json, table_of

_OWN = {
    "Name": "name",
    "description": "description",
    "timestamp": "TimeStamp/when",
    "begin": "TimeSpan/begin",
    "end": "TimeSpan/end",
}
_NUMERIC = ("int", "uint", "short", "ushort", "float", "double")
_NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_PAIR = re.compile(r"<t[dh][^<>]*>([^<>]+)</t[dh]>\s*<td[^<>]*>([^<>]*)</td>\s*</tr", re.IGNORECASE)


def table(marks: list[Element], types: dict[str, str]) -> pd.DataFrame:
    """Give the values, of the ``types`` that the file's schemas declare."""
    records = [_data(mark) for mark in marks]
    described = not any(records)
    if described:
        records = [_described(mark.findtext("description", "")) for mark in marks]
    values = table_of(records)
    if described and len(values.columns):
        notify(
            f"{counted(len(values.columns), 'column')} came from the tables in the descriptions: "
            f"{first_few(values.columns)}."
        )
    for name, column in values.items():
        values[name] = _typed(column, types.get(name, "").removeprefix("xsd:"))
    own = [{name: _text(mark.find(path)) for name, path in _OWN.items()} for mark in marks]
    first = table_of(own, [mark.get("id") for mark in marks]).dropna(axis=1, how="all")
    first = first.rename(columns=lambda name: f"{name}_placemark" if name in values else name)
    return pd.concat([first, values], axis=1)


def _text(element: Element | None) -> str | None:
    return None if element is None else "".join(element.itertext()).strip() or None


def _data(mark: Element) -> Json:
    typed = {each.get("name"): _text(each) for each in mark.iter("SimpleData")}
    untyped = {each.get("name"): _text(each.find("value")) for each in mark.iter("Data")}
    return {name: value for name, value in (typed | untyped).items() if name}


def _described(description: str) -> Json:
    """ArcGIS writes the values only as a table of two columns, in the text of the balloon."""
    plain = re.sub(r"(?i)</?(?:b|i|strong|font|span|a)\b[^<>]*>", "", description)
    pairs = ([html.unescape(cell).strip() for cell in pair] for pair in _PAIR.findall(plain))
    return {k.rstrip(":"): None if v.lower() in ("", "<null>") else v for k, v in pairs if k}


def _typed(column: pd.Series, declared: str) -> pd.Series:
    """Convert what is plainly numbers. All else is text, for the rules that every source has."""
    cells = column.dropna()
    if column.dtype.kind == "M" or cells.empty:
        return column
    if declared == "bool" and cells.str.fullmatch("(?i)0|1|true|false").all():
        return column.map(lambda cell: cell.lower() in ("1", "true"), na_action="ignore")
    if not cells.str.fullmatch(_NUMBER).all() or (declared and declared not in _NUMERIC):
        return column
    is_code = not declared and cells.str.fullmatch(r"0\d+|\d{16,}").any()
    if is_code:
        return column
    whole = declared not in ("float", "double") and cells.str.fullmatch(r"[+-]?\d{1,18}").all()
    return column.astype(object).astype("int64" if whole and not column.hasnans else "float64")


def geometry(holder: Element) -> Json | None:
    """Give the shape within a placemark or a multiple geometry, as GeoJSON."""
    members = [shape for child in holder if (shape := _shape(child))]
    if holder.tag == "Placemark" and len(members) < 2:
        return members[0] if members else None
    # An area or a line often comes with a point for its label.
    shapes = [each for each in members if each["type"] != "Point"] or members
    kinds = {each["type"].removeprefix("Multi") for each in shapes}
    if len(kinds) != 1 or kinds == {"GeometryCollection"}:
        return {"type": "GeometryCollection", "geometries": shapes}
    if len(shapes) < len(members):
        notify("Points that only label a placemark's area or line were left out.")
    parts = [
        part
        for each in shapes
        for part in (each["coordinates"] if "Multi" in each["type"] else [each["coordinates"]])
    ]
    return {"type": f"Multi{kinds.pop()}", "coordinates": parts}


def _shape(element: Element) -> Json | None:
    match element.tag:
        case "Point":
            return {"type": "Point", "coordinates": next(iter(_positions(element)), [])}
        case "LineString" | "LinearRing":
            return {"type": "LineString", "coordinates": _positions(element)}
        case "Track":
            places = [(each.text or "").split() for each in element.iter("coord")]
            return {"type": "LineString", "coordinates": list(filter(None, places))}
        case "Polygon":
            sides = ("outerBoundaryIs", "innerBoundaryIs")
            rings = [ring for side in sides for ring in element.findall(f"{side}/LinearRing")]
            return {"type": "Polygon", "coordinates": [_positions(ring) for ring in rings]}
        case "MultiGeometry" | "MultiTrack" | "MultiPolygon" | "MultiLineString" | "MultiPoint":
            return geometry(element)
    return None


def _positions(element: Element) -> list[Any]:
    text = " ".join(element.findtext("coordinates", "").split())
    tuples = text.replace(" ,", ",").replace(", ", ",").split()
    return [each.strip(",").split(",") for each in tuples]
