"""The study period, cut into the periods that a scan works with."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from ...core._arrays import FloatArray, IntArray
from ...core._messages import DataError, Remedy, counted, notify, warn
from .dating import USUAL_DAYS, Dates, days_of, first_days, months_of, shifted

Moment = str | int | None
_MOST_PERIODS = 100_000


@dataclass(frozen=True, eq=False)
class Calendar:
    """Periods of ``step`` times the ``unit``, counted back from the end of the study.

    >>> weeks = Calendar.of(Dates.of(pd.Series(["2024-01-01", "2024-01-23"])), "week")
    >>> [weeks.words(range(k, k + 1)) for k in range(len(weeks))]
    ['2024-01-01 to 2024-01-09', '2024-01-10 to 2024-01-16', '2024-01-17 to 2024-01-23']
    """

    edges: IntArray  # the first day of each period, and the day after the last
    unit: str = "number"
    step: int = 1
    first: float = 1.0  # the length of the first period, which takes up any remainder

    @classmethod
    def of(
        cls,
        dates: Dates,
        unit: str | None = None,
        step: int | None = None,
        start: Moment = None,
        end: Moment = None,
        pooled: bool = False,
    ) -> Self:
        """Whatever is not given follows from the dates. If ``pooled``, there is one period."""
        unit = dates.unit if unit is None or dates.unit == "number" else unit
        step = step or (dates.step if unit == dates.unit else 1)
        ratio = USUAL_DAYS[unit] * step / (USUAL_DAYS[dates.unit] * dates.step)
        begin, stop = _limits(dates, start, end, in_spans=ratio >= 1)
        if pooled:
            return cls(np.array([begin, stop]), unit, step)
        _check_fit(dates, ratio)
        anchor, by_calendar = stop, end is None and unit in ("month", "year") and unit != dates.unit
        if by_calendar:
            begin, stop, anchor = _whole_units(dates, unit, begin, stop, start is None)
        count = int((anchor - begin) / (USUAL_DAYS[unit] * step) * 1.1) + 2
        if count > _MOST_PERIODS:
            whole = cls(np.array([begin, stop]), dates.unit).words(range(1))
            raise DataError(
                f"The study, {whole}, has too many periods. Look for a mistyped date, set start "
                "and end, or choose a longer time_unit."
            )
        grid = shifted(anchor, unit, step * np.arange(-count, 1))
        before, inner = grid[grid <= begin][-1], grid[grid > begin]
        first = float((inner[0] - begin) / (inner[0] - before))
        if first < 1 and len(inner) > 1 and not (by_calendar and step == 1):
            inner, first = inner[1:], first + 1
            notify(f"The first period takes up a remainder, and is {first:.2g} times as long.")
        return cls(np.array([begin, *inner[:-1], stop]), unit, step, first)

    @classmethod
    def between(cls, start: Moment, end: Moment) -> Self:
        """Give one period, for cases that have no dates."""
        begin, stop = _day(start, "start", False), _day(end, "end", False) + 1
        _check_order(begin, stop)
        return cls(np.array([begin, stop]), "day")

    def __len__(self) -> int:
        return len(self.edges) - 1

    @property
    def usual_days(self) -> float:
        """The length of a period; where periods are numbered, in those numbers."""
        return USUAL_DAYS[self.unit] * self.step

    @property
    def firsts(self) -> pd.Index:
        """The first day of each period, or its first number."""
        return self._as_times(self.edges[:-1])

    @property
    def lasts(self) -> pd.Index:
        return self._as_times(self.edges[1:] - 1)

    def _as_times(self, days: IntArray) -> pd.Index:
        return pd.Index(days if self.unit == "number" else days.astype("M8[D]").astype("M8[us]"))

    def ends(self, periods: range) -> list[Any]:
        """Give the first and the last day of a run of periods."""
        return self._as_times(self.edges[[periods.start, periods.stop]] - np.arange(2)).tolist()

    def words(self, periods: range) -> str:
        """Write a run of periods as briefly as is exact: 2019 to 2020, or 2024-06."""
        days = self.edges[[periods.start, periods.stop]]
        ends, months = days - [0, 1], months_of(days)
        if self.unit != "number":
            is_whole = self.unit in ("month", "year") and (first_days(months) == days).all()
            precision = "Y" if self.unit == "year" and not (months % 12).any() else "M"
            ends = ends.astype("M8[D]").astype(f"M8[{precision if is_whole else 'D'}]")
        return " to ".join(dict.fromkeys(map(str, ends)))

    def period_of(self, days: FloatArray) -> IntArray:
        """Give -1 for a day outside the study, and for a gap."""
        periods = self.edges.searchsorted(days, "right") - 1
        return np.where(periods < len(self), periods, -1)


def _day(moment: Moment, name: str, is_number: bool) -> int:
    """Read the start or the end of a study. A year or a month is taken whole."""
    try:
        if is_number:
            return int(str(moment))
        period = pd.Period(str(moment))
        return int(days_of(period.asfreq("D", name).start_time.to_datetime64()))
    except ValueError:
        wanted = "a whole number, as the periods are" if is_number else "a date, as in 2024-06-30"
        raise DataError(f"{name} must be {wanted}, not {moment!r}.") from None


def _check_order(begin: int, stop: int) -> None:
    if begin >= stop:
        raise DataError("The study ends before it starts. Check start and end against the dates.")


def _limits(dates: Dates, start: Moment, end: Moment, in_spans: bool) -> tuple[int, int]:
    """Give the first day and the one after the last; ``in_spans``, so that no row is cut in two."""
    low, is_number = int(np.nanmin(dates.days)), dates.unit == "number"

    def next_edge(day: int) -> int:
        near = int((day - low) / (USUAL_DAYS[dates.unit] * dates.step)) + np.arange(-2, 3)
        edges = shifted(low, dates.unit, near * dates.step)
        return int(edges[edges >= day][0]) if in_spans else day

    begin = low if start is None else next_edge(_day(start, "start", is_number))
    stop = int(dates.after(np.nanmax(dates.days)))
    stop = stop if end is None else next_edge(_day(end, "end", is_number) + 1)
    _check_order(begin, stop)
    return begin, stop


def _whole_units(
    dates: Dates, unit: str, begin: int, stop: int, may_start_earlier: bool
) -> tuple[int, int, int]:
    """Widen the study to whole months or years, unless the dates plainly begin or end within one.

    The third day is the one after the month or year in which it ends.
    """
    size = 12 if unit == "year" else 1
    floor = int(first_days(months_of(begin) // size * size))
    ceiling = int(first_days((months_of(stop - 1) // size + 1) * size))
    lull = 2 * (np.diff(np.unique(dates.days[np.isfinite(dates.days)])).max(initial=1) - 1)
    lull = lull if dates.unit == "day" else 0
    begin = floor if may_start_earlier and begin - floor <= lull else begin
    return begin, ceiling if ceiling - stop <= lull else stop, ceiling


def _check_fit(dates: Dates, ratio: float) -> None:
    """Warn of periods that the rows' own spans do not fill evenly."""
    is_daily = USUAL_DAYS[dates.unit] * dates.step == 1
    if is_daily or abs(ratio - round(ratio)) < 1e-9 or ratio > 20:
        return
    if len(pd.unique(dates.days)) < 5 and dates.unit in ("day", "number"):
        return
    span = counted(dates.step, "step" if dates.unit == "number" else dates.unit)
    warn(
        f"The dates are {span} apart, so some periods hold more of them than others, and may pass "
        "for clusters. Choose periods that are a multiple of that.",
        Remedy(f"Use periods of {span}", {"time_unit": None, "time_step": None}),
    )
