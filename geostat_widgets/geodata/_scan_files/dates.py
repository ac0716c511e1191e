"""Times as SaTScan writes them. Each is held as a count of days, or as its generic number."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

import numpy as np

from ...core._arrays import BoolArray, IntArray
from .parameters import Parameters
from .records import Records

UNITS = {0: "none", 1: "year", 2: "month", 3: "day", 4: "generic"}
UNDATED = "unspecified"
"""Stands for the date of a population that has none."""
_PARTS = {"none": 0, "year": 1, "month": 2, "day": 3}
_EXAMPLES = {"year": "2010", "month": "2010/06", "day": "2010/06/26", "generic": "a whole number"}
_DATE = re.compile(r"(\d{1,4})(?:[-/.*](\d{1,4}))?(?:[-/.*](\d{1,4}))?")
_GENERIC = re.compile(r"[-+]?\d{1,7}")
_EPOCH, _FIRST_YEAR = date(1970, 1, 1).toordinal(), 1753
_NO_TIME = np.iinfo(np.int64).min


@dataclass(frozen=True)
class StudyPeriod:
    """
    >>> period = StudyPeriod("year", 1973, 1096, 8034)
    >>> print(period.shown([period.read("06/26/1980", 3), period.read("73", 1, middle=True)]))
    ['1980-06-26' '1973-07-01']
    """

    precision: str
    first_year: int
    start: int
    end: int

    @classmethod
    def of(cls, given: Parameters) -> Self:
        precision = given.choice("PrecisionCaseTimes", 1, UNITS)
        blank, ends = cls(precision, 1900, 0, 0), []
        for name, default in (("StartDate", "2000/1/1"), ("EndDate", "2000/12/31")):
            ends.append(blank.read(given.text(name, default), 3))
            if ends[-1] == _NO_TIME:
                example = _EXAMPLES["generic" if precision == "generic" else "day"]
                raise given.refusal(name, f"is not a date such as {example}.")
        start, end = ends
        if end < start:
            raise given.refusal("EndDate", "lies before the StartDate.")
        if precision == "generic":
            return cls(precision, 0, start, end)
        if precision in ("year", "month"):
            for name, day, edge in (("StartDate", start, "first"), ("EndDate", end + 1, "last")):
                if (at := np.datetime64(day, "D")) != at.astype(f"M8[{precision[0].upper()}]"):
                    raise given.refusal(name, f"must be the {edge} day of a {precision}.")
        return cls(precision, date.fromordinal(start + _EPOCH).year, start, end)

    def shown(self, times: Any) -> Any:
        """Give one time or several as a table holds them."""
        held = np.asarray(times)
        return (held if self.precision == "generic" else held.astype("M8[D]"))[()]

    def read(self, word: str, least_parts: int, middle: bool = False) -> int:
        """Read one time. A year or month stands for its first day, or for its ``middle``."""
        if self.precision == "generic":
            return int(word) if _GENERIC.fullmatch(word) else _NO_TIME
        found = _DATE.fullmatch(word)
        parts = [int(part) for part in found.groups() if part] if found else []
        if len(parts) < max(least_parts, 1):
            return _NO_TIME
        if parts[-1] > 999:
            parts.insert(0, parts.pop())
        if parts[0] < 100:
            parts[0] = self._in_full(parts[0])
        if len(parts) == 1:
            parts += [7 if middle else 1, 1]
        year, month, day = (*parts, 15 if middle else 1)[:3]
        with suppress(ValueError):
            if year >= _FIRST_YEAR:
                return date(year, month, day).toordinal() - _EPOCH
        return _NO_TIME

    def _in_full(self, year: int) -> int:
        """Give a year of two digits the century that brings it nearest to the study."""
        middle = self.first_year + (self.end - self.start) // 730
        return year + 100 * round((middle - year) / 100)

    def of_cases(self, records: Records, column: int) -> IntArray:
        if self.precision == "none":
            return np.full(len(records), self.start)
        return self._column(records, column, _PARTS.get(self.precision, 0), False)

    def of_censuses(self, records: Records, column: int) -> np.ndarray:
        """Keep each date as precise as it was: a day's figure holds all day, a year's does not."""
        times = self.shown(self._column(records, column, 1, True))
        if self.precision == "generic":
            return times
        parts = records.words(column, "time").str.count(r"\d+").to_numpy()
        return np.choose(parts, [times.astype(f"M8[{unit}]").astype(str) for unit in "DYMD"])

    def _column(self, records: Records, column: int, least_parts: int, middle: bool) -> IntArray:
        codes, words = records.words(column, "time").factorize()
        read = [
            self.start if middle and word == UNDATED else self.read(word, least_parts, middle)
            for word in words
        ]
        times = np.array(read, np.int64)[codes]
        example = _EXAMPLES.get(self.precision, "2010")
        remedy = f"With this PrecisionCaseTimes, write it as {example}."
        records.refuse(times == _NO_TIME, "The time is not valid", remedy, column)
        return times

    def excludes(self, times: IntArray) -> BoolArray:
        return (times < self.start) | (times > self.end)
