"""Flattening a table into the plain, named columns that files hold."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd


def flattened(table: pd.DataFrame, reserved: Iterable[str] = ()) -> pd.DataFrame:
    """Give the index and the columns under distinct text names, without the main geometry.

    >>> list(flattened(pd.DataFrame({"z": [1], "Z": [2], 2005: [3]}, index=["a"])))
    ['row', 'z', 'Z_2', '2005']
    """
    main = table.active_geometry_name if isinstance(table, gpd.GeoDataFrame) else None
    index = table.index
    named = [(name, column) for name, column in table.items() if main is None or name != main]
    keys = []
    if index.names != [None] or not index.equals(pd.RangeIndex(len(index))):
        for level, name in enumerate(index.names):
            keys.append(
                ("row" if name is None else name, index.get_level_values(level).to_series())
            )
    # The user's columns have the first claim to a name.
    names = distinct([name for name, _ in named + keys], reserved)
    names = names[len(named) :] + names[: len(named)]
    columns = [_plain(column.reset_index(drop=True)) for _, column in keys + named]
    return pd.DataFrame(dict(zip(names, columns, strict=True)), index=pd.RangeIndex(len(index)))


def distinct(names: Iterable[Any], reserved: Iterable[str] = ()) -> list[str]:
    """Number the names that would clash in a database, which ignores case."""
    taken, result = {name.casefold() for name in reserved}, []
    for name in names:
        base = label = _text(name) or "column"
        count = 1
        while label.casefold() in taken:
            count += 1
            label = f"{base}_{count}"
        taken.add(label.casefold())
        result.append(label)
    return result


def _plain(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.astype(object).infer_objects()
    if isinstance(column.dtype, pd.SparseDtype):
        column = column.sparse.to_dense()
    if column.dtype.kind in "biufM":
        return column
    cells = pd.Series(np.asarray(column.astype(object)), dtype=object)
    if (kind := pd.api.types.infer_dtype(cells)) in (
        "integer",
        "floating",
        "mixed-integer-float",
        "decimal",
    ):
        numbers = pd.to_numeric(cells)
        if numbers.dtype != object:
            return numbers
    write = cache(_text) if kind == "string" else _text
    return cells.map(write, na_action="ignore").astype(object).where(cells.notna(), None)


def _text(cell: Any) -> str:
    if isinstance(cell, tuple | list | np.ndarray):
        return " ".join(map(_text, cell))
    # A lone surrogate, as from a file name in another code page, has no UTF-8.
    return str(cell).encode("utf-8", "replace").decode()
