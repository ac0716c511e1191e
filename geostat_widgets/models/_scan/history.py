"""The cases and the clusters of a scan, period by period."""

import numpy as np
import pandas as pd

from ...core._scan import Record
from ...geodata._casework import Calendar
from .._live import Part, derived
from .incidence import Incidence
from .searching import Search
from .timing import Timing


class History(Part):
    incidence: Incidence
    timing: Timing
    search: Search

    @derived
    def course(self) -> tuple[Record, Calendar] | None:
        """The cases and expected cases by region and period; None in a scan of space alone."""
        calendar = self.timing.calendar
        if not self.timing.is_over_time or calendar is None:
            return None
        return self.incidence.tally.record, calendar

    @derived
    def periods(self) -> pd.DataFrame | None:
        """Each period's days, cases and expected cases: in all, and in each cluster's regions."""
        if not self.timing.is_over_time or self.course is None:
            return None
        record, calendar = self.course
        columns = {"start": calendar.firsts, "end": calendar.lasts}
        columns |= {"cases": record.cases.sum(axis=0), "expected": record.expected.sum(axis=0)}
        for rank, cluster in enumerate(self.search.by_region(self.search.window).clusters, start=1):
            columns[f"cases_{rank}"] = record.cases[cluster.regions].sum(axis=0)
            columns[f"expected_{rank}"] = record.expected[cluster.regions].sum(axis=0)
        return pd.DataFrame(columns).rename_axis("period")

    @derived
    def by_period(self) -> pd.DataFrame | None:
        """A row for each region and period: its cases, those expected, and its cluster or 0."""
        if not self.timing.is_over_time or self.course is None:
            return None
        record, calendar = self.course
        number, (n, periods) = np.zeros(record.shape, np.int64), record.shape
        for rank, cluster in enumerate(self.search.by_region(self.search.window).clusters, start=1):
            number[cluster.regions[:, None], np.array(cluster.periods)] = rank
        keys, period = self.incidence.keys, np.tile(np.arange(periods), n)
        table = keys.iloc[np.arange(n).repeat(periods)].reset_index(drop=True)
        return table.assign(
            start=calendar.firsts[period],
            end=calendar.lasts[period],
            cases=record.cases.ravel(),
            expected=record.expected.ravel(),
            cluster=number.ravel(),
        )
