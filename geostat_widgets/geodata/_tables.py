"""A table under analysis: its columns as numbers or labels."""

import re
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core._arrays import BoolArray, FloatArray, IntArray
from ..core._messages import DataError, Labels, counted, first_named, notify
from ..core._variogram import EmpiricalVariogram, Variogram
from ._frame import Frame
from ._origin import source_name
from ._roles import Roles, choices_in

MISSING = "(missing)"


class Dataset:
    """A model's data, as they were read and as it has repaired them, with their plane."""

    def __init__(self, as_read: gpd.GeoDataFrame, data: gpd.GeoDataFrame) -> None:
        self.as_read, self.data, self.frame = as_read, data, Frame.of(data)
        self.name = source_name(as_read)
        """What to name things after that are made of the data; it may be empty."""

    @cached_property
    def roles(self) -> Roles:
        return Roles(self.data)

    @cached_property
    def read_rows(self) -> IntArray:
        """The position of each row in the data as read, of which a model may keep one period."""
        whole = self.as_read
        if len(whole) == len(self.data):
            return np.arange(len(whole))
        if whole.index.is_unique:
            return whole.index.get_indexer(self.data.index)
        time = choices_in(whole)["time"]
        return np.flatnonzero(whole[time].isin(self.data[time]))

    def rows_as_read(self, rows: Iterable[int]) -> tuple[int, ...]:
        """Turn positions in ``data`` into those in ``as_read``, which all models agree on."""
        return tuple(self.read_rows[list(rows)].tolist())

    def own_rows(self, rows: Iterable[int]) -> tuple[int, ...]:
        """Turn positions in ``as_read`` into those in ``data``, without the rows that it lacks."""
        own = pd.Index(self.read_rows).get_indexer(list(rows))
        return tuple(own[own >= 0].tolist())

    def unit(self, column: Any) -> str:
        return str(self.data.attrs.get("units", {}).get(column, ""))

    def titled(self, column: Any) -> str:
        """Name a column with its unit, for an axis or a legend."""
        unit = self.unit(column)
        return f"{column} ({unit})" if unit and self.bare(column) == str(column) else str(column)

    def bare(self, column: Any) -> str:
        """Name a column without the unit that its header ends in, for where the unit follows."""
        unit = re.escape(self.unit(column))
        ending = rf"(?<=.)(?:\s*[(\[（]\s*{unit}\s*[)\]）]|[\s_,]+{unit}|(?=%){unit})\s*$"
        return re.sub(ending, "", str(column), flags=re.IGNORECASE) if unit else str(column)


def column_of(table: pd.DataFrame, column: Any) -> pd.Series:
    series = table[column]
    if isinstance(series, pd.DataFrame):
        raise DataError(f"Several columns are named {column}. Rename all but one.")
    return series


def numbers_in(table: pd.DataFrame, column: Any) -> FloatArray:
    """Give a column as floats, with NaN for gaps."""
    series = column_of(table, column)
    try:
        if series.dtype.kind in "Mmc" or series.dtype.name == "geometry":
            raise TypeError
        return np.array(pd.to_numeric(series).to_numpy(dtype=np.float64, na_value=np.nan))
    except (TypeError, ValueError):
        raise DataError(f"The column {column} does not hold numbers. Choose another.") from None


def drop_gaps(usable: BoolArray, known: BoolArray, names: Labels, reason: str) -> None:
    """Take the rows that lack something out of ``usable``, with a notice."""
    gaps = np.flatnonzero(usable & ~known)
    if len(gaps):
        rows = counted(len(gaps), "row is", "rows are")
        notify(f"{rows} left out for {reason} ({first_named(gaps, names)}).")
    usable &= known


def as_label(value: Any) -> str:
    """Write a name, code or group as text. A gap turns a column's 13 into 13.0.

    >>> as_label(13.0), as_label("013"), as_label(None)
    ('13', '013', '(missing)')
    """
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return MISSING
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def as_labels(cells: pd.Series) -> list[str]:
    values = cells.to_numpy(dtype=object).tolist()
    return [str(value) if type(value) in (str, int) else as_label(value) for value in values]


def labels_in(table: pd.DataFrame, column: Hashable) -> np.ndarray:
    return np.array(as_labels(column_of(table, column)), dtype=object)


def bins_with_curve(bins: EmpiricalVariogram, curve: Variogram) -> pd.DataFrame:
    columns = {name: getattr(bins, name) for name in ("lower", "upper", "count", "lag", "gamma")}
    return pd.DataFrame({**columns, "model": curve(bins.lag)})
