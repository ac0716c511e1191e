"""Shapefiles. GDAL sees only the geometry and the table, under fixed names in an empty folder."""

import re
import struct
import tempfile
from pathlib import Path

import geopandas as gpd

from ....core._messages import DataError, notify
from .. import limits
from ..crs import embedded_crs
from ..decoding import guess_encoding, known_encoding
from ..source import SHAPEFILE_PARTS, File, Parsed, suffix_of

_MAGIC = b"\0\0\x27\x0a\0\0\0\0"
_LANGUAGE_DRIVERS = {0x13: "cp932", 0x7B: "cp932", 0x4D: "cp936", 0xC8: "cp1250", 0xC9: "cp1251"}


def recognises(file: File) -> bool:
    return file.content.startswith(_MAGIC) or suffix_of(file.name) in SHAPEFILE_PARTS


def parse(file: File) -> Parsed:
    parts = {suffix_of(file.name): file.content, **file.parts}
    lacking = [suffix for suffix in (".shp", ".shx") if suffix not in parts]
    if lacking:
        raise DataError(
            f"The shapefile lacks its {' and '.join(lacking)}. Bring its .shp, .shx, .dbf and .prj "
            "files together, or as one zip."
        )
    if not parts[".shp"].startswith(_MAGIC) or not parts[".shx"].startswith(_MAGIC):
        raise DataError(f"{file.name} is not a shapefile, despite its name. Export it again.")
    _check_index(parts[".shx"])
    if ".dbf" not in parts:
        notify("The shapefile has no .dbf file, so its shapes come without values.")
    with tempfile.TemporaryDirectory() as folder:
        for suffix in parts.keys() & {".shp", ".shx", ".dbf"}:
            Path(folder, "data" + suffix).write_bytes(parts[suffix])
        encoding = known_encoding(file.encoding) if file.encoding else _encoding(parts)
        layer = _read(folder, encoding)
    if len(layer) != (len(parts[".shx"]) - 100) // 8:
        notify(f"The shapefile's parts differ in length; {len(layer):,} rows could be read.")
    definition = parts.get(".prj", b"").decode("utf-8-sig", "replace").strip()
    if definition:
        crs = embedded_crs(definition, trusted=file.path is not None)
        layer = layer.set_crs(crs.to_epsg(min_confidence=90) or crs)
    return Parsed(layer)


def _read(folder: str, encoding: str) -> gpd.GeoDataFrame:
    """Pin the driver: given the folder, GDAL picks one by our file names, not by their content."""
    import pyogrio

    if pyogrio.read_info(folder, layer="data", encoding=encoding)["driver"] != "ESRI Shapefile":
        raise DataError("The files are not a shapefile, despite their names. Export it again.")
    return pyogrio.read_dataframe(folder, layer="data", encoding=encoding)


def _check_index(index: bytes) -> None:
    limits.check_shape((len(index) - 100) // 8)
    # Entries can all point at one large shape, so their lengths count, not the file's.
    limits.check_unzipped(2 * sum(size for _, size in struct.iter_unpack(">II", index[100:])))


def _encoding(parts: dict[str, bytes]) -> str:
    stated = parts.get(".cpg", b"").decode("ascii", "ignore").strip()
    stated = re.sub(r"^8859-?", "iso8859-", stated)
    try:
        return known_encoding(re.sub(r"^(?:ANSI |OEM )?(?=\d+$)", "cp", stated))
    except DataError:
        table = parts.get(".dbf", bytes(32))
    if table[29] in _LANGUAGE_DRIVERS:
        return _LANGUAGE_DRIVERS[table[29]]
    start = int.from_bytes(table[8:10], "little")
    names = [table[at : at + 11].split(b"\0")[0] for at in range(32, start - 1, 32)]
    return guess_encoding(b" ".join([*names, table[start:]]))
