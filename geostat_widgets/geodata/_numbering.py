"""What rows go by where no column names them."""

from typing import TypeVar

import numpy as np
import pandas as pd

from ..core._arrays import IntArray

Table = TypeVar("Table", bound=pd.DataFrame)
FIRST_ROW = 2
"""A spreadsheet counts from 1, and its first row holds the headings."""


def first_row_of(table: pd.DataFrame | pd.Series) -> int:
    """Give the number that a table's first row had in its file."""
    first = table.attrs.get("first_row")
    return first if isinstance(first, int) else FIRST_ROW


def counts_rows(index: pd.Index) -> bool:
    """Tell an index that only counts from 0 from one that the user gave."""
    return index.names == [None] and index.equals(pd.RangeIndex(len(index)))


def spreadsheet_rows(table: pd.DataFrame) -> IntArray | None:
    """Give each row's number in a spreadsheet, unless the index is the user's own."""
    index = table.index
    if index.names != [None] or index.dtype.kind != "i":
        return None
    # Tables that were put end to end have an index that starts again, and names nothing.
    if counts_rows(index) or not index.is_unique:
        return np.arange(len(index)) + first_row_of(table)
    return index.to_numpy(np.int64) + first_row_of(table) if table.attrs.get("thinned") else None


def without_rows(table: Table, rows: IntArray) -> Table:
    """Take rows out of a table, whose others keep their numbers.

    >>> spreadsheet_rows(without_rows(pd.DataFrame({"z": [5, 6, 7]}), [1])).tolist()
    [2, 4]
    """
    rest = table.iloc[np.delete(np.arange(len(table)), rows)].copy()
    if counts_rows(table.index):
        rest.attrs["thinned"] = True
    return rest


def numbered(index: pd.Index, rows: IntArray, first: int = FIRST_ROW) -> list[str]:
    """Call some rows as a spreadsheet numbers them, or by an index of the user's own.

    >>> numbered(pd.RangeIndex(9), [0, 4]), numbered(pd.Index(["a", "b"]), [1])
    (['Row 2', 'Row 6'], ['b'])
    >>> numbered(pd.Index([70, 30]), [1]), numbered(pd.Index([70, 30], name="well"), [1])
    (['Index 30'], ['well 30'])
    """
    if counts_rows(index):
        return [f"Row {row + first}" for row in rows]
    if index.dtype.kind in "iuf":
        return [f"{'Index' if index.name is None else index.name} {own}" for own in index[rows]]
    return [" ".join(map(str, own)) if isinstance(own, tuple) else str(own) for own in index[rows]]
