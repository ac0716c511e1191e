"""The dates of the cases, and the periods of the study."""

import datetime
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ...core._messages import DataError, notify
from ...geodata._casework import TIME_UNITS, Calendar, Dates, with_years
from ...geodata._periods import period_column
from .._live import Among, Part, Setting, derived
from .._settings import Choice, Column, Switch, Whole
from .tabling import Tabling


class Moment(Setting[str | int | None]):
    """A day, a month, a year or a period's number. It is kept as text or as a whole number."""

    def validate(self, model: Any, value: Any) -> str | int | None:
        if isinstance(value, Real) and not isinstance(value, bool) and float(value) % 1 == 0:
            return int(float(value))
        if isinstance(value, pd.Period):
            value = value.start_time if self.name == "start" else value.end_time
        if isinstance(value, datetime.date | np.datetime64) and not pd.isna(value):
            return pd.Timestamp(value).date().isoformat()
        if not isinstance(value, str):
            raise self.refuse(value, "a date such as '2024-06-30', a year or a period's number")
        return value.strip() or None


class Timing(Part):
    tabling: Tabling

    time = Column(help="The column of dates, or of period numbers. With it, clusters have a time.")
    day_first = Switch(None, help="Whether 03/04/2024 is the third of April.")
    time_unit = Choice(TIME_UNITS, None, help="The length of a period. By default, the dates' own.")
    time_step = Whole(None, least=1, most=10**6, help="How many such units make one period.")
    start = Moment(help="The first day of the study. Earlier cases are left out.")
    end = Moment(help="The last day of the study. Later cases are left out.")
    pooled = Switch(False, help="Add up all periods, and look for clusters in space alone.")

    def set_defaults(self, given: Among) -> None:
        self.time = period_column(self.data)

    @property
    def is_over_time(self) -> bool:
        return self.time is not None and not self.pooled

    @derived
    def has_periods(self) -> bool:
        """`is_over_time`, for views to watch."""
        return self.is_over_time

    @derived
    def dates(self) -> Dates | None:
        if self.time is None:
            return None
        column, is_numbered = with_years(self.dataset.roles, self.time), self.time_unit == "number"
        # SaTScan is told the periods, and reads nothing into the spacing of the dates.
        is_told = None not in (self.time_unit, self.start, self.end)
        is_literal = is_told and self.tabling.conventions == "satscan"
        return Dates.of(column, self.day_first, is_numbered, is_literal)

    @derived
    def calendar(self) -> Calendar | None:
        """The periods; None if neither the cases nor the study have dates."""
        if (dates := self.dates) is None:
            is_dated = self.start is not None and self.end is not None
            return Calendar.between(self.start, self.end) if is_dated else None
        study = self.start, self.end, self.pooled
        calendar = Calendar.of(dates, self.time_unit, self.time_step, *study)
        if dates.unit == "number" and self.time_unit not in (None, "number"):
            notify(
                f"{self.time} holds plain numbers, so each is one period, whatever time_unit is."
            )
        if len(calendar) == 1 and not self.pooled:
            raise DataError(
                f"The study has one period only ({calendar.words(range(1))}). Choose shorter "
                "periods, or scan in space alone, with pooled=True or no time."
            )
        return calendar
