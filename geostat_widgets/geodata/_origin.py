"""Where a table came from, so that code can be written that fetches it again.

``attrs`` outlive filters and edits, so an origin counts only while the table's digest is the same.
"""

import hashlib
from collections.abc import Mapping
from functools import cache
from inspect import isfunction
from pathlib import PureWindowsPath
from typing import Any

import numpy as np
import pandas as pd
import shapely

from . import _datasets

Origin = Mapping[str, Any]
_LONG = 100_000


def dataset_names() -> tuple[str, ...]:
    loaders = (name for name, member in vars(_datasets).items() if isfunction(member))
    return tuple(name for name in loaders if not name.startswith("_") and name != "credits")


def stamp(table: pd.DataFrame, /, **origin: Any) -> None:
    table.attrs["origin"] = {**origin, "digest": digest(table)}


def origin_of(table: pd.DataFrame) -> Origin | None:
    """Give the origin of a table that is unchanged. ``kind`` is dataset, read, table or join."""
    origin, name = table.attrs.get("origin"), table.attrs.get("dataset")
    if isinstance(origin, dict) and origin.get("digest") == digest(table):
        return origin
    if isinstance(name, str) and name in dataset_names() and _bundled(name) == digest(table):
        return {"kind": "dataset", "name": name}
    return None


def source_name(table: pd.DataFrame) -> str:
    """Name a table after its dataset or file, if it has one, for naming what is made of it."""
    origin = table.attrs.get("origin")
    file = origin.get("file", "") if isinstance(origin, dict) else ""
    return str(table.attrs.get("dataset") or PureWindowsPath(str(file)).stem)[:40]


@cache
def _bundled(name: str) -> str:
    return digest(getattr(_datasets, name)())


def digest(table: pd.DataFrame) -> str:
    """Sum up the names, index, cells, shapes, CRS and units."""
    total = hashlib.sha256(ascii([list(table.columns), table.attrs.get("units") or {}]).encode())
    parts: list[np.ndarray] = [_hashes(table.index)]
    for _, column in table.items():
        if column.dtype.name == "geometry":
            shapes, crs = np.asarray(column.values), column.values.crs
            total.update(ascii(crs and crs.to_wkt()).encode())
            parts += [shapely.get_num_coordinates(shapes), shapely.get_coordinates(shapes)]
        elif len(column) >= _LONG and isinstance(column.dtype, pd.StringDtype):
            parts += _text_bytes(column)
        else:
            parts.append(_hashes(column))
        while parts:
            total.update(parts.pop().tobytes())
    return total.hexdigest()[:32]


def _text_bytes(column: pd.Series) -> list[np.ndarray]:
    """Give the cells' lengths and letters, which is ten times as fast as hashing each cell."""
    import pyarrow as pa

    cells = pa.array(column.fillna("").array).cast(pa.large_string())
    text = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    _, ends, letters = text.buffers()
    ends = np.frombuffer(ends, np.int64, len(text) + 1, 8 * text.offset)
    letters = np.frombuffer(letters or b"", np.uint8)[ends[0] : ends[-1]]
    return [column.isna().to_numpy(), np.diff(ends), letters]


def _hashes(cells: pd.Series | pd.Index) -> np.ndarray:
    try:
        return pd.util.hash_pandas_object(cells, index=False).to_numpy()
    except (TypeError, ValueError):
        return pd.util.hash_array(np.array([ascii(cell) for cell in cells], dtype=object))
