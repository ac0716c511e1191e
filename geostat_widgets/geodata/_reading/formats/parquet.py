"""GeoParquet and plain Parquet."""

import io
import json
from decimal import Decimal
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from ....core._messages import DataError
from .. import limits
from ..crs import stored_crs
from ..source import File, Parsed
from ..wkb import check_nesting


def recognises(file: File) -> bool:
    return file.content.startswith(b"PAR1\x15") or file.content[:4] == file.content[-4:] == b"PAR1"


def parse(file: File) -> Parsed:
    import pyarrow.parquet as pq

    parquet = pq.ParquetFile(io.BytesIO(file.content))
    facts = parquet.metadata
    limits.check_shape(facts.num_rows, facts.num_columns)
    groups = [facts.row_group(k) for k in range(facts.num_row_groups)]
    limits.check_unzipped(sum(group.total_byte_size for group in groups))
    if file.path is None:
        _check_expanded(file.content, [column.path for column in parquet.schema])
    stated = (parquet.schema_arrow.metadata, facts.metadata)
    described = [json.loads(each[b"geo"]) for each in stated if each and b"geo" in each]
    if not described:
        return Parsed(_with_floats(pd.read_parquet(io.BytesIO(file.content))))
    for geo in described:
        for name, column in geo["columns"].items():
            if file.path is None and str(column.get("encoding")).upper() == "WKB":
                for batch in parquet.iter_batches(columns=[name]):
                    check_nesting(cell for cells in batch.columns for cell in cells.to_pylist())
    return _layer(parquet.read(), described[0], trusted=file.path is not None)


def _layer(table: Any, geo: dict[str, Any], *, trusted: bool) -> Parsed:
    """Have geopandas decode the shapes, but never show it the CRS that the file states."""
    import pyarrow as pa

    systems, boxes = {}, []
    for name, column in geo["columns"].items():
        if name in table.column_names:
            stated = column.get("crs", "OGC:CRS84")
            systems[name] = stated and stored_crs(stated, trusted=trusted)
            boxes += column.get("covering", {}).get("bbox", {}).get("xmin", [])[:1]
    fields = []
    for k, field in enumerate(table.schema):
        if getattr(field.type, "extension_name", "").startswith(("geoarrow.", "ogc.")):
            cells = pa.chunked_array([chunk.storage for chunk in table[k].chunks])
            table = table.set_column(k, field.name, cells)
        fields.append(table.field(k).remove_metadata())
        if field.name in systems:
            kind = f"geoarrow.{geo['columns'][field.name]['encoding'].lower()}"
            fields[-1] = fields[-1].with_metadata({"ARROW:extension:name": kind})
    table = pa.Table.from_arrays(table.columns, schema=pa.schema(fields, table.schema.metadata))
    table = table.drop_columns([name for name in table.column_names if name in boxes])
    main = geo["primary_column"] if geo["primary_column"] in systems else next(iter(systems))
    layer = gpd.GeoDataFrame.from_arrow(table, geometry=main)
    for name, crs in systems.items():
        if isinstance(crs, CRS):
            layer[name] = layer[name].set_crs(crs)
    fault = stated if isinstance(stated := systems[main], DataError) else None
    return Parsed(_with_floats(layer), crs_fault=fault)


def _with_floats(frame: pd.DataFrame) -> pd.DataFrame:
    """Turn decimals, as databases export their numbers, into floats or whole numbers."""
    for name, column in frame.items():
        if column.dtype.kind == "O" and column.dtype.name != "geometry":
            cells = column.dropna()
            if len(cells) and all(isinstance(cell, Decimal) for cell in cells):
                whole = all(cell.as_tuple().exponent == 0 for cell in cells)
                if whole and any(abs(cell) >= 2**53 for cell in cells):
                    # So long a number is a code, which a float would round.
                    frame[name] = column.map(str, na_action="ignore")
                else:
                    values = column.to_numpy(dtype=float, na_value=float("nan"))
                    frame[name] = values.astype("int64") if whole and not column.hasnans else values
    return frame


def _check_expanded(content: bytes, columns: list[str]) -> None:
    """Count a repeated text once for each row, without expanding it: it is stored only once."""
    import pyarrow as pa
    import pyarrow.compute as pc
    import pyarrow.parquet as pq

    size = 0
    for batch in pq.ParquetFile(io.BytesIO(content), read_dictionary=columns).iter_batches(8192):
        for column in batch.columns:
            if pa.types.is_dictionary(column.type):
                size += (
                    pc.sum(pc.binary_length(column.dictionary).take(column.indices)).as_py() or 0
                )
            else:
                size += column.nbytes
        limits.check_unzipped(size)
