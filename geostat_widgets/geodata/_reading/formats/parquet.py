"""GeoParquet and plain Parquet."""

import io
import json

import geopandas as gpd
import pandas as pd

from .. import limits
from ..crs import embedded_crs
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
        return Parsed(pd.read_parquet(io.BytesIO(file.content)))
    for geo in described:
        for name, column in geo["columns"].items():
            if file.path is None and str(column.get("encoding")).upper() == "WKB":
                for batch in parquet.iter_batches(columns=[name]):
                    check_nesting(cell for cells in batch.columns for cell in cells.to_pylist())
            if column.get("crs"):
                embedded_crs(column["crs"], trusted=file.path is not None)
    layer = gpd.read_parquet(io.BytesIO(file.content))
    return Parsed(layer.set_crs(4326, allow_override=True) if layer.crs == "OGC:CRS84" else layer)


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
