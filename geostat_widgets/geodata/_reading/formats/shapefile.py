"""Shapefiles, and their .dbf tables alone.

Given a folder, GDAL picks the driver by the names of the files in it, which are ours.
"""

import re
import struct
import tempfile
from pathlib import Path

from pyproj import CRS

from ....core._messages import DataError, notify, warn
from .. import limits
from ..crs import stored_crs, unreadable_crs
from ..decoding import marked_encoding
from ..source import SHAPEFILE_PARTS, File, Parsed, suffix_of
from . import dbase, ogr

_MAGIC = b"\0\0\x27\x0a\0\0\0\0"
_ARCINFO = re.compile(r"Projection\s[\w\s.,+*/()-]+", re.IGNORECASE | re.ASCII)


def recognises(file: File) -> bool:
    if file.content.startswith(_MAGIC) or dbase.is_table(file.content):
        return True
    return suffix_of(file.name) in SHAPEFILE_PARTS


def parse(file: File) -> Parsed:
    parts = _parts(file)
    prj = parts.get(".prj", b"")
    definition = prj.decode(marked_encoding(prj) or "utf-8", "replace").strip("\ufeff\0 \t\r\n")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in parts.keys() & {".shp", ".shx", ".dbf"}:
            Path(folder, "data" + suffix).write_bytes(parts[suffix])
        # ArcInfo's lines of keywords can name no file, and only GDAL knows them.
        if _ARCINFO.fullmatch(definition):
            Path(folder, "data.prj").write_text(definition, encoding="ascii")
        table, shapes, known = ogr.read(folder, layer="data", encoding=dbase.AS_BYTES)
    if ".dbf" in parts:
        table = dbase.decoded(table, parts[".dbf"], parts.get(".cpg", b""), file.encoding)
    elif len(table):
        notify("The shapefile has no .dbf file, so its shapes come without values.")
    if shapes is None:
        return Parsed(table)
    count = (len(parts[".shx"]) - 100) // 8
    if ".dbf" in parts and count != int.from_bytes(parts[".dbf"][4:8], "little"):
        warn(
            f"The shapefile's parts differ in length; {len(table):,} rows could be read, and "
            "their values may belong to other shapes. Export it again."
        )
    elif len(table) != count:
        notify(f"Rows that the shapefile marks as deleted were left out: {count - len(table):,}.")
    return ogr.placed(table, shapes, _crs(definition, known, trusted=file.path is not None))


def _parts(file: File) -> dict[str, bytes]:
    """Give the files to read: a whole shapefile, or a table alone."""
    suffix = ".dbf" if dbase.is_table(file.content) else suffix_of(file.name)
    parts = {suffix if suffix in SHAPEFILE_PARTS else ".shp": file.content, **file.parts}
    lacking = [part for part in (".shp", ".shx") if part not in parts]
    if lacking and suffix == ".dbf":
        if not dbase.is_table(parts[".dbf"]):
            raise DataError(f"{file.name} is not a dBASE table, despite its name. Export it again.")
        dbase.check_table(parts[".dbf"], whole=True)
        return {part: parts[part] for part in parts.keys() & {".dbf", ".cpg"}}
    if lacking:
        raise DataError(
            f"The shapefile lacks its {' and '.join(lacking)}. Bring its .shp, .shx, .dbf and .prj "
            "files together, or as one zip."
        )
    if not parts[".shp"].startswith(_MAGIC) or not parts[".shx"].startswith(_MAGIC):
        raise DataError(f"{file.name} is not a shapefile, despite its name. Export it again.")
    index = parts[".shx"][100:]
    limits.check_shape(len(index) // 8)
    # Entries can all point at one large shape, so their lengths count, not the file's.
    entries = struct.iter_unpack(">II", index[: len(index) // 8 * 8])
    limits.check_unzipped(2 * sum(size for _, size in entries))
    if ".dbf" in parts:
        dbase.check_table(parts[".dbf"], whole=False)
    return parts


def _crs(definition: str, known: str | None, *, trusted: bool) -> CRS | DataError | None:
    if not definition:
        return None
    crs = stored_crs(known or definition, trusted=trusted)
    if isinstance(crs, DataError):
        return crs
    if known and crs.is_engineering:
        return unreadable_crs(definition)
    code = crs.to_epsg(min_confidence=90)
    return CRS.from_epsg(code) if code else crs
