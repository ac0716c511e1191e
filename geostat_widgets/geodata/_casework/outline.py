"""What kind of table of cases some data are, judged by how their rows repeat."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...core._arrays import IntArray
from ...core._messages import DataError, collecting_notices
from .._reading import IN_TABLE, AmbiguousDates, find_column
from .._roles import Roles, guess_baseline, guess_cases, guess_controls, guess_label, guess_time
from .._tables import column_of
from .dating import USUAL_DAYS, Dates
from .entries import labelled
from .year_parts import numbers_periods, with_years

_MOST_STRATA, _MOST_PERIODS, _MANY_PLACES = 30, 120, 200
_ADDRESSES = 40
"""In a cluster, where each case has a place of its own."""


@dataclass(frozen=True, eq=False)
class Outline:
    """``places`` numbers each row's place."""

    table: pd.DataFrame
    roles: Roles
    places: IntArray

    @cached_property
    def _count(self) -> int:
        return len(np.unique(self.places))

    def _distinct(self, *columns: Hashable, by_place: bool = True) -> int:
        keys = [self.places] * by_place + [labelled(self.roles.table[name])[0] for name in columns]
        return int((~pd.DataFrame(dict(enumerate(keys))).duplicated()).sum())

    def _of_places(self, name: Hashable) -> bool:
        return name not in self.roles.repeated and self._distinct(name) == self._count

    def label(self, region: Hashable | None = None) -> Hashable | None:
        """Give the column that names the places, or the regions if a column tells those."""
        own = self
        if region is not None:
            region = find_column(self.table, region)
            own = replace(self, places=labelled(column_of(self.roles.table, region))[0])
        names = [column.name for column in self.roles.having("name")]
        others = [column.name for column in self.roles.having("identifier", "class", "text")]
        rest = [guess_label(self.roles).column, *others] if region is None else []
        return next((name for name in [*names, *rest] if own.names_places(name)), region)

    def names_places(self, name: Hashable | None) -> bool:
        is_own = name is not None and self._of_places(name)
        return is_own and self._distinct(name, by_place=False) > 0.8 * self._count

    def no_counts(self) -> list[Hashable]:
        """List the numbers that a join has repeated for each case: they belong to the places."""
        if IN_TABLE not in self.table or self._count == len(self.table):
            return []
        numeric = [column for column in self.roles.having() if column.sample.numeric]
        return [column.name for column in numeric if self._of_places(column.name)]

    def is_case_list(self, keys: Iterable[Hashable] = ()) -> bool:
        """Tell that no column counts cases. The ``keys`` are known to be something else."""
        guess = guess_cases(self.roles, [IN_TABLE, *keys, *self.no_counts()])
        if guess.column is None or "cases" in self.roles.chosen:
            return guess.column is None
        if self.roles[guess.column].says("cases", "weights", "count", "case"):
            return False
        # Whatever it is called, a number is the count in a table with as many rows for each place.
        rows = np.unique(self.places, return_counts=True)[1]
        is_even = np.median(rows) == rows.max() and (rows.max() > 1 or self.roles.areas)
        return not is_even

    def time(self) -> Hashable | None:
        """Give the dates of a table whose places repeat, or of a list of cases at points."""
        time = guess_time(self.roles).column
        is_coarse = time is None or self.roles[time].says("year")
        if is_coarse and "time" not in self.roles.chosen:
            numbered = [c for c in self.roles.having() if numbers_periods(c)]
            finer = [c for c in numbered if time is None or c.says("week", "month")]
            time = max(finer, key=lambda column: column.sample.distinct).name if finer else time
        is_long = self._count < len(self.table) and time is not None and not self._of_places(time)
        is_list = self.roles.points and self.is_case_list()
        return time if is_long or (is_list and not self.roles.having("population")) else None

    def strata(self, time: Hashable | None) -> list[Hashable]:
        """Give the labels that tell apart the rows of one place and date, if each has people."""
        cases = guess_cases(self.roles).column
        role, baseline = guess_baseline(self.roles, cases)
        if role != "population" or baseline.column is None or self._of_places(baseline.column):
            return []
        keys: list[Hashable] = [] if time is None else [time]
        keys += [column.name for column in self.roles.having("date") if column.says("year")]
        cells, dated = self._distinct(*keys), len(keys)
        if self._distinct(*keys, baseline.column) == cells:
            return []
        for column in self.roles.having():
            is_label = not column.sample.numeric or column.says("age", "class")
            is_new = column.name not in (*keys, cases, IN_TABLE, *self.roles.repeated)
            may_be = is_label and is_new and column.sample.distinct <= _MOST_STRATA
            if may_be and (more := self._distinct(*keys, column.name)) > 1.2 * cells:
                keys, cells = [*keys, column.name], more
        return keys[dated:] if cells == len(self.table) else []

    def settings(self) -> dict[str, Any]:
        """Give what suits a first scan of these data, beyond a model's own defaults."""
        time = self.time()
        settings: dict[str, Any] = {}
        if (controls := guess_controls(self.roles).column) is not None:
            settings["controls"] = controls
        elif self._count < len(self.table) and not self.is_case_list():
            settings = {"strata": strata} if (strata := self.strata(time)) else {}
        if time is None:
            return settings
        try:
            with collecting_notices():
                dates = Dates.of(with_years(self.roles, time))
        except AmbiguousDates:
            return {**settings, "time": time}
        except DataError:
            return settings
        days = np.nanmax(dates.days) - np.nanmin(dates.days)
        if self._count > _MANY_PLACES and self.roles.points and self.is_case_list():
            settings["max_regions"] = _ADDRESSES
        # The work grows with the places, and with the square of the periods.
        most = _MOST_PERIODS * min(_MANY_PLACES / self._count, 1) ** 0.3
        if days and dates.unit == "day" and days / dates.step > most:
            units = (unit for unit in ("week", "month") if days / USUAL_DAYS[unit] <= most)
            settings["time_unit"] = next(units, "year" if days > 1500 else "month")
        return {**settings, "time": time} if days else settings
