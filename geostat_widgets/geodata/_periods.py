"""Tables that have a row for each place and period."""

from collections.abc import Hashable
from contextlib import suppress

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core._messages import DataError, notify
from ._casework import Calendar, Dates
from ._reading import find_column, parse_dates
from ._roles import choices_in
from ._tables import MISSING, as_labels


def period_column(data: gpd.GeoDataFrame) -> Hashable | None:
    """Give the time that a join or the user has named, if places repeat over its periods."""
    time = choices_in(data).get("time")
    stacked = time is not None and data[time].nunique() > 1 and data.bounds.duplicated().any()
    return time if stacked else None


def with_time(data: gpd.GeoDataFrame, time: Hashable | None) -> gpd.GeoDataFrame:
    """Name the column of periods, since some models settle on one period as they read the data."""
    if time is None:
        return data
    data = data.copy(deep=False)
    data.attrs["roles"] = {**data.attrs.get("roles", {}), "time": find_column(data, time)}
    return data


def period_labels(column: pd.Series) -> np.ndarray:
    """Write each cell as text; dates by the day, week, month or year, as a scan names them.

    >>> period_labels(pd.Series(pd.to_datetime(["2020-03-01", "2020-04-01"]))).tolist()
    ['2020-03', '2020-04']
    """
    if column.dtype.kind != "M" or column.isna().all():
        return np.array(as_labels(column), dtype=object)
    codes, moments = pd.factorize(column)
    dates = Dates.of(pd.Series(moments))
    if (moments != moments.normalize()).any():
        names = list(map(str, moments))
    elif dates.step > 1:
        # A census in every tenth year does not stand for the years between.
        names = list(map(str, moments.date))
    else:
        days = dates.days.astype(np.int64)
        spans = np.column_stack([days, dates.after(days)])
        names = [Calendar(edges, dates.unit).words(range(1)) for edges in spans]
    return np.array([*names, MISSING], dtype=object)[codes]


def last_period(column: pd.Series) -> str:
    """Give the label of the latest period; of labels that are no dates, the last in the table."""
    periods = column.dropna().drop_duplicates().reset_index(drop=True)
    order = periods if periods.dtype.kind in "iufM" else periods.index.to_series()
    if periods.dtype.kind not in "iufM":
        with suppress(DataError):
            dates = pd.Series(parse_dates(periods, None))
            order = dates if dates.notna().all() else order
    return str(period_labels(periods)[order.argmax()])


def in_last_period(data: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Keep one row for each place, for an analysis that knows no time."""
    if (time := period_column(data)) is None:
        return data
    last = last_period(data[time])
    notify(
        f"The data have {data[time].nunique():,} periods, and only the last is used: "
        f"{time} {last}. For another, keep only its rows."
    )
    return data[(period_labels(data[time]) == last) | data[time].isna()].copy()
