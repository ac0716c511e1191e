"""The scan of each window, and the forecast that holds a long one back."""

import warnings
from dataclasses import replace
from typing import NamedTuple

from ...core._messages import DataNotice, notify
from ...core._scan import (
    HOLD_SECONDS,
    WINDOWS,
    RunTime,
    ScanResult,
    Windows,
    find_clusters,
    forecast,
    null_of,
)
from .._common import Chance, Workers
from .._live import Part, Setting, derived, derived_per, is_watched, preview
from .._regions import Windowing
from .._settings import Choice, Switch, Whole
from .incidence import Incidence


class Plan(NamedTuple):
    """One window's scan, ready to start."""

    windows: Windows
    run_time: RunTime

    @property
    def is_long(self) -> bool:
        return self.run_time.seconds > HOLD_SECONDS

    @property
    def advice(self) -> str:
        return (
            f"The {self.windows.kind} scan takes {self.run_time} on this machine. "
            "Smaller clusters or fewer replications are quicker."
        )


class Search(Part):
    incidence: Incidence
    windowing: Windowing
    chance: Chance
    workers: Workers

    window = Choice(
        WINDOWS,
        "circular",
        help="The shapes to try: circles, any connected shape within a circle, or any at all.",
    )
    replications = Whole(
        999, least=1, most=10**7, help="How many maps with no cluster give the p-values."
    )
    overdispersed = Switch(
        False, help="Let the regions of the maps with no cluster differ in risk, as the data's do."
    )
    max_clusters = Whole(None, least=1, help="How many clusters to list.")
    approved = Setting[Plan | None](help="The long plan that the user chose to start.")
    approved.tag(private=True)

    @derived_per
    def plan(self, window: str) -> Plan:
        cases = self.incidence.counted
        windows = self.windowing.windows(window, cases.people)
        return Plan(windows, forecast(windows, cases.null_total, self.replications + 1))

    @derived_per
    def by_region(self, window: str) -> ScanResult:
        return self._find(window, self.replications)

    @derived_per
    def scan(self, window: str) -> ScanResult:
        return self._by_row(self.by_region(window))

    def _find(self, window: str, replications: int) -> ScanResult:
        plan, cases = self.plan(window), self.incidence.counted
        if plan.is_long and not is_watched():
            # A notice would be read only when the wait is over.
            warnings.warn(plan.advice, DataNotice, stacklevel=1)
        seed = self.chance.seed
        null = null_of(plan.windows, cases.null_total, replications, seed, self.overdispersed)
        return find_clusters(null, cases.counts, self.max_clusters, self.workers.executor)

    def _by_row(self, result: ScanResult) -> ScanResult:
        """Number the regions as the data do: a cluster lists every row of its regions."""
        rows_of = self.incidence.grouping.rows_of
        clusters = tuple(replace(c, regions=rows_of(c.regions)) for c in result.clusters)
        return replace(result, clusters=clusters, expected=self.incidence.observed_by_row[1])

    @derived
    def run_time(self) -> RunTime:
        """A forecast of the scan on this machine, in ``seconds`` and, as a string, in words."""
        if (plan := self.plan(self.window)).is_long:
            notify(plan.advice)
        return plan.run_time

    @derived
    def result(self) -> ScanResult:
        """The clusters and the null maxima. Regions are row positions in the data."""
        return self.scan(self.window)

    def hold_on(self, window: str) -> RunTime | None:
        """Give the forecast of a scan that views wait with until `run` is called."""
        plan = self.plan(window)
        return plan.run_time if plan.is_long and self.approved is not plan else None

    @derived
    def held(self) -> RunTime | None:
        return self.hold_on(self.window)

    @derived
    def shown(self) -> ScanResult | None:
        """The result for views: at first with no null maps, and None while it is held."""
        if self.held:
            return None
        if is_watched() and self.plan(self.window).run_time.seconds > 3:
            preview(self._by_row(self._find(self.window, 0)))
        return self.result

    def run(self) -> None:
        """Let the views start a scan that takes over a minute. Reading a result always does."""
        self.approved = self.plan(self.window)
