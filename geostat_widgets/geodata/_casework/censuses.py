"""Populations from a table of their own, which has a row for each region, date and stratum."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, counted, first_few, name_rows, notify
from .._naming import RowNames
from .._reading import find_column, match_keys, parse_dates
from .._roles import Roles, guess_population, guess_time
from .._tables import numbers_in
from .dating import days_of, shifted
from .entries import Strata, labelled, strata_of
from .people import People

_MONTH = re.compile(r"\d{4}[-/]\d\d?|\d\d?[-/]\d{4}")


def middles(days: IntArray, unit: str) -> IntArray:
    """Give the day for which a year's or a month's population is meant: 1 July, or the 15th."""
    return shifted(days, "month", 6) if unit == "year" else days + 14 * (unit == "month")


def census_people(
    table: pd.DataFrame,
    columns: tuple[Hashable, Hashable | None, Sequence[Hashable]],
    codes: Sequence[str],
    strata: Strata,
    is_numbered: bool,
    like_satscan: bool,
) -> tuple[People, Strata]:
    """Line the table up with the regions that have these ``codes``, and add its further strata.

    ``columns`` are the data's own for region, time and strata. SaTScan keeps populations in single
    precision, and takes a missing figure for 0.
    """
    roles = Roles(table)
    key = _column(table, "regions", columns[0], "region")
    people = _column(table, "people", "population", guess_population(roles, None).column)
    amounts = numbers_in(table, people)
    region = _regions(table[key], codes)
    stratum, theirs = strata_of(table, [_column(table, "strata", name) for name in columns[2]])
    numbers = {labels: at for at, labels in enumerate(dict.fromkeys([*strata, *theirs]))}
    stratum = np.array([numbers[labels] for labels in theirs])[stratum]
    spans = np.zeros((len(table), 2))
    with suppress(KeyError):
        time = _found(table, columns[1], "time", guess_time(roles).column)
        spans = _spans(table[time], is_numbered)
    wrong = (amounts < 0) | np.isinf(amounts) | (np.isnan(spans[:, 0]) & (amounts > 0))
    if wrong.any():
        rows = name_rows(np.flatnonzero(wrong), RowNames.of(table))
        raise DataError(f"The censuses have a negative population or no date in {rows}. Mend them.")
    used = (region >= 0) & ~np.isnan(amounts + spans[:, 0])
    if not amounts[used].any():
        raise DataError(f"The censuses count nobody in {people}. Give the people at risk.")
    distinct, date = np.unique(spans[used] @ [1, 1j], return_inverse=True)
    amounts = amounts.astype(np.float32) if like_satscan else amounts
    group = (stratum * len(codes) + region)[used]
    ends = np.column_stack([distinct.real, distinct.imag]).astype(np.int64)
    return People.of(group, date, amounts[used], ends, like_satscan), list(numbers)


def _found(table: pd.DataFrame, *names: Hashable | None) -> Hashable:
    for name in names:
        with suppress(DataError):
            if name is not None:
                return find_column(table, name)
    raise KeyError(names[0])


def _column(table: pd.DataFrame, what: str, *names: Hashable | None) -> Hashable:
    try:
        return _found(table, *names)
    except KeyError:
        raise DataError(
            f"The censuses need a column {names[0]!r}, for the {what}. They have "
            f"{first_few(table.columns, 12)}."
        ) from None


def _regions(keys: pd.Series, codes: Sequence[str]) -> IntArray:
    row_key, theirs = labelled(keys)
    try:
        found = match_keys(pd.Series(codes, dtype=object), pd.Series(theirs, dtype=object))
    except DataError:
        raise DataError(
            f"No region matches: the data have {first_few(codes, 3)}, and the censuses "
            f"{first_few(theirs, 3)}. Choose a region column that holds the same codes."
        ) from None
    region = np.full(len(theirs), -1)
    region[found[found >= 0]] = np.flatnonzero(found >= 0)
    if len(spare := np.flatnonzero(region < 0)):
        notify(
            f"The censuses have {counted(len(spare), 'region')} that the scan has not "
            f"({first_few(theirs[at] for at in spare)}), whose people are left out."
        )
    return region[row_key]


def _spans(column: pd.Series, is_numbered: bool) -> FloatArray:
    """Give the days from and until which each row's figure holds."""
    if is_numbered:
        return np.repeat(numbers_in(column.to_frame(), column.name)[:, None], 2, axis=1)
    row_label, labels = labelled(column)
    days = days_of(parse_dates(column))[np.unique(row_label, return_index=True)[1]]
    spans = np.column_stack([days, days + 1])
    for at, label in enumerate(labels):
        if np.isfinite(days[at]) and (len(label) == 4 or _MONTH.fullmatch(label)):
            spans[at] = middles(days[at].astype(np.int64), "year" if len(label) == 4 else "month")
    return spans[row_label]
