"""Populations that stand in the same rows as the cases."""

import numpy as np
import pandas as pd

from ...core._arrays import BoolArray, FloatArray, IntArray
from ...core._messages import DataError, counted, notify
from .censuses import middles
from .entries import Entries
from .people import People


def is_level(amounts: FloatArray, *keys: IntArray) -> bool:
    """Tell whether some rows share their keys, and all that do so share their amount too."""
    rows = pd.DataFrame(dict(enumerate([amounts, *keys])))
    repeats = rows.duplicated(list(rows.columns[1:])).sum()
    return bool(repeats and repeats == rows.duplicated().sum())


def row_people(entries: Entries, amounts: FloatArray, name: str, spare: BoolArray) -> People:
    """A figure holds for its row's own span. If only some dates have one, those are censuses.

    The people of ``spare`` rows are not added to those of the others of their cell.
    """
    dates, known = entries.dates, np.isfinite(amounts) & (entries.region >= 0)
    if not amounts[known].any():
        raise DataError(f"{name} is above 0 in no region. Choose a column with people in it.")
    group, dated = entries.group, np.isfinite(dates.days)
    # A place with no case has a row with no date, and that alone tells of its people.
    known &= dated | ~np.isin(group, group[known & dated])
    days = np.where(dated, dates.days, np.nanmin(dates.days)).astype(np.int64)
    rows, (distinct, date) = np.flatnonzero(known), np.unique(days[known], return_inverse=True)
    group, amounts = group[rows], amounts[rows]
    once = _once(entries, amounts, group, date, name)
    used = ~spare[rows] if once.all() else once
    group, date, amounts = group[used], date[used], amounts[used]
    is_once_a_date = not pd.Index(group * len(distinct) + date).has_duplicates
    if is_once_a_date and is_level(amounts, group):
        first = ~pd.Index(group).duplicated()
        return People.of(group[first], date[first] * 0, amounts[first], np.zeros((1, 2), np.int64))
    spans = np.column_stack([distinct, dates.after(distinct)])
    if len(distinct) < len(pd.unique(days[entries.region >= 0])):
        notify(f"{name} is given for {counted(len(distinct), 'date')}, and is interpolated.")
        if dates.step == 1 and dates.unit in ("month", "year"):
            spans[:] = middles(distinct, dates.unit)[:, None]
    return People.of(group, date, amounts, spans)


def _once(
    entries: Entries, amounts: FloatArray, group: IntArray, date: IntArray, name: str
) -> BoolArray:
    """Mark the rows to add up: all, unless each repeats the total of its region and stratum."""
    is_list = entries.cases is None
    if is_level(amounts, group, date) and (is_list or np.ptp(amounts)):
        if not is_list:
            notify(f"{name} is repeated in the rows of a region and date, and counts once.")
        return ~pd.Index(group * (date.max() + 1) + date).duplicated()
    if is_list and pd.Index(group * (date.max() + 1) + date).has_duplicates:
        raise DataError(
            f"{name} differs between cases of one region, date and stratum, so it is not the "
            "population of those. Name the strata that it depends on, or choose another column."
        )
    return np.ones(len(amounts), bool)
