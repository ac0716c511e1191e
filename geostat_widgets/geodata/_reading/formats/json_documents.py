"""JSON: GeoJSON, TopoJSON, Esri JSON, or a list of records."""

import json
import re
from typing import Any

from ....core._messages import DataError
from ..decoding import decode
from ..source import File, Parsed
from . import esrijson, geojson, topojson
from .delimited import opening

_COMMENTS = r"\s*(?://[^\n]*\n\s*)*"
_GAP = re.compile(r"[\s\x1e,;]*")


def recognises(file: File) -> bool:
    return bool(re.match(rf"{_COMMENTS}(?:\x1e?\s*\{{|\[\s*\{{)", opening(file)))


def parse(file: File) -> Parsed:
    document = _load(re.sub(f"^{_COMMENTS}", "", decode(file.content, file.encoding), count=1))
    if isinstance(document, dict):
        for dialect in (topojson, esrijson):
            if dialect.describes(document):
                return dialect.parse(document, file)
    return geojson.parse(document, file)


def _load(text: str) -> Any:
    """Give the one value, or a list of those that follow each other, on any number of lines."""
    decoder, values, at = json.JSONDecoder(strict=False), [], 0
    try:
        while (gap := _GAP.match(text, at)) and gap.end() < len(text):
            value, at = decoder.raw_decode(text, gap.end())
            values.append(value)
    except json.JSONDecodeError as error:
        raise DataError(
            f"The JSON is broken at line {error.lineno:,}, column {error.colno:,} ({error.msg}). "
            "Export it again."
        ) from None
    return values[0] if len(values) == 1 else values
