"""Coordinate reference systems. PROJ definitions can name files, so a visitor's are vetted."""

import json
import re
import unicodedata
from typing import Any

from pyproj import CRS
from pyproj.exceptions import CRSError

from ...core._messages import DataError, warn

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:(EPSG|ESRI|OGC|IGNF)[:/ ]*(?:[\d.]*[:/])?)?(\w{1,20})",
    re.IGNORECASE | re.ASCII,
)
_COMPOUND = re.compile(
    r"urn:ogc:def:crs(?:,crs:(?:EPSG|ESRI|OGC|IGNF):[\d.]*:\w{1,20}){2}", re.ASCII
)
_PLAIN_NAME = re.compile(r"(?!.*proj)[A-Za-z][\w ()-]{2,60}(?: / [\w ()-]{2,60})?", re.I | re.A)
_NAMES_A_FILE = re.compile(
    r'FILE|GRIDS|GEOID_?MODEL|\bMODEL\s*[\[(]|"\s*PROJ[ -]|"value":\s*"|\binit\b', re.IGNORECASE
)
_HARMLESS_SETTING = re.compile(
    r"\+(?:nadgrids=@null|(?:proj|a|b|R|rf|k|k_0|lat_\w+|lon_\w+|[xy]_0|zone|units|ellps|datum|"
    r"towgs84|type)=[\w.,-]+)(?=[\s\"])"
)


class UnsafeCrs(DataError):
    """A stranger's CRS that names a file or an address."""


def parse_crs(given: Any, *, trusted: bool = True) -> CRS:
    """Read a CRS. Untrusted text may only be an authority's code or a plain name."""
    try:
        if not isinstance(given, str):
            if trusted or isinstance(given, CRS | int):
                return CRS.from_user_input(given)
        else:
            text = unicodedata.normalize("NFKC", given).strip()
            code = _CODE.fullmatch(text)
            if code and (code[1] or code[2].isdecimal()):
                return CRS.from_authority((code[1] or "EPSG").upper(), code[2])
            if _COMPOUND.fullmatch(text) or re.fullmatch(r"EPSG:\d+\+(?:EPSG:)?\d+", text):
                return CRS.from_user_input(text)
            if trusted or _PLAIN_NAME.fullmatch(text):
                return _by_name(text) if _PLAIN_NAME.fullmatch(text) else CRS.from_user_input(text)
    except CRSError:
        pass
    raise DataError(
        f"The CRS {str(given)[:80]!r} is not known. Give a code such as EPSG:4326, or a full "
        "name such as WGS 84 / UTM zone 54N."
    )


def crs_text(crs: CRS | None) -> str | None:
    """Write a CRS as its code, where that says all, or else as WKT.

    >>> crs_text(CRS.from_epsg(6677))
    'EPSG:6677'
    """
    if crs is None:
        return None
    code = ":".join(crs.to_authority(min_confidence=100) or ())
    return code if _CODE.fullmatch(code) and CRS.from_user_input(code) == crs else crs.to_wkt()


def _by_name(text: str) -> CRS:
    # PROJ settles for a name that is merely alike: "metres" would become some place's grid.
    crs = CRS.from_user_input(text)
    if re.sub(r"[\W_]", "", crs.name).lower() != re.sub(r"[\W_]", "", text).lower():
        raise CRSError(text)
    return crs


def embedded_crs(definition: str | dict[str, Any], *, trusted: bool) -> CRS:
    """Read the WKT or PROJJSON that a file carries."""
    text = definition.strip() if isinstance(definition, str) else json.dumps(definition)
    if isinstance(definition, str) and not re.match(r"[A-Za-z_]+\s*\[", text):
        return parse_crs(text, trusted=trusted)
    rest = _HARMLESS_SETTING.sub("", text)
    if not trusted and ("=" in rest or _NAMES_A_FILE.search(rest)):
        # The remarks of an official definition can hold such words, and its code says it all.
        if code := re.search(r'ID\["EPSG",(\d+)\](?:,REMARK\["[^"]*"\])?\]$', text):
            return parse_crs(code[1], trusted=False)
        raise UnsafeCrs("The file's CRS refers to other files. Save it with an EPSG code instead.")
    try:
        return CRS.from_wkt(text) if isinstance(definition, str) else CRS.from_json(text)
    except CRSError:
        raise DataError("The file's CRS cannot be read. Save it with an EPSG code.") from None


def stored_crs(definition: Any, *, trusted: bool) -> CRS | DataError:
    """Give the CRS that a file states, or what is wrong with it: ``crs=`` may yet replace it."""
    try:
        crs = embedded_crs(
            definition if isinstance(definition, dict) else str(definition), trusted=trusted
        )
    except UnsafeCrs as error:
        return error
    except DataError:
        return unreadable_crs(definition)
    return CRS.from_epsg(4326) if crs == "OGC:CRS84" else crs


def unreadable_crs(definition: Any) -> DataError:
    shown = " ".join(str(definition)[:200].split())[:50]
    return DataError(f"The file's CRS ({shown!r}) cannot be read")


def go_without_crs(fault: DataError) -> None:
    """Tell of a stored CRS that is of no use, when no other is given."""
    if isinstance(fault, UnsafeCrs):
        raise UnsafeCrs(*fault.args)
    warn(
        f"{fault}, so the data have none, and distances are in the file's own units. If you know "
        "it, give the projected CRS with crs=."
    )
