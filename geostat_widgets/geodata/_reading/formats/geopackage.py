"""GeoPackages, read as plain SQLite: GDAL would run their views and virtual tables."""

import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from ....core._messages import DataError
from .. import limits
from ..crs import embedded_crs, parse_crs
from ..source import File, Parsed, choose_layer
from ..wkb import check_nesting

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_CATALOGUE = ("gpkg_contents", "gpkg_geometry_columns", "gpkg_spatial_ref_sys")


def recognises(file: File) -> bool:
    return file.content.startswith(b"SQLite format 3\0")


def parse(file: File) -> Parsed:
    if file.path:
        # A GIS that has the file open keeps its latest edits in a log beside it.
        mode = "mode=ro" if Path(f"{file.path}-wal").exists() else "immutable=1"
        return _parse(file.path, mode, file.layer, trusted=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.gpkg")
        path.write_bytes(file.content)
        return _parse(path, "immutable=1", file.layer, trusted=False)


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _parse(path: Path, mode: str, wanted: str | int | None, *, trusted: bool) -> Parsed:
    with closing(sqlite3.connect(f"{path.resolve().as_uri()}?{mode}", uri=True)) as database:
        database.execute("PRAGMA trusted_schema = OFF")
        if not all(_is_stored(database, name) for name in _CATALOGUE):
            raise DataError("The database is not a GeoPackage. Export the layer as one.")
        listed = database.execute(
            "SELECT table_name FROM gpkg_contents WHERE data_type IN ('features', 'attributes') "
            "AND table_name != 'layer_styles' ORDER BY data_type DESC"
        ).fetchall()
        layers = tuple(name for (name,) in listed if trusted or _is_stored(database, name))
        if listed and not layers:
            raise DataError("The GeoPackage has only views or virtual tables. Export the layer.")
        layer = choose_layer(layers, wanted)
        table = _table(database, layer)
        spatial = database.execute(
            "SELECT column_name, organization, organization_coordsys_id, definition "
            "FROM gpkg_geometry_columns LEFT JOIN gpkg_spatial_ref_sys USING (srs_id) "
            "WHERE table_name = ?",
            (layer,),
        ).fetchone()
    if spatial:
        column, organization, code, definition = spatial
        blobs = table.pop(next(name for name in table if name.lower() == column.lower()))
        shapes = _shapes(blobs.tolist())
        table = gpd.GeoDataFrame(
            table, geometry=shapes, crs=_crs(organization, code, definition, trusted)
        )
    return Parsed(table, layers=layers, layer=layer)


def _is_stored(database: sqlite3.Connection, name: str) -> bool:
    """Tell a table of stored values from anything that SQLite would compute."""
    statements = database.execute(
        "SELECT sql FROM sqlite_master WHERE name = ? COLLATE NOCASE AND type != 'trigger'", (name,)
    ).fetchall()
    if [str(sql).upper().split()[:2] for (sql,) in statements] != [["CREATE", "TABLE"]]:
        return False
    columns = database.execute(f"PRAGMA table_xinfo({_quoted(name)})").fetchall()
    return all(column[6] in (0, 3) for column in columns)


def _table(database: sqlite3.Connection, layer: str) -> pd.DataFrame:
    columns = database.execute(f"PRAGMA table_xinfo({_quoted(layer)})").fetchall()
    (count,) = database.execute(f"SELECT count(*) FROM {_quoted(layer)}").fetchone()
    limits.check_shape(count, len(columns))
    rows, size = [], 0
    for row in database.execute(f"SELECT * FROM {_quoted(layer)}"):
        # A column's default is stored once, however many rows repeat it.
        size += sum(len(cell) for cell in row if isinstance(cell, str | bytes))
        limits.check_unzipped(size)
        rows.append(row)
    table = pd.DataFrame.from_records(rows, columns=[column[1] for column in columns])
    for _, name, kind, _, _, is_key, _ in columns:
        if is_key and name.lower() in ("fid", "ogc_fid"):
            del table[name]
        elif kind.upper() in ("DATE", "DATETIME"):
            dates = pd.to_datetime(table[name], format="ISO8601", errors="coerce", utc=True)
            if dates.count() == table[name].count():
                table[name] = dates.dt.tz_localize(None)
        elif kind.upper() == "BOOLEAN" and table[name].notna().all():
            table[name] = table[name].astype(bool)
    return table


def _shapes(blobs: list[Any]) -> Any:
    bare = [
        blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :] if isinstance(blob, bytes) else None
        for blob in blobs
    ]
    check_nesting(bare)
    try:
        return shapely.from_wkb(bare, on_invalid="fix")
    except NotImplementedError:
        raise DataError("The layer has curved shapes. Export it with straight segments.") from None


def _crs(organization: str | None, code: int | None, definition: str | None, trusted: bool) -> Any:
    if str(organization).upper() == "EPSG":
        return parse_crs(f"EPSG:{code}", trusted=False)
    if not definition or definition == "undefined" or '"Undefined' in definition[:30]:
        return None
    return embedded_crs(definition, trusted=trusted)
