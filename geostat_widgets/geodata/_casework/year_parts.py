"""Tables that give the year in one column, and its week or month in another."""

from collections.abc import Hashable

import pandas as pd

from ...core._messages import notify
from .._roles import Column, Roles
from .._tables import column_of


def numbers_periods(column: Column) -> bool:
    """Tell a column of period numbers by its name. A week or a month alone is no date."""
    sample = column.sample
    is_named = column.says("week", "month") or (column.role == "date" and column.named)
    return is_named and sample.numeric and sample.whole and not column.says("aside", "year")


def _year_beside(roles: Roles, time: Hashable) -> Hashable | None:
    own = roles[time]
    most = 53 if own.says("week") else 12 if own.says("month") else 0
    if not own.sample.numeric or not own.sample.within(1, most):
        return None
    years = [c for c in roles.having() if c.says("year") and not c.says("aside")]
    return next((c.name for c in years if c.sample.numeric and c.sample.within(1800, 2200)), None)


def with_years(roles: Roles, time: Hashable) -> pd.Series:
    """Give a column of times; one of weeks or months together with the years beside it."""
    column = column_of(roles.table, time)
    if time not in roles or (year := _year_beside(roles, time)) is None:
        return column
    is_week = roles[time].says("week")
    notify(f"{time} is taken as the {'ISO week' if is_week else 'month'} of {year}.")
    codes, pairs = pd.factorize(100 * pd.to_numeric(roles.table[year]) + pd.to_numeric(column))
    pattern = "{}-W{:02}" if is_week else "{}-{:02}-01"
    texts = pd.Series([*(pattern.format(*divmod(int(pair), 100)) for pair in pairs), None])
    return pd.Series(texts.to_numpy()[codes], column.index, name=time)
