"""A column of times as whole days, and the span that each of them stands for."""

import datetime
import re
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, first_few
from ...core._outbreak import DAYS
from .._reading import parse_dates

TIME_UNITS = ("day", "week", "month", "year", "number")
USUAL_DAYS = {**DAYS, "number": 1.0}
_ISO_WEEK = re.compile(r"(\d{4})[-_/ ]?w[-_ ]?(\d\d?)", re.IGNORECASE)
_YEAR_AND_TWO = re.compile(r"(\d{4})[-_/ ]?(\d\d)")
_NUMBERED = re.compile(r"(?:(?:week|wk|w|day|d|t|period|p)[-_ ]?|第)?(-?\d+)週?", re.IGNORECASE)


def months_of(days: Any) -> IntArray:
    """Count whole months since 1970."""
    return np.asarray(days, np.int64).astype("M8[D]").astype("M8[M]").astype(np.int64)


def first_days(months: Any) -> IntArray:
    return np.asarray(months, np.int64).astype("M8[M]").astype("M8[D]").astype(np.int64)


def shifted(days: Any, unit: str, count: Any) -> IntArray:
    """Move days by some units. A day that its month lacks becomes the first of the next.

    >>> shifted(30, "month", np.arange(3)).astype("M8[D]").astype(str).tolist()
    ['1970-01-31', '1970-03-01', '1970-03-31']
    """
    days = np.asarray(days, np.int64)
    if unit not in ("month", "year"):
        return days + int(USUAL_DAYS[unit]) * np.asarray(count)
    own = months_of(days)
    months = own + (12 if unit == "year" else 1) * np.asarray(count)
    return np.minimum(first_days(months) + days - first_days(own), first_days(months + 1))


def days_of(times: Any) -> FloatArray:
    """Count whole days since 1970; NaN for a gap."""
    days = np.asarray(times).astype("M8[D]")
    return np.where(np.isnat(days), np.nan, days.astype(np.int64))


@dataclass(frozen=True, eq=False)
class Dates:
    """Each row stands for ``step`` times the ``unit``, from its day on.

    >>> dates = Dates.of(pd.Series(["2024-03-31", "2024-06-30", "2024-12-31"]))
    >>> dates.unit, dates.step, str(dates.days[0].astype(int).astype("M8[D]"))
    ('month', 3, '2024-01-01')
    """

    days: FloatArray  # since 1970, or plain numbers; NaN where there is none
    unit: str = "number"
    step: int = 1

    @classmethod
    def of(
        cls,
        column: pd.Series,
        day_first: bool | None = None,
        numbers: bool = False,
        literal: bool = False,
    ) -> Self:
        """Read dates, years, ISO weeks or period numbers.

        With ``numbers``, 2024 is no year. If ``literal``, each row stands for one day or number.
        """
        codes, distinct = pd.factorize(column)
        if not len(distinct):
            raise DataError(f"The column {column.name} holds no dates. Choose another.")
        texts = [] if distinct.dtype.kind == "M" else [_text(cell) for cell in distinct]
        if (counts := _period_numbers(texts, numbers)) is not None:
            return cls(
                np.append(counts, np.nan)[codes],
                "number",
                1 if literal else _sure_step(np.unique(counts)),
            )
        if numbers:
            raise DataError(
                f"time_unit is 'number', but {column.name} holds {first_few(distinct, 3)}. "
                "Choose day, week, month or year."
            )
        weeks = _iso_weeks(texts)
        days = days_of(parse_dates(column, day_first)) if weeks is None else weeks[codes]
        return cls(days, "day") if literal else cls._spanning(days)

    @classmethod
    def throughout(cls, edges: IntArray, rows: int) -> Self:
        """Let rows that have no dates stand for the whole of a study."""
        return cls(np.full(rows, float(edges[0])), "number", int(edges[-1] - edges[0]))

    @classmethod
    def _spanning(cls, days: FloatArray) -> Self:
        known = np.isfinite(days)
        distinct, at = np.unique(days[known].astype(np.int64), return_inverse=True)
        months = months_of(distinct)
        within, are_ends = distinct - first_days(months), (months_of(distinct + 1) > months).all()
        is_same_day = not within.any() or (len(distinct) > 3 and not np.ptp(within))
        if not is_same_day and not (are_ends and len(distinct) > 1):
            step = _sure_step(distinct, 7)
            return cls(days, "day", step) if step % 7 else cls(days, "week", step // 7)
        step = _common_step(months) if len(months) > 1 or months[0] % 12 else 12
        days[known] = first_days(months - (step - 1) * are_ends)[at]
        return cls(days, "month", step) if step % 12 else cls(days, "year", step // 12)

    def after(self, days: Any) -> IntArray:
        """Give the day after the span that starts on each of some days."""
        return shifted(days, self.unit, self.step)


def _text(cell: Any) -> str:
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()


def _common_step(values: IntArray) -> int:
    return max(int(np.gcd.reduce(values - values.min())), 1)


def _sure_step(distinct: IntArray, usual: int = 1) -> int:
    """Give the common step, unless so few values could have it by chance."""
    step = _common_step(distinct)
    is_even = len(distinct) > 2 and not np.ptp(np.diff(distinct))
    return step if is_even or len(distinct) > 7 or step == usual else 1


def _period_numbers(texts: list[str], surely: bool) -> IntArray | None:
    found = [match for text in texts if len(text) < 19 and (match := _NUMBERED.fullmatch(text))]
    if not texts or len(found) < len(texts):
        return None
    numbers = np.array([int(match[1]) for match in found], np.int64)
    # Years, Excel's days, 202401 and 20240131. One slip of the pen must not make numbers of them.
    spans = (1800, 2200), (30_000, 60_000), (180_001, 220_000), (18_000_101, 22_000_000)
    shares = [np.mean((low <= numbers) & (numbers <= high)) for low, high in spans]
    return numbers if surely or max(shares) <= 0.5 else None


def _iso_weeks(texts: list[str]) -> FloatArray | None:
    """Give the Monday of each of 2024-W05 or 202433, and last a NaN."""
    found = [match for text in texts if (match := _ISO_WEEK.fullmatch(text))]
    if not found:
        found = [match for text in texts if (match := _YEAR_AND_TWO.fullmatch(text))]
        are_seasons = all(str(int(match[1]) + 1).endswith(match[2]) for match in found)
        if are_seasons or len({match[2] for match in found if int(match[2]) > 12}) < 2:
            return None
    if len(found) < len(texts):
        return None
    mondays = []
    for match in found:
        try:
            mondays.append(datetime.date.fromisocalendar(int(match[1]), int(match[2]), 1))
        except ValueError:
            raise DataError(f"{match[0]} is no week of the ISO calendar. Give dates.") from None
    return days_of([*mondays, np.datetime64("NaT")])
