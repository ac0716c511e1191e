"""GeoPackages. GDAL would run a stranger's views, so it reads a plain copy of the one layer."""

import re
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

import pandas as pd
from pyproj import CRS

from ....core._messages import DataError, counted, first_few, notify
from .. import limits
from ..crs import UnsafeCrs, stored_crs
from ..dates import stored_times
from ..source import File, Parsed, choose_best
from ..wkb import check_nesting, has_arcs
from . import ogr

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_POINT_BYTES = 45
_ARC_GROWTH = 45
"""GDAL takes a vertex every 4 degrees, so two vertices of an arc become up to 90."""
_CATALOGUE = ("gpkg_contents", "gpkg_spatial_ref_sys")
_BLANK = """
    PRAGMA copy.application_id = 1196444487;
    PRAGMA copy.user_version = 10200;
    PRAGMA copy.synchronous = OFF;
    CREATE TABLE copy.gpkg_spatial_ref_sys
        (srs_name, srs_id, organization, organization_coordsys_id, definition);
    CREATE TABLE copy.gpkg_contents (table_name, data_type, identifier, description,
        last_change, min_x, min_y, max_x, max_y, srs_id);
    CREATE TABLE copy.gpkg_geometry_columns
        (table_name, column_name, geometry_type_name, srs_id, z, m);
    INSERT INTO copy.gpkg_contents (table_name, data_type) VALUES ('data', 'features');
    INSERT INTO copy.gpkg_geometry_columns VALUES ('data', 'shape', 'GEOMETRY', -1, 2, 2);
"""


def recognises(file: File) -> bool:
    return file.content.startswith(b"SQLite format 3\0")


def parse(file: File) -> Parsed:
    with tempfile.TemporaryDirectory() as folder:
        path, copy = file.path or Path(folder, "given"), Path(folder, "data.gpkg")
        if file.path is None:
            path.write_bytes(file.content)
        # A GIS that has the file open keeps its latest edits in a log beside it.
        mode = "mode=ro" if Path(f"{path}-wal").exists() else "immutable=1"
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
            database.execute("PRAGMA trusted_schema = OFF")
            layers = _layers(database, trusted=file.path is not None)
            filled = [name for name in layers if _has_rows(database, name)]
            layer = choose_best(layers, filled, file.layer)
            shape, crs = _spatial(database, layer, trusted=file.path is not None)
            columns = _copy(database, layer, shape, copy)
        table, shapes, _ = ogr.read(copy)
    table.columns = pd.Index(list(columns))
    for name, kind in columns.items():
        if kind in ("DATE", "DATETIME"):
            table[name] = stored_times(table[name])
    return ogr.placed(table, shapes if shape else None, crs, layers=layers, layer=layer)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _has_rows(database: sqlite3.Connection, name: str) -> bool:
    try:
        return bool(database.execute(f"SELECT 1 FROM {_quoted(name)} LIMIT 1").fetchall())
    except sqlite3.OperationalError:
        return False


def _layers(database: sqlite3.Connection, *, trusted: bool) -> tuple[str, ...]:
    if not all(_is_stored(database, name) for name in _CATALOGUE):
        known = {"spatial_ref_sys": "SpatiaLite", "metadata": "MBTiles or other SQLite"}
        what = next((known[name] for name in known if _is_stored(database, name)), "plain SQLite")
        raise DataError(f"The database is {what}, not a GeoPackage. Export the layer as one.")
    every = database.execute(
        "SELECT table_name, lower(data_type) FROM gpkg_contents WHERE table_name != 'layer_styles' "
        "ORDER BY lower(data_type) DESC"
    ).fetchall()
    listed = [name for name, kind in every if kind in ("features", "attributes", "aspatial")]
    if every and not listed:
        raise DataError("The GeoPackage holds only a raster or tiles. Bring points or polygons.")
    layers = tuple(name for name in listed if trusted or _is_stored(database, name))
    if listed and not layers:
        raise DataError("The GeoPackage has only views or virtual tables. Export the layer.")
    return layers


def _is_stored(database: sqlite3.Connection, name: str) -> bool:
    """Tell a table of stored values from anything that SQLite would compute."""
    statements = database.execute(
        "SELECT sql FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type != 'trigger'", (name,)
    ).fetchall()
    if [str(sql).upper().split()[:2] for (sql,) in statements] != [["CREATE", "TABLE"]]:
        return False
    columns = database.execute(f"PRAGMA table_xinfo({_quoted(name)})").fetchall()
    return all(column[6] in (0, 3) for column in columns)


def _spatial(
    database: sqlite3.Connection, layer: str, *, trusted: bool
) -> tuple[str | None, CRS | DataError | None]:
    """Give the column of shapes, and its CRS: by EPSG code, else as WKT2, else as WKT."""
    if not _is_stored(database, "gpkg_geometry_columns"):
        return None, None
    found = database.execute(
        "SELECT column_name, srs.* FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys srs "
        "USING (srs_id) WHERE table_name = ? COLLATE NOCASE",
        (layer,),
    )
    names = (column[0].lower() for column in found.description)
    row = dict(zip(names, found.fetchone() or (), strict=False))
    stated = [row.get("definition_12_063"), row.get("definition")]
    stated = [text for text in stated if text and "undefined" not in text[:30].lower()]
    code = f"{row.get('organization')}:{row.get('organization_coordsys_id')}".upper()
    if re.fullmatch(r"(?:EPSG|ESRI):[1-9]\d*", code):
        stated.insert(0 if code.startswith("EPSG") else len(stated), code)
    crs = None
    for definition in stated:
        crs = stored_crs(definition, trusted=trusted)
        if isinstance(crs, CRS | UnsafeCrs):
            break
    return row.get("column_name"), crs


def _copy(database: sqlite3.Connection, layer: str, shape: str | None, to: Path) -> dict[str, str]:
    """Write the values under plain names. Give their own names and their declared types."""
    source = f"main.{_quoted(layer)}"
    every = database.execute(f"PRAGMA table_xinfo({_quoted(layer)})").fetchall()
    (count,) = database.execute(f"SELECT count(*) FROM {source}").fetchone()
    limits.check_shape(count, len(every))
    columns, kinds, size = {}, [], 0
    for _, name, declared, _, _, is_key, _ in every:
        cell = _quoted(name)
        stored, length = database.execute(
            f"SELECT group_concat(DISTINCT typeof({cell})), total(length(CAST({cell} AS BLOB))) "
            f"FROM {source}"
        ).fetchone()
        # A column's default is stored once, however many rows repeat it.
        size += int(length)
        limits.check_unzipped(size)
        is_row_number = is_key and name.lower() in ("fid", "ogc_fid")
        if not is_row_number and name.lower() != (shape or "").lower():
            columns[name] = declared.upper()
            kinds.append(_kind(declared.upper(), stored or ""))
    if shape:
        _check_shapes(database.execute(f"SELECT {_quoted(shape)} FROM {source}"))
    database.execute("ATTACH ? AS copy", (to.as_uri(),))
    fields = "".join(f", c{k} {kind}" for k, kind in enumerate(kinds))
    cells = ", ".join([_quoted(shape) if shape else "NULL", *map(_quoted, columns)])
    database.executescript(
        f"{_BLANK} CREATE TABLE copy.data (fid INTEGER PRIMARY KEY, shape GEOMETRY{fields});"
    )
    database.execute(f"INSERT INTO copy.data SELECT NULL, {cells} FROM {source}")
    database.commit()
    return columns


def _kind(declared: str, stored: str) -> str:
    """SQLite lets any column hold "<0.5", which GDAL would read as the number 0."""
    for storage in ("text", "blob", "real"):
        if storage in stored:
            return storage.upper()
    if "integer" in stored:
        return "BOOLEAN" if declared == "BOOLEAN" else "INTEGER"
    return "REAL" if re.search("INT|REAL|FLOAT|DOUBLE", declared) else "TEXT"


def _check_shapes(rows: Any) -> None:
    curved, size = [], 0
    for row, (blob,) in enumerate(rows):
        if isinstance(blob, bytes) and len(blob) > _POINT_BYTES:
            bare = blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :]
            check_nesting([bare])
            if has_arcs(bare):
                curved.append(row)
                size += _ARC_GROWTH * len(bare)
    limits.check_unzipped(size)
    if curved:
        notify(
            f"The arcs of {counted(len(curved), 'shape')} became short straight segments: "
            f"{'row' if len(curved) == 1 else 'rows'} {first_few(curved)}."
        )
